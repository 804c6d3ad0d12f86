"""What the simulated firms think each series is worth, and how that follows the underlying."""

import datetime
import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exchange.compression import black
from exchange.demo.universe import DemoClass
from exchange.engine.symbols import Contract, format_symbol, parse_symbol
from exchange.live.schedule_hours import trading_day_from

FRIDAY = 4
WEEKLIES = 4
MONTHLIES = 3
REVERSION_MS = 240_000


class Option(NamedTuple):
    """A series' market in cents, with the underlying at its starting price."""

    series: str
    expiry: str
    bid: float
    ask: float
    delta: float
    popularity: float  # 1 at the money in the first expiry, falling away from there

    def market(self, move: float) -> tuple[float, float]:
        """The bid and offer once the underlying has moved by ``move`` dollars."""
        most = (self.bid + self.ask) / 4
        shift = max(-most, min(most, self.delta * move * 100))
        return (self.bid + shift if self.bid else 0.0), self.ask + shift


class Underlying:
    """A random walk that is drawn back to where it began, so the strikes stay around the money."""

    def __init__(self, spec: DemoClass, rng: random.Random) -> None:
        self.move = 0.0
        self._deviation = spec.spot * spec.wander
        self._rng = rng

    def advance(self, elapsed_ms: int) -> None:
        kept = math.exp(-elapsed_ms / REVERSION_MS)
        self.move = self.move * kept + self._rng.gauss(0, self._deviation * math.sqrt(1 - kept**2))


def made_up_series(spec: DemoClass, today: datetime.date) -> list[str]:
    """The next Fridays, and the third Fridays of the months after them.

    One that is a holiday expires on the trading day before.
    """
    first = today + datetime.timedelta(days=(FRIDAY - today.weekday() - 1) % 7 + 1)
    fridays = [first + datetime.timedelta(weeks=n) for n in range(WEEKLIES + 5 * MONTHLIES)]
    monthlies = [day for day in fridays if 15 <= day.day <= 21]
    later = [day for day in monthlies if day not in fridays[:WEEKLIES]]
    middle = round(spec.spot / spec.strike_step)
    series = []
    for friday in fridays[:WEEKLIES] + later[:MONTHLIES]:
        expiry = trading_day_from(friday, datetime.timedelta(days=-1))
        root = spec.symbol if friday in monthlies else spec.weekly_root or spec.symbol
        for n in range(middle - spec.strikes_each_side, middle + spec.strikes_each_side + 1):
            mills = round(n * spec.strike_step * 1000)
            series += [format_symbol(Contract(root, expiry, put, mills)) for put in (False, True)]
    return series


def value_series(
    spec: DemoClass,
    series: Iterable[str],
    file_markets: Mapping[str, tuple[int, int]],
    today: datetime.date,
) -> list[Option]:
    """Most popular first. A file's market stands; the model prices what it lacks."""
    by_expiry: dict[datetime.date, dict[str, Contract]] = defaultdict(dict)
    for symbol in series:
        contract = parse_symbol(symbol)
        by_expiry[contract.expiry][symbol] = contract
    options = []
    for order, expiry in enumerate(sorted(by_expiry, key=lambda day: (day < today, day))):
        contracts = by_expiry[expiry]
        years = max((expiry - today).days + 0.25, 0.25) / 365
        strikes = {contract.strike_mills for contract in contracts.values()}
        outward = sorted(strikes, key=lambda mills: abs(mills - spec.spot * 1000))
        ranks = {mills: rank for rank, mills in enumerate(outward)}
        for symbol, contract in contracts.items():
            value, delta = _black(spec, contract, years)
            bid, ask = _market(value, *file_markets.get(symbol, (0, 0)))
            popularity = 1 / (1 + (ranks[contract.strike_mills] / 8) ** 2) / (1 + order) ** 1.3
            options.append(Option(symbol, expiry.isoformat(), bid, ask, delta, popularity))
    return sorted(options, key=lambda option: -option.popularity)


def _market(value: float, bid: int, ask: int) -> tuple[float, float]:
    if ask > bid:
        return bid, ask
    if bid:  # the file has no offer, or one that is locked or crossed
        value = bid
    half_width = min(max(1.5, 0.16 * value**0.6), 250)
    return max(value - half_width, 0), value + half_width


def _black(spec: DemoClass, contract: Contract, years: float) -> tuple[float, float]:
    """Value in cents and delta, with no interest, on a smile that leans towards the puts."""
    log_moneyness = math.log(spec.spot * 1000 / contract.strike_mills)
    below = 3 * math.tanh(log_moneyness / (spec.volatility * math.sqrt(years)) / 3)
    deviation = spec.volatility * (1 + spec.skew * below + 0.045 * below**2) * math.sqrt(years)
    terms = spec.spot, contract.strike_mills / 1000, deviation, contract.is_put
    return max(black.value(*terms), 0) * 100, black.delta(*terms)
