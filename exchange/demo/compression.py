"""Keeps a compression round ready for the demo's trader.

A round needs a close, and the demo's other classes never stop trading. So it has a class of its
own, with a very short day: the firms trade their positions, the class closes, and a round is
announced. The demo plays staff and the other firms through the ordinary services, so every rule on
times and certification holds.
"""

import math
import random
import time
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from exchange.compression import black
from exchange.compression.rounds import approvals, certification, lists, timetable
from exchange.compression.rounds.models import (
    UNFINISHED,
    Participant,
    Refused,
    Round,
    Standing,
    State,
)
from exchange.compression.rounds.timetable import Times
from exchange.demo.logins import REASON
from exchange.engine.commands import AnyCommand, Away, CompelOpen, NewOrder, SetSession
from exchange.engine.prices import dollars, dollars_or_none
from exchange.engine.symbols import Contract, format_symbol, parse_symbol
from exchange.files.errors import FileError
from exchange.live import accounts, configuration, gateway
from exchange.models import OptionClass, Series

SYMBOL = "CMPX"
TRADER = "DEMO"
PARTNERS = ("SIMCMP1", "SIMCMP2")
FIRMS = (TRADER, *PARTNERS)
LAST_CALL = timedelta(seconds=10)
NOTE = (
    "Demo: download the template with your last list's figures, change it if you like, and upload "
    "it. Submission then ends within ten seconds, and two simulated firms will approve."
)

_FORWARD = 6_000
_STRIKES = range(5_500, 6_501, 50)
_RISK_ROOM = {"delta": 400, "vega": 6_000}


class _Option(NamedTuple):
    cents: int
    delta: float
    vega: float


def step() -> None:
    """Take the next step, whatever has happened so far. Call it every second or two."""
    option_class = OptionClass.objects.filter(pk=SYMBOL).first() or _make_class()
    if not option_class.compression_enabled or option_class.follows_schedule:
        return  # Staff have put the class to some other use.
    rounds = Round.objects.filter(option_class=SYMBOL, test_firm=None, state__in=UNFINISHED)
    try:
        for round in rounds:
            _play(round)
        if not rounds:
            _prepare(option_class)
    except (Refused, FileError, ValidationError):
        return  # A person got there first, or staff have changed the terms.


def _make_class() -> OptionClass:
    today = timezone.localdate()
    friday = today + timedelta(days=(4 - today.weekday()) % 7)
    series = [
        format_symbol(Contract(SYMBOL, friday + timedelta(weeks=weeks), is_put, strike * 1000))
        for weeks in (4, 8, 13)
        for strike in _STRIKES
        for is_put in (False, True)
    ]
    settings = {"symbol": SYMBOL, "kind": "index", "compression_enabled": True}
    with transaction.atomic():
        accounts.ensure_firms(FIRMS)
        configuration.create_class(settings, reason=REASON, wait=False)
        configuration.list_series(SYMBOL, series, reason=REASON, wait=False)
    return configuration.list_series(SYMBOL, []).option_class  # Waits for the book to have them.


def _prepare(option_class: OptionClass) -> None:
    """Trade the day, certify the firms, and announce the round."""
    if not (options := _options()):
        return
    tests = Round.objects.filter(option_class=SYMBOL, test_firm__in=FIRMS)
    # Only newcomers are certified for them. A trader who has declined twice takes the test again.
    newcomers = [efid for efid in FIRMS if _is_new(efid)]
    if not (newcomers and tests.exists()):
        gateway.submit_sync(SYMBOL, list(_short_day(options)))
    for efid in newcomers:
        _take_test(efid, options)
    if not any(map(_is_new, FIRMS)):
        times = Times.usual(timezone.now().replace(microsecond=0) + timedelta(hours=1))
        _play(timetable.announce(option_class, times, NOTE))


def _is_new(efid: str) -> bool:
    participant = Participant.of(efid)
    was_revoked = participant.standing == Standing.NONE and participant.note
    return not was_revoked and participant.standing not in (Standing.CERTIFIED, Standing.RETESTING)


