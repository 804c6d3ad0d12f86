"""The opening monitor: its page, and the requests that its script makes."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from admin_console import actions, books, editing
from admin_console.forms.market import SteerForm
from admin_console.forms.settings import OpeningTablesForm, SettingsForm
from admin_console.guard import staff_only
from admin_console.views.common import (
    class_page,
    class_symbols,
    find_class,
    posted,
    query_text,
    whole_number,
)
from exchange.demo import service as demo
from exchange.live import configuration, gateway
from exchange.live.clock import now_ms

PAGE_SIZE = 100
_CONDITIONS = ("would_open", "no_composite", "crossed", "too_wide")
_TABLES = ("max_composite_width", "opening_collar")


@staff_only
def home(request: HttpRequest) -> HttpResponse:
    """The monitor of the class that most needs watching: the most series queuing, then listed."""
    statuses = books.ask_each(class_symbols(), "status")
    if not statuses:
        return render(request, "console/welcome.html")

    def need(symbol: str) -> tuple[int, int]:
        status = statuses[symbol]
        return (status["queuing_count"], status["series_count"]) if status else (-1, 0)

    return redirect("console:monitor", max(statuses, key=need))


@staff_only
def monitor(request: HttpRequest, symbol: str) -> HttpResponse:
    option_class = find_class(symbol)
    routes = {
        "queue": "monitor_queue",
        "preview": "monitor_preview",
        "tables": "monitor_tables",
        "act": "monitor_act",
        "books": "series",
        "list": "list_series",
        "session": "session",
    }
    if demo.can_replay(symbol):
        routes["replay"] = "monitor_replay"
    urls = {name: reverse(f"console:{route}", args=[symbol]) for name, route in routes.items()}
    form = OpeningTablesForm(configuration.describe(option_class))
    data = {"urls": urls, "pageSize": PAGE_SIZE}
    return class_page(request, option_class, "monitor", data=data, **_form_context(form))


def _answers_json(view: Callable[[HttpRequest, str], dict[str, Any]]) -> Callable[..., Any]:
    @staff_only
    @wraps(view)
    def answer(request: HttpRequest, symbol: str) -> HttpResponse:
        find_class(symbol)
        try:
            return JsonResponse(view(request, symbol))
        except gateway.Unavailable:
            return JsonResponse({"message": f"The book of {symbol} is not answering."}, status=503)

    return answer


@_answers_json
def queue(request: HttpRequest, symbol: str) -> dict[str, Any]:
    condition = query_text(request, "condition")
    asked = {
        "condition": condition if condition in _CONDITIONS else None,
        "search": search_words(query_text(request, "search"), query_text(request, "expiry")),
        "limit": PAGE_SIZE,
    }
    offset = whole_number(request, "offset")
    page = gateway.ask_sync(symbol, "queuing", offset=offset, **asked)
    if offset and not page["rows"]:  # The series on this page have opened: show the last page.
        offset = max(page["total"] - 1, 0) // PAGE_SIZE * PAGE_SIZE
        page = gateway.ask_sync(symbol, "queuing", offset=offset, **asked)
    return {**page, "offset": offset, "now_ms": now_ms()}


def search_words(text: str, expiry: str) -> str:
    """What must occur in a series' symbol, where a short number is a strike."""
    found = [
        f"{int(Decimal(word) * 1000):08d}"
        if re.fullmatch(r"[0-9]{1,5}(\.[0-9]{0,3})?", word)
        else word
        for word in text.upper().split()
    ]
    return " ".join([*found, expiry.replace("-", "")[2:]]).strip()


@require_POST
@_answers_json
def preview(request: HttpRequest, symbol: str) -> dict[str, Any]:
    form = OpeningTablesForm(configuration.describe(find_class(symbol)), request.POST)
    faults = {name: reasons[0] for name, reasons in form.errors.items() if name != "reason"}
    if faults or not form.changes:
        return {"faults": faults, "changed": False}
    counts = gateway.ask_sync(symbol, "preview_opening", changes=form.changes)
    return {"faults": {}, "changed": True, **counts}


@_answers_json
def tables(request: HttpRequest, symbol: str) -> dict[str, Any]:
    form: SettingsForm
    form = OpeningTablesForm(configuration.describe(find_class(symbol)), posted(request))
    result = editing.save(symbol, form, request.user)
    context: dict[str, Any] = {}
    if isinstance(result, configuration.Saved):
        form = OpeningTablesForm(configuration.describe(result.option_class))
        context["saved"] = editing.announce(result)
    elif result:
        form, context["overtaken"] = result.form, result
    html = render_to_string("console/_opening_tables.html", context | _form_context(form), request)
    return {"html": html, "edited": form.is_bound or "overtaken" in context}


def _form_context(form: SettingsForm) -> dict[str, Any]:
    return {"form": form, "saved_tables": [form.current[name] for name in _TABLES]}


@require_POST
@_answers_json
def act(request: HttpRequest, symbol: str) -> dict[str, Any]:
    form = SteerForm(request.POST)
    if not form.is_valid():
        return books.Outcome(
            False, "Choose halt, resume or compel, and at most one series."
        )._asdict()
    action, series, reason = (form.cleaned_data[name] for name in ("action", "series", "reason"))
    return actions.steer(symbol, action, series, request.user, reason)._asdict()


@require_POST
@_answers_json
def replay(request: HttpRequest, symbol: str) -> dict[str, Any]:
    try:
        demo.replay_opening(symbol)
    except demo.DemoError as error:
        return books.Outcome(False, str(error))._asdict()
    message = f"{symbol} closes, queues for a few seconds and opens again. Some series will stick."
    return books.Outcome(True, message)._asdict()
