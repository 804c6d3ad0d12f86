"""The live pages. Each is a frame that its script fills from the socket and the REST API."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


@login_required
def trade(request: HttpRequest) -> HttpResponse:
    return render(request, "base.html")
