"""Announcing, moving and cancelling a round, and the times that Rule 6.10 demands of it."""

from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from exchange.compression.rounds.models import UNFINISHED, Ending, Refused, Round, State
from exchange.live import gateway, schedule_hours
from exchange.models import ChangeLog, ExchangeSettings, OptionClass, Schedule, Subject

REVIEW_TIME = timedelta(minutes=10)
CLEARING_TIME = timedelta(minutes=2)
FURTHEST_AHEAD = timedelta(days=366)
BEFORE_THE_CLOSE = ("rth_queuing", "rth")


class Times(NamedTuple):
    submit_by: datetime
    propose_by: datetime
    approve_by: datetime
    clearing_cutoff: datetime

    @classmethod
    def of(cls, round: Round) -> "Times":
        return cls(*(getattr(round, name) for name in cls._fields))

    @classmethod
    def usual(cls, submit_by: datetime) -> "Times":
        return cls(*(submit_by + timedelta(minutes=minutes) for minutes in (0, 15, 30, 45)))


def suggested(option_class: OptionClass) -> Times:
    """Submission ends a quarter of an hour after the next close on the calendar."""
    now = timezone.localtime()
    while (close := _calendar_close(option_class, now)) is None or close < timezone.now():
        now += timedelta(days=1)
    return Times.usual(close + timedelta(minutes=15))


def announce(option_class: OptionClass, times: Times, note: str = "", user: Any = None) -> Round:
    """Raises ``ValidationError`` by field, or ``gateway.Unavailable``."""
    _check(option_class, times)
    with transaction.atomic():
        _check_alone(option_class, times, None)
        round = Round.objects.create(
            option_class=option_class, note=note, announced_at=timezone.now(), **times._asdict()
        )
        _log(round, {}, _spelt(times), user, note)
    return round


def reschedule(round: Round, times: Times, note: str, user: Any = None) -> Round:
    """Only while lists are still being taken, and under the same checks as an announcement."""
    _require_movable(round)
    _check(round.option_class, times)
    with transaction.atomic():
        _check_alone(round.option_class, times, round.pk)
        round = Round.lock(round.pk)
        _require_movable(round)
        _log(round, _spelt(Times.of(round)), _spelt(times), user, note)
        Round.objects.filter(pk=round.pk).update(note=note, **times._asdict())
    return Round.objects.get(pk=round.pk)


@transaction.atomic
def cancel(round_id: int, reason: str, user: Any = None) -> Round:
    if not reason.strip():
        raise ValidationError({"reason": "A reason is needed to cancel a round."})
    round = Round.lock(round_id)
    if round.is_finished or round.state == State.BOOKING:
        raise Refused(f"It is too late to cancel round {round.pk}.")
    _log(round, {"state": round.state}, {"state": Ending.CANCELED}, user, reason)
    end(round, Ending.CANCELED, reason)
    return round


def end(round: Round, ending: Ending, detail: str = "") -> None:
    """Finish a locked round with no trades."""
    round.state, round.ending, round.detail = State.ENDED, ending, detail
    round.finished_at = timezone.now()
    round.save()


def takes_lists(round: Round) -> bool:
    """By the clock, so that the deadline holds even if Celery is late."""
    return round.state == State.OPEN and timezone.now() < round.submit_by


def _require_movable(round: Round) -> None:
    if round.is_test or not takes_lists(round):
        raise Refused("Only an announced round that is still taking lists can be moved.")


def _check(option_class: OptionClass, times: Times) -> None:
    now = timezone.now()
    if faults := {
        name: "Must be in the future, and within a year."
        for name, time in times._asdict().items()
        if not now < time < now + FURTHEST_AHEAD
    }:
        raise ValidationError(faults)
    # In UTC, as the difference of two New York times ignores a change of clocks between them.
    submit_by, propose_by, approve_by, cutoff = (time.astimezone(UTC) for time in times)
    if not option_class.compression_enabled:
        faults["class"] = f"The compression service is not enabled for {option_class.symbol}."
    elif fault := _close_fault(option_class, submit_by):
        faults["submit_by"] = f"{fault} (Rule 6.10(b))."
    if propose_by <= submit_by:
        faults["propose_by"] = "Proposals can go out only after submission ends (Rule 6.10(c))."
    if approve_by - propose_by < REVIEW_TIME:
        faults["approve_by"] = (
            "Must be at least 10 minutes after proposals go out (Rule 6.10(c)(4))."
        )
    if cutoff - approve_by < CLEARING_TIME:
        faults["clearing_cutoff"] = (
            "Must be at least 2 minutes after the approval deadline (Rule 6.10(d))."
        )
    if faults:
        raise ValidationError(faults)


def _close_fault(option_class: OptionClass, submit_by: datetime) -> str | None:
    """A class that staff run by hand closes when they say; any other, by the calendar."""
    symbol = option_class.symbol
    close = _calendar_close(option_class, submit_by)
    if not option_class.follows_schedule and _day(submit_by - timedelta(hours=12)) <= _day():
        status = gateway.ask_sync(symbol, "status")
        if status["session"] in BEFORE_THE_CLOSE and status["closes_at_ms"]:
            close = datetime.fromtimestamp(status["closes_at_ms"] / 1000, UTC)
        elif status["session"] in ("curb", "closed") and gateway.ask_sync(
            symbol, "closing_markets"
        ):
            return None
    if close is None:
        return f"{symbol} has no RTH close on {_day(submit_by)}, which is not a trading day"
    if submit_by <= close:
        when = timezone.localtime(close)
        return f"Submission must end after {symbol}'s RTH close, {when:%H:%M on %Y-%m-%d}"
    return None


def _day(moment: datetime | None = None) -> str:
    return timezone.localdate(moment).isoformat()


def _calendar_close(option_class: OptionClass, moment: datetime) -> datetime | None:
    day = timezone.localdate(moment)
    if not schedule_hours.is_trading_day(day):
        return None
    return schedule_hours.phases(day, Schedule.RTH, option_class.kind)[-1].starts


def _check_alone(option_class: OptionClass, times: Times, own_id: int | None) -> None:
    """Two proposals at once could each close the same position."""
    ExchangeSettings.lock()
    other = (
        Round.objects.filter(option_class=option_class, test_firm=None, state__in=UNFINISHED)
        .filter(submit_by__lt=times.approve_by, approve_by__gt=times.submit_by)
        .exclude(pk=own_id or 0)
        .first()
    )
    if other:
        raise ValidationError({"submit_by": f"These times overlap those of round {other.pk}."})


def _spelt(times: Times) -> dict[str, Any]:
    return {
        name: f"{timezone.localtime(time):%Y-%m-%d %X}" for name, time in times._asdict().items()
    }


def _log(round: Round, before: dict[str, Any], after: dict[str, Any], user: Any, why: str) -> None:
    after = {"compression_round": round.pk, **after}
    ChangeLog.record(Subject.ACTION, round.option_class_id, before, after, user, why)
