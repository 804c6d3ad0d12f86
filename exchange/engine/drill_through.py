"""Rule 5.34(a)(4), drill-through protection.

An order trades no further than a buffer beyond the market it found. What is left rests at that
price and moves on by one buffer each iteration. Each side of a series has at most one process,
with one price and one timer. This file decides the prices; ``entry`` takes orders to them.
"""

from exchange.engine.book import Side
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE
from exchange.engine.rules import ClassRules
from exchange.engine.timers import BUY_ITERATION, SELL_ITERATION, Timer


class Process:
    def __init__(self, price: int, reference: int, timer: Timer) -> None:
        self.price = price
        self.reference = reference  # the first one, which chooses the buffer throughout
        self.timer = timer
        self.orders: dict[Order, None] = {}


def protect(market: Market, order: Order, reference: int) -> None:
    """(A): the drill-through price is the reference plus a buffer. (D): never for quotes."""
    if reference == NO_PRICE or order.is_quote:
        order.reference = NO_PRICE
        order.drill_price = NO_PRICE
    else:
        order.reference = reference
        order.drill_price = _one_buffer_on(market.rules, order.side, reference, reference)


def running(side: Side, without: Order | None) -> Process | None:
    """The side's process, unless it would end with ``without`` gone."""
    process = side.process
    if process is not None and without is not None and without in process.orders:
        return process if len(process.orders) > 1 else None
    return process


def price_for(order: Order, without: Order | None = None) -> int:
    """(C)(iv): while a process is running, its price stands in for the order's own."""
    process = running(order.side, without)
    return order.drill_price if process is None or order.is_quote else process.price


def adopt_running_price(order: Order) -> None:
    """Have the order carry the process's price, which it keeps if it is held back."""
    process = order.side.process
    if process is not None and not order.is_quote:
        order.reference = process.reference
        order.drill_price = process.price


def join(market: Market, order: Order) -> None:
    """(C), (C)(iv): start the process, or join it without resetting its timer."""
    side = order.side
    if order.drill_price == _last_price(market.rules, side):
        return
    if side.process is None:
        side.process = Process(order.drill_price, order.reference, _start_timer(market, side))
    side.process.orders[order] = None
    order.is_drilling = True


def leave(market: Market, order: Order) -> None:
    """(C)(vi). The process ends with its last order."""
    process = order.side.process
    assert process is not None
    order.is_drilling = False
    del process.orders[order]
    if not process.orders:
        market.timers.cancel(process.timer)
        order.side.process = None


def iterate(market: Market, side: Side) -> list[Order]:
    """(C)(ii): the period has ended. Returns the orders that must enter again."""
    process = side.process
    assert process is not None
    price = _one_buffer_on(market.rules, side, process.price, process.reference)
    return _reprice(market, side, process, price)


def follow_market(market: Market, side: Side) -> list[Order]:
    """(C)(ii): an NBB above a buy process becomes its price. Returns orders as ``iterate`` does."""
    process = side.process
    if process is None or not side.better(side.national(), process.price):
        return []
    national = side.national(all(order.iso for order in process.orders))
    if not side.better(national, process.price):
        return []
    return _reprice(market, side, process, _widened(market.rules, side, national))


def next_price(market: Market, order: Order) -> int:
    """Where the next iteration will take the order, if anywhere."""
    process = order.side.process
    if process is None or not order.is_drilling or order.limit == order.price:
        return NO_PRICE
    price = _one_buffer_on(market.rules, order.side, process.price, process.reference)
    return order.side.lesser(order.limit, price)


def next_at_ms(order: Order) -> int | None:
    process = order.side.process
    return None if process is None else process.timer.at_ms


def _reprice(market: Market, side: Side, process: Process, price: int) -> list[Order]:
    """(C)(v), (E): orders move in the order they first entered the Book."""
    market.timers.cancel(process.timer)
    process.timer = _start_timer(market, side)
    if market.notes is not None:
        note(market, "iteration", before=process.price, price=price, national=side.national(),
             orders=list(process.orders))  # fmt: skip
    process.price = price
    moving = []
    for order in sorted(process.orders, key=_entered):
        adopt_running_price(order)
        if order.limit == order.price:
            leave(market, order)  # already at its limit, so it keeps its time
        else:
            moving.append(order)
    return moving


def _entered(order: Order) -> int:
    return order.entered


def _start_timer(market: Market, side: Side) -> Timer:
    kind = BUY_ITERATION if side.is_buy else SELL_ITERATION
    return market.timers.set(market.now_ms + market.rules.drill_period_ms, kind, side.series)


def _one_buffer_on(rules: ClassRules, side: Side, price: int, reference: int) -> int:
    return _widened(rules, side, side.forward(price, rules.drill_buffer.amount(reference)))


def _widened(rules: ClassRules, side: Side, price: int) -> int:
    tick = rules.ticks.ceiling(price) if side.is_buy else rules.ticks.floor(price)
    return side.lesser(tick, _last_price(rules, side))


def _last_price(rules: ClassRules, side: Side) -> int:
    """Where a process ends, leaving its orders there."""
    return rules.max_price if side.is_buy else rules.ticks.lowest
