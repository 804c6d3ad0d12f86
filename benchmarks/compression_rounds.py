"""Seeded compression rounds that look like market makers' SPX books, with limits that bind."""

import datetime
import math
import random
from decimal import Decimal
from typing import NamedTuple

from exchange.compression import black
from exchange.engine.symbols import Contract, format_symbol
from exchange.files.positions import Constraint, Position, PositionList

FORWARD = 6_000.0
STRIKES_AN_EXPIRY = 250
WEEKS = 20


class _Series(NamedTuple):
    symbol: str
    cents: int
    delta: float
    vega: float
    theta: float


def make_round(
    firms: int, positions: int, series: int, seed: int = 1
) -> tuple[dict[str, PositionList], dict[str, int]]:
    """Lists by EFID, each drawn from the same ``series`` options, and the prices."""
    rng = random.Random(seed)
    chain = [_series(number) for number in rng.sample(range(max(series, 10_000)), series)]
    lists = {f"F{firm}": _list(rng.sample(chain, positions), rng) for firm in range(firms)}
    return lists, {option.symbol: option.cents for option in chain}


def _series(number: int) -> _Series:
    rest, is_put = divmod(number, 2)
    ladder, step = divmod(rest, STRIKES_AN_EXPIRY)
    week = ladder % WEEKS
    strike = 4_500 + 10 * step + ladder // WEEKS  # Larger rounds fill in between the strikes.
    years = (week + 1) / 52
    deviation = (0.17 - 0.3 * math.log(strike / FORWARD)) * math.sqrt(years)
    expiry = datetime.date(2027, 1, 8) + datetime.timedelta(weeks=week)
    vega = black.vega(FORWARD, strike, deviation)
    return _Series(
        format_symbol(Contract("SPXW", expiry, bool(is_put), strike * 1000)),
        max(5, round(100 * black.value(FORWARD, strike, deviation, bool(is_put)))),
        100 * black.delta(FORWARD, strike, deviation, bool(is_put)),
        vega * math.sqrt(years),
        -100 * vega * deviation / (2 * 365 * years),
    )


def _list(options: list[_Series], rng: random.Random) -> PositionList:
    unit = 10 ** rng.randrange(4)
    positions = []
    for option in options:
        quantity = rng.choice((-1, 1)) * math.ceil(rng.lognormvariate(3.5, 1.1))
        capital = (2 + abs(option.delta) / 10) * rng.uniform(-0.2, 1.5) * unit
        theoretical = max(0.0, option.cents / 100 + rng.gauss(0, 0.03 + option.cents / 100_000))
        risks = tuple(Decimal(f"{figure * rng.gauss(1, 0.01):.2f}") for figure in option[2:])
        figures = Decimal(f"{capital:.2f}"), Decimal(f"{theoretical:.2f}")
        positions.append(Position(option.symbol, quantity, *figures, risks))
    room = round(math.sqrt(len(options)))
    constraints = tuple(
        Constraint(name, Decimal(-size * room), Decimal(size * room))
        for name, size in (("delta", 20), ("vega", 200), ("theta", 40))
    )
    return PositionList(Decimal(100 * room), Decimal("0.2") / unit, constraints, tuple(positions))
