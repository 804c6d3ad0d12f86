"""Supply and demand in an opening rotation: running totals of the orders that were queued."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from exchange.engine.prices import Ticks, dollars, dollars_or_none
from exchange.study.why.case import Note
from exchange.study.why.shapes import Curves, Point, Row


class Schedule:
    """``queued`` pairs each order with the price that the rotation gave it."""

    def __init__(self, queued: Iterable[tuple[Note, int]]) -> None:
        ordered = sorted((price, order["side"], order["open"]) for order, price in queued)
        self.buys = [price for price, side, _ in ordered if side == "buy"]
        self.sells = [price for price, side, _ in ordered if side == "sell"]
        self._bought = [0, *accumulate(size for _, side, size in ordered if side == "buy")]
        self._sold = [0, *accumulate(size for _, side, size in ordered if side == "sell")]

    def demand(self, price: int) -> int:
        return self._bought[-1] - self._bought[bisect_left(self.buys, price)]

    def supply(self, price: int) -> int:
        return self._sold[bisect_right(self.sells, price)]


def draw(note: Note, schedule: Schedule, ticks: Ticks, quantity: int, at_least: bool) -> Curves:
    """The collar, and half as much again on each side.

    A firm's ``schedule`` has only its own orders. But if ``quantity`` traded at the opening price,
    at least that many would buy at any lower price, and sell at any higher one.
    """
    low, high, opened = note["low"], note["high"], note["price"]
    margin = max((high - low) // 2, 2 * ticks.step(high))
    first, last = ticks.ceiling(low - margin), ticks.floor(high + margin)
    prices = {first, last, low, high, opened, *schedule.buys, *schedule.sells}
    points = []
    for price in sorted(price for price in prices if first <= price <= last):
        demand = max(schedule.demand(price), quantity if price <= opened else 0)
        supply = max(schedule.supply(price), quantity if price >= opened else 0)
        points.append(Point(dollars(price), demand, supply))
    return Curves(points, dollars(low), dollars(high), dollars_or_none(opened), quantity, at_least)


def candidates(note: Note, schedule: Schedule, ticks: Ticks) -> list[Row]:
    """Each run of ticks in the collar over which neither supply nor demand changes."""
    low, high = note["low"], note["high"]
    changes = {*(ticks.ceiling(p + 1) for p in schedule.buys), *map(ticks.ceiling, schedule.sells)}
    starts = sorted({low, *(price for price in changes if low <= price <= high)})
    rows = []
    for start, end in zip(starts, [*(ticks.floor(p - 1) for p in starts[1:]), high], strict=True):
        demand, supply = schedule.demand(start), schedule.supply(start)
        rows.append(
            {
                "prices": dollars(start) if start == end else f"{dollars(start)} to {dollars(end)}",
                "demand": demand,
                "supply": supply,
                "matched": min(demand, supply),
                "imbalance": demand - supply,
                "focus": start <= note["price"] <= end,
            }
        )
    return rows
