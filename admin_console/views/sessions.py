"""A class's session, its schedule, and halts."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from admin_console import actions, books, words
from admin_console.books import Outcome
from admin_console.forms.market import ReasonForm, SessionForm, SteerForm
from admin_console.guard import staff_only
from admin_console.views.common import class_page, find_class, posted, report
from exchange.engine.commands import SetSession
from exchange.engine.sessions import NEXT_STATES
from exchange.live import schedule
from exchange.live.schedule_hours import phases

_MOVES = {
    "gth_queuing": "Queue for GTH",
    "gth": "Open GTH",
    "rth_queuing": "Queue for RTH",
    "rth": "Open RTH",
    "curb": "Start Curb",
    "closed": "Close",
}


@staff_only
def session(request: HttpRequest, symbol: str) -> HttpResponse:
    option_class = find_class(symbol)
    move = SessionForm(posted(request, "session"), auto_id="session_%s")
    steer = SteerForm(posted(request, "halt") or posted(request, "resume"), auto_id="halt_%s")
    control = ReasonForm(
        posted(request, "take_over") or posted(request, "hand_back"), auto_id="schedule_%s"
    )
    if move.is_valid():
        report(request, symbol, lambda: _move(symbol, move, request.user))
    elif steer.is_valid():
        action, reason = steer.cleaned_data["action"], steer.cleaned_data["reason"]
        report(request, symbol, lambda: actions.steer(symbol, action, None, request.user, reason))
    elif control.is_valid():
        _hand_over(request, symbol, control.cleaned_data["reason"])
    else:
        status, outlook = books.status(symbol), schedule.outlook(option_class)
        return class_page(
            request,
            option_class,
            "session",
            status=status,
            moves=status and _moves(status["session"]),
            outlook=outlook,
            day=outlook and phases(outlook[1].day, option_class.schedule, option_class.kind),
            move=move,
            steer=steer,
            control=control,
        )
    return redirect("console:session", symbol)


def _moves(now: str) -> list[dict[str, Any]]:
    return [
        {"state": state, "label": label, "allowed": state in NEXT_STATES[now]}
        for state, label in _MOVES.items()
    ]


def _move(symbol: str, form: SessionForm, user: Any) -> Outcome:
    followed = find_class(symbol).follows_schedule
    command = SetSession(state=form.cleaned_data["state"], closes_at_ms=form.closes_at_ms())
    answer = schedule.set_session(symbol, command, user, form.cleaned_data["reason"])
    if why := books.refusal(answer.events):
        return Outcome(False, why)
    paused = " Its schedule is paused until you hand it back." if followed else ""
    return Outcome(True, f"The session of {symbol} is now {words.SESSIONS[command.state]}.{paused}")


def _hand_over(request: HttpRequest, symbol: str, reason: str) -> None:
    if posted(request, "take_over"):
        schedule.take_over(symbol, request.user, reason)
        messages.success(request, f"{symbol} stays in its session until staff change it.")
    else:
        schedule.hand_back(symbol, request.user, reason)
        messages.success(request, f"{symbol} follows its schedule again.")
