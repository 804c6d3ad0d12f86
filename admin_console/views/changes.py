"""The change log."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from admin_console.differences import differences
from admin_console.guard import staff_only
from admin_console.views.common import newest, query_text
from exchange.models import ChangeLog, Subject

_FILTERS = {"subject": "subject", "target": "target__iexact", "who": "username__iexact"}


@staff_only
def changes(request: HttpRequest) -> HttpResponse:
    asked = {name: query_text(request, name) for name in _FILTERS}
    lookups = {_FILTERS[name]: value for name, value in asked.items() if value}
    page = newest(request, ChangeLog.objects.filter(**lookups))
    context = {
        "page": page,
        "entries": [(entry, differences(entry.before, entry.after)) for entry in page.rows],
        "subjects": Subject.values,
        "asked": asked,
        "filtered": bool(lookups),
    }
    return render(request, "console/changes.html", context)
