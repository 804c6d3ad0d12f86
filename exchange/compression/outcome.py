"""What a set of closings means for one firm, in exact arithmetic (Rule 6.10(b), (c)(3)).

This works from the firm's own list, and shares nothing with the solver's model, so it can catch
a mistake there as well as floating point's.
"""

import decimal
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from exchange.files.positions import Position, PositionList

EXACT = decimal.Context(prec=2_000, traps=[decimal.Inexact, decimal.InvalidOperation])
"""Wide enough for any sum of products of the numbers a file may hold; it raises if not."""


def cost_of_one(position: Position, price_cents: int) -> Decimal:
    """Dollars given up against theoretical value by closing one contract, of 100 units."""
    cost = position.theoretical * 100 - price_cents
    return cost if position.quantity > 0 else -cost


@dataclass(frozen=True)
class Outcome:
    capital: Decimal
    normalised_capital: Fraction
    cost: Decimal
    risks: tuple[Decimal, ...]
    breaches: tuple[str, ...]


def assess(listed: PositionList, closed: Mapping[str, int], prices: Mapping[str, int]) -> Outcome:
    """``closed`` is the number of contracts closed, by series."""
    capital = cost = Decimal(0)
    risks = [Decimal(0)] * len(listed.constraints)
    breaches = list(closed.keys() - {position.series for position in listed.positions})
    with decimal.localcontext(EXACT):
        for position in listed.positions:
            if count := closed.get(position.series, 0):
                if not 0 < count <= abs(position.quantity):
                    breaches.append(position.series)
                capital += count * position.capital
                cost += count * cost_of_one(position, prices[position.series])
                change = -count if position.quantity > 0 else count
                risks = [r + change * f for r, f in zip(risks, position.risks, strict=True)]
        if capital < 0:
            breaches.append("capital")
        if cost > listed.max_total_cost:
            breaches.append("max_total_cost")
        if cost > listed.max_cost_per_capital * capital:
            breaches.append("max_cost_per_capital")
    for constraint, risk in zip(listed.constraints, risks, strict=True):
        if not constraint.minimum <= risk <= constraint.maximum:
            breaches.append(constraint.name)
    normalised = Fraction(capital) / Fraction(capital_unit(listed))
    return Outcome(capital, normalised, cost, tuple(risks), tuple(breaches))


def capital_unit(listed: PositionList) -> Decimal:
    """Rule 6.10(c)(1) normalises capital. Here (D) the unit is the list's largest figure."""
    return max((p.capital.copy_abs() for p in listed.positions), default=Decimal(0)) or Decimal(1)
