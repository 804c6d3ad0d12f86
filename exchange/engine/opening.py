"""Rule 5.31(e), (f) and (h): opening a series by rotation, by force, or because staff compel it."""

from exchange.engine import opening_updates
from exchange.engine.algorithms import base_shares
from exchange.engine.book import NOT_TRIGGERED, OPEN, Series
from exchange.engine.composite import Composite, rotation_price
from exchange.engine.entry import enter, follow_market
from exchange.engine.events import Opened
from exchange.engine.lifecycle import cancel, trade
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.opening_price import opening_price, total_open, willing
from exchange.engine.order import Order, by_time
from exchange.engine.prices import NO_PRICE, dollars_or_none
from exchange.engine.rules import ClassRules
from exchange.engine.timers import FORCED_OPENING


def review(market: Market, series: Series) -> None:
    """Something has changed for a queuing series: open it if it may open now."""
    if series.triggered_at_ms != NOT_TRIGGERED:
        composite = Composite(series, market.rules)
        if composite.condition == "would_open":  # (e)(4)(B): the width check has the first try
            _rotate(market, series, composite)
            return
        due_ms = forced_open_at_ms(market.rules, series)
        if due_ms is not None and due_ms > market.now_ms:
            _set_forced_timer(market, series, due_ms)
        elif due_ms is not None and series.asks.away and composite.condition != "crossed":
            open_without_trade(market, series, "forced")
            return
    opening_updates.schedule(market, series)


def forced_open_at_ms(rules: ClassRules, series: Series) -> int | None:
    """(e)(4): for equity and ETP classes, a set time after the trigger."""
    if not rules.forces_open or series.triggered_at_ms == NOT_TRIGGERED:
        return None
    return series.triggered_at_ms + rules.forced_open_ms


def _set_forced_timer(market: Market, series: Series, due_ms: int) -> None:
    if series.forced_timer is None or series.forced_timer.at_ms != due_ms:
        market.timers.cancel(series.forced_timer)
        series.forced_timer = market.timers.set(due_ms, FORCED_OPENING, series)


def clear_trigger(market: Market, series: Series) -> None:
    series.triggered_at_ms = NOT_TRIGGERED
    market.timers.cancel(series.forced_timer)
    series.forced_timer = None


def open_without_trade(market: Market, series: Series, how: str) -> None:
    """(e)(4)(A) and (h). Under (f), each order's own instruction may cancel it first."""
    orders = by_time(list(series.queue))
    _declare_open(market, series, how, NO_PRICE, 0)
    for order in orders:
        asked = order.on_forced_open
        if asked == "cancel_all" or (asked == "cancel_market" and order.limit == NO_PRICE):
            why = f"the opening was {how}, and the order's instruction is {asked}"
            cancel(market, order, "forced_open", why, "5.31(f)")
    _enter_book(market, orders, NO_PRICE, NO_PRICE)


def _rotate(market: Market, series: Series, composite: Composite) -> None:
    """(e)(2) and (3): everything trades at one price inside the collar."""
    rules = market.rules
    orders = by_time(list(series.queue))
    low, high = composite.low, composite.high
    price = NO_PRICE
    if low != NO_PRICE:
        price = opening_price(orders, rules.ticks, low, high, composite.bid + composite.ask)
    if market.notes is not None:
        note(market, "opening", series=series.symbol, orders=orders, price=price,
             prices=[rotation_price(order, rules.ticks) for order in orders], low=low, high=high,
             composite_bid=composite.bid, composite_ask=composite.ask,
             max_width=composite.max_width, published=series.last_update,
             collar_width=rules.opening_collar.amount(composite.bid))  # fmt: skip
    if price == NO_PRICE:
        _declare_open(market, series, "rotation", NO_PRICE, 0)
    else:
        buys = willing(orders, rules.ticks, True, price)
        sells = willing(orders, rules.ticks, False, price)
        quantity = min(total_open(buys), total_open(sells))
        _declare_open(market, series, "rotation", price, quantity)
        _pair(market, _allot(market, buys, quantity), _allot(market, sells, quantity), price)
    _enter_book(market, orders, low, high)


def _allot(market: Market, orders: list[Order], quantity: int) -> list[tuple[Order, int]]:
    """One side's fills: market orders first, then better prices before worse."""
    groups: dict[int, list[Order]] = {}
    for order in orders:
        price = rotation_price(order, market.rules.ticks)
        groups.setdefault(-price if order.side.is_buy else price, []).append(order)
    fills: list[tuple[Order, int]] = []
    for rank in sorted(groups):
        group = groups[rank]
        if total_open(group) > quantity:
            return fills + _allot_in_part(market, group, quantity)
        for order in group:
            fills.append((order, order.open))
            quantity -= order.open
    return fills


def _allot_in_part(market: Market, group: list[Order], quantity: int) -> list[tuple[Order, int]]:
    """Customers by time if the class has that overlay, then the base algorithm on whole sizes."""
    fills = []
    others = []
    for order in group:
        if order.is_customer and market.rules.customers_first:
            fills.append((order, min(order.open, quantity)))
            quantity -= min(order.open, quantity)
        else:
            others.append(order)
    sizes = [order.open for order in others]
    shares = base_shares(market.rules.is_pro_rata, quantity, sizes)
    if market.notes is not None:
        note(market, "shares", reason="opening", algorithm=market.rules.algorithm,
             quantity=quantity, orders=others, sizes=sizes, shares=shares)  # fmt: skip
    for index, order in enumerate(others):
        fills.append((order, shares[index]))
    return fills


def _pair(
    market: Market, buys: list[tuple[Order, int]], sells: list[tuple[Order, int]], price: int
) -> None:
    index = 0
    sell, offered = sells[0]
    for buy, wanted in buys:
        while wanted:
            if offered == 0:
                index += 1
                sell, offered = sells[index]
            quantity = min(wanted, offered)
            trade(market, buy, sell, quantity, price, "opening", has_aggressor=False)
            wanted -= quantity
            offered -= quantity


def _declare_open(market: Market, series: Series, how: str, price: int, quantity: int) -> None:
    series.state = OPEN
    series.is_halted = False
    clear_trigger(market, series)
    opening_updates.stop(market, series)
    market.touch(series)
    market.events.append(
        Opened(market.now_ms, series.symbol, how, dollars_or_none(price), quantity)
    )


def _enter_book(market: Market, orders: list[Order], low: int, high: int) -> None:
    """(f): ``opg`` orders end, and the rest enter in time order, protected from the collar."""
    for order in orders:
        if order.open and order.tif == "opg":
            cancel(market, order, "opg", "it was for the opening only", "5.31(f)")
    for order in orders:
        if order.open:
            side = order.side
            collar = high if side.is_buy else low
            arrived = order.time
            enter(market, order, collar or side.opposite.national(order.iso))
            # It stays ahead of later orders that are waiting for another session.
            if order.ahead is None or order.ahead.time < arrived:
                order.time = arrived
            follow_market(market, side)
