"""Why this fill: the page behind every "Why?" link."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from msgspec import to_builtins

from exchange.api.base import find_class
from exchange.live import rights
from exchange.live.journal import JournalDamaged
from exchange.study import explaining, past, words
from exchange.study.why.shapes import Table

_HEADINGS = {
    "efid": "Firm",
    "trade_id": "Trade",
    "exact": "Exactly",
    "contracts": "Traded",
    "demand": "To buy",
    "supply": "To sell",
}
_TEXT_COLUMNS = {
    *("trade_id", "efid", "id", "kind", "capacity", "field", "value"),
    *("series", "market", "prices", "other_firms", "exact"),
}


@login_required
@require_safe
@never_cache
def explain(request: HttpRequest, symbol: str, entry: int, index: int) -> HttpResponse:
    user = rights.of(request.user)
    try:
        with _as_404():
            found = explaining.explanation_of(find_class(symbol).symbol, entry, index, user)
    except (past.Busy, JournalDamaged) as error:
        return render(request, "study/unavailable.html", {"error": error}, status=503)
    context = {
        "explanation": found,
        "steps": [(step, [_laid_out(table) for table in step.tables]) for step in found.steps],
        "curves": to_builtins(found.curves),
        "reason": words.label(found.event.get("reason", "")),
    }
    return render(request, "study/explain.html", context)


@login_required
@require_safe
def explain_trade(request: HttpRequest, symbol: str, trade_id: int) -> HttpResponse:
    symbol = find_class(symbol).symbol
    with _as_404():
        place = explaining.place_of_trade(symbol, trade_id, rights.of(request.user))
    return redirect("floor:explain", symbol, *place)


@contextmanager
def _as_404() -> Iterator[None]:
    try:
        yield
    except explaining.NotFound as error:
        raise Http404(error) from None


def _laid_out(table: Table) -> dict[str, Any]:
    """Each heading and cell with whether it is a figure, to be set to the right."""
    columns = [(name, name not in _TEXT_COLUMNS) for name in table.columns]
    return {
        "caption": table.caption,
        "more": table.more,
        "headings": [(_HEADINGS.get(name) or words.label(name), right) for name, right in columns],
        "rows": [
            (row["focus"], [(_cell(name, row[name]), right) for name, right in columns])
            for row in table.rows
        ],
    }


def _cell(name: str, value: Any) -> str:
    if type(value) is not int or name in _TEXT_COLUMNS:
        return "" if value is None else str(value)
    is_signed = value and name in ("rounding", "imbalance")
    return f"{value:+,}".replace("-", "−") if is_signed else f"{value:,}"


urlpatterns = [
    path("<str:symbol>/trades/<int:trade_id>/", explain_trade, name="explain_trade"),
    path("<str:symbol>/<int:entry>/<int:index>/", explain, name="explain"),
]