def _take_test(efid: str, options: dict[str, _Option]) -> None:
    if certification.request_access(efid).standing == Standing.REQUESTED:
        certification.decide(efid, "grant")
    test = certification.start_test(efid, SYMBOL)
    if timetable.takes_lists(test):
        lists.submit_json(test, efid, _position_list(efid, options))
    elif test.state == State.PROPOSED:
        approvals.answer(test.pk, efid, approve=True)


def _play(round: Round) -> None:
    own = round.submissions.defer("content")
    if round.state == State.PROPOSED:
        for submission in own.filter(firm__in=PARTNERS, proposal__isnull=False, answer=""):
            approvals.answer(round.pk, submission.firm_id, approve=True)
    elif timetable.takes_lists(round):
        sent = set(own.values_list("firm", flat=True))
        last_call = timezone.now().replace(microsecond=0) + LAST_CALL
        is_awaited = round.note == NOTE and sent.difference(PARTNERS)
        if is_awaited and round.submit_by > last_call:
            timetable.reschedule(round, Times.usual(last_call), NOTE)
        for efid in set(PARTNERS) - sent:
            lists.submit_json(round, efid, _position_list(efid, _options()))


def _options() -> dict[str, _Option]:
    listed = Series.objects.filter(option_class=SYMBOL, root=SYMBOL).order_by("symbol")
    return {series: _value(series) for series in listed.values_list("symbol", flat=True)}


def _value(series: str) -> _Option:
    _, expiry, is_put, strike_mills = parse_symbol(series)
    strike = strike_mills / 1000
    root_years = math.sqrt(max((expiry - date.today()).days, 14) / 365)
    moneyness = math.log(strike / _FORWARD)
    deviation = (0.16 - 0.45 * moneyness + 2.5 * moneyness**2) * root_years
    return _Option(
        max(20, 10 * round(10 * black.value(_FORWARD, strike, deviation, is_put))),
        100 * black.delta(_FORWARD, strike, deviation, is_put),
        black.vega(_FORWARD, strike, deviation) * root_years,
    )


def _short_day(options: dict[str, _Option]) -> Iterator[AnyCommand]:
    """Tops the firms' positions up again, and closes with a few markets wide or missing."""
    yield SetSession(state="closed")
    yield SetSession(state="rth")
    yield CompelOpen()
    rng = random.Random(SYMBOL)
    held = {efid: lists.holdings(SYMBOL, efid) for efid in FIRMS}
    for number, (series, option) in enumerate(options.items()):
        half = 1_500 if number % 20 == 10 else 10
        bid, ask = max(0, option.cents - half), option.cents + half
        yield Away(series=series, bid=dollars_or_none(bid), ask=dollars(ask))
        buyer, seller = rng.sample(FIRMS, 2)
        wanted = 5 * rng.randint(2, 16) * (number % 5 == 0) - held[buyer].get(series, 0)
        for efid, side in ((seller, "sell"), (buyer, "buy")) if wanted > 0 else ():
            order: dict[str, Any] = {"efid": efid, "side": side, "quantity": wanted}
            id = f"demo-{time.time_ns()}"
            yield NewOrder(id=id, capacity="F", series=series, price=dollars(option.cents), **order)
        if number % 60 == 25:
            yield Away(series=series)
    yield SetSession(state="closed")


def _position_list(efid: str, options: dict[str, _Option]) -> dict[str, Any]:
    rng = random.Random(efid)
    return {
        "max_total_cost": 2_000,
        "max_cost_per_capital": "0.01",
        "constraints": [
            {"name": name, "minimum": -room, "maximum": room} for name, room in _RISK_ROOM.items()
        ],
        "positions": [
            {
                "series": series,
                "quantity": quantity,
                "capital": 10 * round(30 + abs(option.delta) * rng.uniform(1, 2)),
                "theoretical": dollars(option.cents + rng.randint(-8, 8)),
                "risks": {"delta": f"{option.delta:.1f}", "vega": f"{option.vega:.0f}"},
            }
            for series, quantity in lists.holdings(SYMBOL, efid).items()
            if (option := options.get(series))
        ],
    }
