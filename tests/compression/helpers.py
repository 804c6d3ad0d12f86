"""Position lists in a line or two, and the rule worked plainly, to compare the optimiser with."""

import functools
import itertools
from decimal import Decimal
from fractions import Fraction

from exchange.files.positions import Constraint, Position, PositionList

A, B, C = (f"SPX270115C0{strike}000" for strike in (6000, 6100, 6200))
PLENTY = 10**9


def position(series, quantity, capital=1, theoretical="1.00", *risks):
    figures = tuple(Decimal(str(risk)) for risk in risks or (0,))
    return Position(series, quantity, Decimal(str(capital)), Decimal(str(theoretical)), figures)


def firm(*positions, cost=PLENTY, ratio=PLENTY, limits=((-PLENTY, PLENTY),)):
    constraints = tuple(
        Constraint(f"risk{n}", Decimal(str(low)), Decimal(str(high)))
        for n, (low, high) in enumerate(limits)
    )
    return PositionList(Decimal(str(cost)), Decimal(str(ratio)), constraints, positions)


def worth(listed, counts, prices):
    """A firm's normalised capital reduction, or None if ``counts`` break one of its limits."""
    capital = cost = Fraction(0)
    risks = [Fraction(0)] * len(listed.constraints)
    for held in listed.positions:
        count, sign = counts.get(held.series, 0), 1 if held.quantity > 0 else -1
        if count > abs(held.quantity):
            return None
        if count:
            price = Fraction(prices[held.series], 100)
            capital += count * Fraction(held.capital)
            cost += sign * (Fraction(held.theoretical) - price) * 100 * count
            risks = [r - sign * count * Fraction(f) for r, f in zip(risks, held.risks, strict=True)]
    if capital < 0 or cost > Fraction(listed.max_total_cost):
        return None
    if cost > Fraction(listed.max_cost_per_capital) * capital:
        return None
    for (_, low, high), risk in zip(listed.constraints, risks, strict=True):
        if not Fraction(low) <= risk <= Fraction(high):
            return None
    return capital / (max(abs(Fraction(held.capital)) for held in listed.positions) or 1)


def total_worth(lists, trades, prices):
    """Of a proposal's trades, which must close longs against shorts within every limit."""
    counts = {efid: {} for efid in lists}
    held = {(efid, p.series): p.quantity for efid in lists for p in lists[efid].positions}
    for series, price, quantity, buyer, seller in trades:
        assert price == prices[series] and quantity > 0
        assert held[buyer, series] < 0 < held[seller, series]
        for efid in (buyer, seller):
            counts[efid][series] = counts[efid].get(series, 0) + quantity
    parts = [worth(lists[efid], counts[efid], prices) for efid in lists]
    assert None not in parts, "a firm's limit is broken"
    return sum(parts)


def brute_force(lists, prices):
    """The best of every balanced way to close the positions."""
    ways = []
    for series in prices:
        held = [(e, p.quantity) for e in lists for p in lists[e].positions if p.series == series]
        ways.append(
            [
                {(efid, series): n for (efid, _), n in zip(held, counts, strict=True)}
                for counts in itertools.product(*(range(abs(q) + 1) for _, q in held))
                if not sum(n if q > 0 else -n for n, (_, q) in zip(counts, held, strict=True))
            ]
        )
    best = Fraction(0)
    judge = functools.cache(lambda efid, counts: worth(lists[efid], dict(counts), prices))
    for choice in itertools.product(*ways):
        closed = {key: n for way in choice for key, n in way.items()}
        parts = [
            judge(efid, tuple((s, n) for (e, s), n in closed.items() if e == efid))
            for efid in lists
        ]
        if all(part is not None for part in parts):
            best = max(best, sum(parts))
    return best
