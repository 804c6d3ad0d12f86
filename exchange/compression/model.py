"""A round as an integer program: a column for each position that has an opposite.

Each column counts the contracts closed. In each series longs equal shorts, and each firm's limits
are rows over its own columns. The columns are put in a canonical order and then shuffled by the
seed, so that neither names nor the order of submission reach the solver (Rule 6.10(c)(1)(C)).
"""

import decimal
import math
import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import mul

import numpy as np
from numpy.typing import NDArray

from exchange.compression.outcome import EXACT, capital_unit, cost_of_one
from exchange.files.positions import Position, PositionList

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


def dot(figures: Floats, counts: Floats | Ints) -> float:
    """Not ``@``, whose threads would spin on the cores that the exchange is using."""
    return float((figures * counts).sum())


@dataclass(eq=False)
class Limit:
    """``lower ≤ Σ coefficient × closed ≤ upper`` in whole numbers with no common factor.

    That form is exact, and is the same whatever unit the firm chose. None is no bound.
    """

    columns: Ints
    coefficients: list[int]
    lower: int | None
    upper: int | None

    def total(self, closed: Ints) -> int:
        return sum(map(mul, self.coefficients, closed[self.columns].tolist()))

    def holds(self, closed: Ints) -> bool:
        total = self.total(closed)
        too_low = self.lower is not None and total < self.lower
        return not too_low and (self.upper is None or total <= self.upper)

    @cached_property
    def scale(self) -> int:
        return max(map(abs, self.coefficients))

    @cached_property
    def scaled(self) -> Floats:
        """The coefficients for a floating-point solver: the largest is 1."""
        scale = self.scale
        return np.array([coefficient / scale for coefficient in self.coefficients])


@dataclass
class Model:
    """Arrays by column. ``series`` numbers the series from 0; ``signs`` is +1 for a long."""

    owners: list[tuple[str, Position]]
    series: Ints
    signs: Ints
    most: Ints
    weights: Floats
    limits: list[Limit]

    @property
    def size(self) -> int:
        return len(self.owners)

    def exacting_firms(self) -> set[str]:
        """Those with a risk constraint far narrower than one contract, such as 0 to 0."""
        return {
            self.owners[limit.columns[0]][0]
            for limit in self.limits
            if limit.lower is not None
            and limit.upper is not None
            and (limit.upper - limit.lower) / limit.scale < np.abs(limit.scaled).mean() / 10
        }

    def is_balanced(self, closed: Ints) -> bool:
        net = np.zeros(self.size, dtype=np.int64)
        np.add.at(net, self.series, self.signs * closed)
        return not net.any()


def build(
    lists: Mapping[str, PositionList], prices: Mapping[str, int], rng: random.Random
) -> Model:
    held: Counter[tuple[str, bool]] = Counter()
    for listed in lists.values():
        for position in listed.positions:
            held[position.series, position.quantity > 0] += abs(position.quantity)
    owners = [
        (efid, position)
        for efid in sorted(lists)
        for position in sorted(lists[efid].positions)
        if position.series in prices and held[position.series, position.quantity < 0]
    ]
    rng.shuffle(owners)

    numbers: dict[str, int] = {}
    by_firm: dict[str, list[int]] = {}
    for column, (efid, position) in enumerate(owners):
        numbers.setdefault(position.series, len(numbers))
        by_firm.setdefault(efid, []).append(column)
    most = np.array(
        [min(abs(p.quantity), held[p.series, p.quantity < 0]) for _, p in owners], dtype=np.int64
    )
    weights = np.zeros(len(owners))
    limits: list[Limit] = []
    for efid, own in by_firm.items():
        columns = np.array(own, dtype=np.int64)
        positions = [owners[column][1] for column in own]
        unit = capital_unit(lists[efid])
        weights[columns] = [float(position.capital / unit) for position in positions]
        sizes = most[columns].tolist()
        with decimal.localcontext(EXACT):
            for row in _rows(lists[efid], positions, prices):
                if limit := _limit(columns, sizes, *row):
                    limits.append(limit)
    return Model(
        owners=owners,
        series=np.array([numbers[p.series] for _, p in owners], dtype=np.int64),
        signs=np.array([1 if p.quantity > 0 else -1 for _, p in owners], dtype=np.int64),
        most=most,
        weights=weights,
        limits=limits,
    )


def _rows(
    listed: PositionList, positions: Sequence[Position], prices: Mapping[str, int]
) -> Iterator[tuple[list[Decimal], Decimal | None, Decimal | None]]:
    """A firm's limits, as (figure for each position, minimum, maximum)."""
    zero, ratio = Decimal(0), listed.max_cost_per_capital
    costs = [cost_of_one(position, prices[position.series]) for position in positions]
    yield [position.capital for position in positions], zero, None
    yield costs, None, listed.max_total_cost
    yield [cost - ratio * p.capital for cost, p in zip(costs, positions, strict=True)], None, zero
    for index, constraint in sorted(enumerate(listed.constraints), key=lambda pair: pair[1]):
        changes = [-p.risks[index] if p.quantity > 0 else p.risks[index] for p in positions]
        yield changes, constraint.minimum, constraint.maximum


def _limit(
    columns: Ints,
    sizes: list[int],
    figures: list[Decimal],
    minimum: Decimal | None,
    maximum: Decimal | None,
) -> Limit | None:
    """None if no choice of closings could break it."""
    # An exact sum has as many decimal places as its finest term.
    shift = Decimal(1).scaleb(-int(sum(figures, Decimal(0)).as_tuple().exponent))
    whole = [int(figure * shift) for figure in figures]
    factor = math.gcd(*whole) or 1
    whole = [coefficient // factor for coefficient in whole]
    extremes = list(map(mul, whole, sizes))
    lower = None if minimum is None else -(int(-minimum * shift) // factor)
    upper = None if maximum is None else int(maximum * shift) // factor
    if lower is not None and lower <= sum(e for e in extremes if e < 0):
        lower = None
    if upper is not None and upper >= sum(e for e in extremes if e > 0):
        upper = None
    return None if lower is None and upper is None else Limit(columns, whole, lower, upper)
