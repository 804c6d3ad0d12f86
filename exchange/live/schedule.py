"""Moves classes through the trading day, and lets staff take over and hand back.

Celery beat calls ``run`` every second. It compares the clock with what each class was last asked
to do, so a late, lost or repeated call does no harm, and a server started at noon catches up.
"""

import logging
from datetime import datetime
from typing import Any, get_args

from celery import shared_task
from django.db import transaction
from django.utils import timezone

from exchange.engine.commands import SessionState, SetSession
from exchange.engine.events import Rejected
from exchange.live import configuration, gateway, outbox
from exchange.live.schedule_hours import Phase, around, expired_before
from exchange.models import ChangeLog, ExchangeSettings, OptionClass, OutboxItem, Schedule, Subject

logger = logging.getLogger(__name__)

_STATES: tuple[SessionState, ...] = get_args(SessionState)
_REASON = "Trading schedule"


@shared_task(name="exchange.schedule", ignore_result=True)
def run(now: datetime | None = None) -> None:
    """Bring every class that follows a schedule to the state that it should be in."""
    now = now or timezone.now()
    following = OptionClass.objects.filter(taken_over=False).exclude(schedule=Schedule.NONE)
    for option_class in following:
        try:
            _advance(option_class, now)
        except gateway.Unavailable:
            logger.warning("class=%s has no book; its schedule will wait", option_class.symbol)


def outlook(option_class: OptionClass, now: datetime | None = None) -> tuple[Phase, Phase] | None:
    """What the class's schedule says for now and for next, or None if it has none."""
    if option_class.schedule == Schedule.NONE:
        return None
    return around(now or timezone.now(), option_class.schedule, option_class.kind)


def set_session(
    symbol: str, command: SetSession, user: Any = None, reason: str = ""
) -> gateway.Answer:
    """Change the session by hand, which takes the class over. Raises ``gateway.Unavailable``."""
    before = gateway.ask_sync(symbol, "status")["session"]
    # Taking over comes first, so that the schedule cannot undo the change in between.
    taken = take_over(symbol, user, reason)
    answer = gateway.submit_sync(symbol, [command])
    if not any(isinstance(event, Rejected) and event.efid is None for event in answer.events):
        after = {"session": command.state}
        ChangeLog.record(Subject.SESSION, symbol, {"session": before}, after, user, reason)
    elif taken:
        hand_back(symbol, user, "The change of session was rejected")
    return answer


def take_over(symbol: str, user: Any = None, reason: str = "") -> bool:
    """Pause the class's schedule. False if it was following none."""
    return _set_taken_over(symbol, True, user, reason)


def hand_back(symbol: str, user: Any = None, reason: str = "") -> bool:
    """Let the schedule bring the class to where it should be. False if staff did not have it."""
    return _set_taken_over(symbol, False, user, reason)


def steps(status: dict[str, Any], phase: Phase, stale: bool) -> list[SetSession]:
    """The commands that take a book from ``status`` to ``phase``.

    Sessions never go backward, and a day left unfinished must end so that its orders expire.
    """
    state, target = status["session"], phase.state
    move = SetSession(state=target, closes_at_ms=phase.closes_at_ms)
    if target == "closed":
        return [] if state == "closed" else [move]
    path = []
    if state != "closed" and (stale or _STATES.index(state) > _STATES.index(target)):
        path.append(SetSession(state="closed"))
        state = "closed"
    if target == "curb" and state not in ("rth", "curb"):
        path.append(SetSession(state="rth"))  # Curb has no rotation of its own.
    if state != target or (phase.closes and status["closes_at_ms"] != phase.closes_at_ms):
        path.append(move)
    return path


def _advance(option_class: OptionClass, now: datetime) -> None:
    symbol = option_class.symbol
    phase, _ = around(now, option_class.schedule, option_class.kind)
    asked = (option_class.scheduled_day, option_class.scheduled_state)
    if asked == (phase.day, phase.state):
        return
    if OutboxItem.objects.filter(symbol=symbol, seq=None).exists():
        return  # The book's state is about to change, so no path from it can be planned yet.
    status = gateway.ask_sync(symbol, "status")
    path = steps(status, phase, stale=option_class.scheduled_day not in (None, phase.day))
    with transaction.atomic():
        ExchangeSettings.lock()
        claimed = OptionClass.objects.filter(
            pk=symbol,
            revision=option_class.revision,
            taken_over=False,
            scheduled_day=option_class.scheduled_day,
            scheduled_state=option_class.scheduled_state,
        ).update(scheduled_day=phase.day, scheduled_state=phase.state)
        if not claimed:
            return
        # Expired series go once their last session has ended, and before the next begins.
        ending = [step for step in path if step.state == "closed"]
        outbox.put(symbol, ending)
        expired = option_class.series.filter(expiry__lt=expired_before(phase))
        if names := list(expired.values_list("symbol", flat=True)):
            configuration.delist_series(symbol, names, reason=_REASON, wait=False)
        outbox.put(symbol, path[len(ending) :])
        before, after = {"session": status["session"]}, {"session": phase.state}
        ChangeLog.record(Subject.SESSION, symbol, before, after, reason=_REASON)


@transaction.atomic
def _set_taken_over(symbol: str, taken_over: bool, user: Any, reason: str) -> bool:
    ExchangeSettings.lock()
    changed = (
        OptionClass.objects.filter(pk=symbol, taken_over=not taken_over)
        .exclude(schedule=Schedule.NONE)
        .update(taken_over=taken_over, scheduled_day=None, scheduled_state="")
    )
    if changed:
        before, after = {"taken_over": not taken_over}, {"taken_over": taken_over}
        ChangeLog.record(Subject.SESSION, symbol, before, after, user, reason)
    return bool(changed)
