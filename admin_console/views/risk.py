"""Firms' risk limits, lockouts and the kill switch."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from admin_console import actions, books
from admin_console.forms.accounts import firm_choices
from admin_console.forms.market import LimitsForm, ReasonForm
from admin_console.guard import staff_only
from admin_console.views.common import class_symbols, posted, query_text, report, tell
from exchange.models import Firm

_NO_LIMITS: dict[str, Any] = {"locked_out": False, "locked_series": [], "limits": []}


@staff_only
def risk(request: HttpRequest) -> HttpResponse:
    firms = firm_choices()
    if (efid := query_text(request, "efid")) in dict(firms):
        return redirect("console:firm_risk", efid)
    answers = books.ask_each(class_symbols(), "risk")
    rows = [
        {**state, "symbol": symbol}
        for symbol, states in answers.items()
        for state in states or []
        if state["limits"] or state["locked_out"] or state["locked_series"]
    ]
    rows.sort(key=lambda row: (not row["locked_out"], row["efid"], row["symbol"]))
    silent = [symbol for symbol, states in answers.items() if states is None]
    return render(request, "console/risk.html", {"rows": rows, "silent": silent, "firms": firms})


@staff_only
def firm_risk(request: HttpRequest, efid: str) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=efid)
    symbols = class_symbols()
    chosen = request.POST.get("class")
    if posted(request, "kill") or posted(request, "reset"):
        _switch(request, efid, [symbol for symbol in symbols if chosen in (None, symbol)], chosen)
        return redirect("console:firm_risk", efid)

    cards = []
    for symbol, states in books.ask_each(symbols, "risk", efid=efid).items():
        state = None if states is None else next(iter(states), _NO_LIMITS)
        limits = state["limits"] if state else []
        form = LimitsForm(symbol, limits, posted(request, "limits") if symbol == chosen else None)
        if form.is_valid():
            before = [{name: row[name] for name in row if name != "used"} for row in limits]
            typed, reason = form.cleaned_data["limits"], form.cleaned_data["reason"]
            save = partial(actions.set_limits, symbol, efid, typed, before, request.user, reason)
            if report(request, symbol, save):
                return redirect("console:firm_risk", efid)
        cards.append({"symbol": symbol, "state": state, "form": form})
    context = {"firm": firm, "cards": cards, "everywhere": ReasonForm()}
    return render(request, "console/firm_risk.html", context)


def _switch(request: HttpRequest, efid: str, symbols: list[str], prefix: str | None) -> None:
    form = ReasonForm(request.POST, prefix=prefix)
    # An emergency stop is not refused over its reason.
    reason = form.cleaned_data["reason"] if form.is_valid() else ""
    act = actions.kill if posted(request, "kill") else actions.reset_risk
    for outcome in act(symbols, efid, request.user, reason):
        tell(request, outcome)
