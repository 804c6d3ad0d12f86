"""Submitting, replacing and withdrawing a position list (Rule 6.10(b))."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from exchange.compression.rounds.models import (
    Participant,
    Refused,
    Round,
    Service,
    Standing,
    Submission,
)
from exchange.compression.rounds.timetable import takes_lists
from exchange.files import position_json
from exchange.files.positions import PositionList, read_position_list
from exchange.live import records
from exchange.models import Position, Series


def submit_file(round: Round, efid: str, data: bytes, name: str, user: Any = None) -> Submission:
    """Raises ``FileError`` or ``Refused``, and then any earlier list stands."""
    return _submit(round, efid, partial(read_position_list, data, name), user)


def submit_json(round: Round, efid: str, value: object, user: Any = None) -> Submission:
    return _submit(round, efid, partial(position_json.read, value), user)


@transaction.atomic
def withdraw(round: Round, efid: str) -> None:
    _require_open(Round.lock(round.pk))
    round.submissions.filter(firm=efid).delete()


def holdings(symbol: str, efid: str) -> dict[str, int]:
    """The firm's open positions, by this exchange's records."""
    records.catch_up(symbol)
    found = Position.objects.filter(efid=efid, option_class=symbol).exclude(quantity=0)
    return dict(found.listed().order_by("series").values_list("series", "quantity"))


def may_submit(round: Round, participant: Participant) -> bool:
    if round.is_test:
        return round.test_firm_id == participant.firm_id and participant.may_test
    return participant.standing == Standing.CERTIFIED


def _submit(
    round: Round, efid: str, read: Callable[[set[str], int], PositionList], user: Any
) -> Submission:
    _require_open(round)
    if not may_submit(round, Participant.of(efid)):
        raise Refused(f"{efid} is not certified for the compression service (Rule 6.10(a)).")
    symbol = round.option_class_id
    listed = read(
        set(Series.objects.filter(option_class=symbol).values_list("symbol", flat=True)),
        Service.load().test_constraints if round.is_test else 1,
    )
    held = holdings(symbol, efid)
    fields = {
        "content": position_json.dump(listed),
        "position_count": len(listed.positions),
        # Positions built elsewhere are allowed, so a difference is only a warning.
        "differences": [
            {"series": series, "quantity": quantity, "held": held.get(series, 0)}
            for series, quantity, *_ in listed.positions
            if quantity != held.get(series, 0)
        ],
        "submitted_at": timezone.now(),
        "submitted_by": user.username if user else "",
    }
    with transaction.atomic():
        round = Round.lock(round.pk)
        _require_open(round)
        if round.is_test:  # There is nobody else to wait for.
            round.submit_by = timezone.now()
            round.save()
        return Submission.objects.update_or_create(fields, round=round, firm_id=efid)[0]


def _require_open(round: Round) -> None:
    if not takes_lists(round):
        raise Refused(f"Submission to round {round.pk} has ended (Rule 6.10(b)).")
