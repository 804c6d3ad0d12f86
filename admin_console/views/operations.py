"""Each book's owner, lag and timer lateness."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from admin_console.guard import staff_only
from exchange.live import health


@staff_only
def operations(request: HttpRequest) -> HttpResponse:
    context = {"books": health.books(), "processes": health.processes()}
    return render(request, "console/operations.html", context)
