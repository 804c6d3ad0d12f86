"""Rule 5.31(e)(2): the Opening Trade Price."""

from exchange.engine.composite import rotation_price
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, Ticks


def opening_price(orders: list[Order], ticks: Ticks, low: int, high: int, mid_twice: int) -> int:
    """The best tick from ``low`` to ``high``, or ``NO_PRICE`` if nothing matches at any.

    Most contracts matched; then least imbalance; then the highest price if buyers are left at
    every one, the lowest if sellers are; otherwise the nearest to the midpoint, given doubled.
    Supply and demand change only at queued prices, so it walks those and not every tick.
    """
    demand, supply = 0, 0
    lost_demand: dict[int, int] = {}
    new_supply: dict[int, int] = {}
    for order in orders:
        price = rotation_price(order, ticks)
        if order.side.is_buy and price >= low:
            demand += order.open
            if price < high:
                step = ticks.ceiling(price + 1)
                lost_demand[step] = lost_demand.get(step, 0) + order.open
        elif not order.side.is_buy and price <= high:
            step = max(ticks.ceiling(price), low)
            new_supply[step] = new_supply.get(step, 0) + order.open
    if demand == 0 or not new_supply:
        return NO_PRICE

    steps = sorted({*lost_demand, *new_supply})
    most, least = 0, 0
    first, last = NO_PRICE, NO_PRICE  # the best ticks are always one unbroken run
    buyers_left, sellers_left = False, False  # at every tick of that run
    for index, start in enumerate(steps):
        demand -= lost_demand.get(start, 0)
        supply += new_supply.get(start, 0)
        matched, imbalance = min(demand, supply), abs(demand - supply)
        if matched == 0 or matched < most or (matched == most and imbalance > least):
            continue
        if matched > most or imbalance < least:
            most, least, first = matched, imbalance, start
            buyers_left, sellers_left = True, True
        last = ticks.floor(steps[index + 1] - 1) if index + 1 < len(steps) else high
        buyers_left = buyers_left and demand > supply
        sellers_left = sellers_left and demand < supply

    if buyers_left:
        return last
    return first if sellers_left else _nearest(ticks, first, last, mid_twice or first + last)


def _nearest(ticks: Ticks, first: int, last: int, mid_twice: int) -> int:
    below = min(max(ticks.floor(mid_twice // 2), first), last)
    above = min(max(ticks.ceiling((mid_twice + 1) // 2), first), last)
    return below if abs(2 * below - mid_twice) <= abs(2 * above - mid_twice) else above


def willing(orders: list[Order], ticks: Ticks, is_buy: bool, price: int) -> list[Order]:
    """The orders on one side that would trade at ``price``."""
    return [
        order
        for order in orders
        if order.side.is_buy == is_buy
        and not order.side.better(price, rotation_price(order, ticks))
    ]


def total_open(orders: list[Order]) -> int:
    total = 0
    for order in orders:
        total += order.open
    return total
