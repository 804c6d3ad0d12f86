"""Access, tests and re-tests (Rule 6.10(a))."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from exchange.compression.rounds.models import (
    UNFINISHED,
    Participant,
    Refused,
    Round,
    Service,
    Standing,
)
from exchange.files.limits import MAX_CONSTRAINTS
from exchange.live import accounts
from exchange.models import ChangeLog, OptionClass, Subject

DECLINES_BEFORE_RETEST = 2
MAX_TIME_LIMIT_S = 3_600

DECISIONS = {
    "grant": ((Standing.REQUESTED,), Standing.TESTING),
    "waive": ((Standing.RETESTING,), Standing.CERTIFIED),
    "revoke": (
        (Standing.REQUESTED, Standing.TESTING, Standing.CERTIFIED, Standing.RETESTING),
        Standing.NONE,
    ),
}
"""What staff may decide: the standings it applies to, and the one it leads to."""

HIGHEST = {"test_constraints": MAX_CONSTRAINTS, "time_limit_s": MAX_TIME_LIMIT_S}


@transaction.atomic
def request_access(efid: str, user: Any = None, clearing_firm: str | None = None) -> Participant:
    """Asking again changes nothing, but may name the clearing firm that gets the firm's reports."""
    participant = _lock(efid)
    if clearing_firm:
        accounts.save_firm(efid, clearing_firm=clearing_firm, by=user, reason="Compression")
    if participant.standing == Standing.NONE:
        participant.note = ""
        _move(participant, Standing.REQUESTED, user, "")
    return participant


@transaction.atomic
def decide(efid: str, decision: str, user: Any = None, reason: str = "") -> Participant:
    allowed, standing = DECISIONS[decision]
    if decision != "grant" and not reason.strip():
        raise ValidationError({"reason": f"A reason is needed to {decision}."})
    participant = _lock(efid)
    if participant.standing not in allowed:
        now = participant.get_standing_display().lower()
        raise Refused(f"There is nothing to {decision}: {efid}'s standing is “{now}”.")
    participant.note = reason.strip()
    if decision == "waive":
        participant.declines_in_a_row = 0
    _move(participant, standing, user, participant.note)
    return participant


@transaction.atomic
def start_test(efid: str, symbol: str | None = None) -> Round:
    """The firm's unfinished test round, or a new one. It is solved as soon as it has a list."""
    if not _lock(efid).may_test:
        raise Refused(f"{efid} must be granted access before it can take the test (Rule 6.10(a)).")
    enabled = OptionClass.objects.filter(compression_enabled=True)
    if symbol:
        enabled = enabled.filter(pk=symbol.upper()) if symbol.isprintable() else enabled.none()
    if running := Round.objects.filter(
        test_firm=efid, state__in=UNFINISHED, option_class__in=enabled
    ).first():
        return running
    option_class = enabled.filter(pk="SPX").first() or enabled.first()
    if option_class is None:
        raise Refused(f"The service is not enabled for {symbol or 'any class'}.")
    now, day = timezone.now(), timedelta(days=1)
    return Round.objects.create(
        option_class=option_class,
        test_firm_id=efid,
        announced_at=now,
        submit_by=now + day,
        propose_by=now + 2 * day,
        approve_by=now + 3 * day,
        clearing_cutoff=now + 4 * day,
    )


def pass_test(efid: str, user: Any) -> None:
    participant = _lock(efid)
    # A certified firm may practise, but practice does not wipe out a decline.
    if participant.standing in (Standing.TESTING, Standing.RETESTING):
        participant.declines_in_a_row, participant.note = 0, ""
        _move(participant, Standing.CERTIFIED, user, "Passed the test round")


def count_answer(efid: str, approved: bool) -> None:
    participant = _lock(efid)
    participant.declines_in_a_row = 0 if approved else participant.declines_in_a_row + 1
    participant.save()
    too_many = participant.declines_in_a_row >= DECLINES_BEFORE_RETEST
    if too_many and participant.standing == Standing.CERTIFIED:
        participant.note = ""
        _move(participant, Standing.RETESTING, None, "Declined two proposals in a row")


@transaction.atomic
def configure(changes: dict[str, int], user: Any = None) -> Service:
    faults = {
        name: f"Must be from 1 to {HIGHEST[name]:,}."
        for name, value in changes.items()
        if not 1 <= value <= HIGHEST[name]
    }
    if faults:
        raise ValidationError(faults)
    service = Service.objects.select_for_update().get_or_create(pk=1)[0]
    before = {name: getattr(service, name) for name in changes}
    for name, value in changes.items():
        setattr(service, name, value)
    service.save()
    ChangeLog.record(Subject.EXCHANGE, "compression", before, changes, user)
    return service


def _lock(efid: str) -> Participant:
    return Participant.objects.select_for_update().get_or_create(firm_id=efid)[0]


def _move(participant: Participant, standing: Standing, user: Any, reason: str) -> None:
    before, after = {"compression": participant.standing}, {"compression": standing}
    ChangeLog.record(Subject.FIRM, participant.firm_id, before, after, user, reason)
    participant.standing = standing
    participant.save()
