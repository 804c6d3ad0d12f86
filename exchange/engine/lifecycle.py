"""The steps of an order's life that every rule shares: placing, trading, cancelling, reporting."""

from bisect import bisect_left, insort

from exchange.engine import drill_through, risk_counts
from exchange.engine.events import Accepted, Canceled, Held, OrderState, Rested, Trade
from exchange.engine.market import Market, cited
from exchange.engine.order import (
    AUCTION,
    BOOK,
    CLOSE,
    NOWHERE,
    PAR,
    PLACE_NAMES,
    QUEUE,
    STOPS,
    Order,
)
from exchange.engine.prices import NO_PRICE, dollars, dollars_or_none
from exchange.engine.timers import EXPIRY


def accept(market: Market, order: Order) -> None:
    register(market, order)
    market.events.append(
        Accepted(
            market.now_ms,
            order.firm.efid,
            order.id,
            order.side.series.symbol,
            order.side.name,
            order.quantity,
            dollars_or_none(order.limit),
            order.capacity,
            order.tif,
            dollars_or_none(order.stop),
            order.kind,
            order.auction_id or None,
        )
    )


def register(market: Market, order: Order) -> None:
    """Make the order known by its id, as a new arrival."""
    order.time = market.next_time()
    order.firm.orders[order.id] = order
    order.firm.working[order.id] = order
    if order.expires_at_ms:
        order.expiry = market.timers.set(order.expires_at_ms, EXPIRY, order.side.series)
        order.expiry.order = order


def rest(market: Market, order: Order, price: int) -> None:
    """Book the order at ``price``, behind everything there."""
    order.price = price
    order.shown = order.display()
    order.time = market.next_time()
    put(market, order, BOOK)
    if order.is_quote and price == order.limit and not order.entered:
        return
    next_price = drill_through.next_price(market, order)
    market.events.append(
        Rested(
            market.now_ms,
            order.firm.efid,
            order.id,
            order.side.series.symbol,
            order.side.name,
            dollars(price),
            order.open,
            order.is_held_back,
            dollars_or_none(next_price),
            drill_through.next_at_ms(order) if next_price else None,
            order.is_quote,
        )
    )


def hold(market: Market, order: Order, place: int) -> None:
    """Move the order to a place off the Book, where it keeps its time."""
    if order.place != place:
        withdraw(market, order)
        put(market, order, place)
        if not order.is_quote:
            market.events.append(Held(market.now_ms, order.firm.efid, order.id, PLACE_NAMES[place]))


def put(market: Market, order: Order, place: int) -> None:
    """File an order that is nowhere. ``withdraw`` is the reverse."""
    order.place = place
    side = order.side
    if place == BOOK:
        side.add(order)
        if order.is_held_back:
            side.held_back[order] = None
    elif place == QUEUE:
        side.series.queue[order] = None
    elif place == STOPS:
        insort(side.stops, (_stop_rank(order), order.time, order))
    elif place == CLOSE:
        side.series.closers[order] = None
    elif place == PAR:
        market.par[order] = None
    elif place == AUCTION and order.kind == "response":
        market.auctions[order.auction_id].responses[order] = None
    market.touch(side.series)


def withdraw(market: Market, order: Order) -> None:
    """Take the order out of wherever it is."""
    place = order.place
    order.place = NOWHERE
    side = order.side
    if place == BOOK:
        side.remove(order)
        order.price = NO_PRICE
        order.shown = 0
        if order.is_held_back:
            order.is_held_back = False
            del side.held_back[order]
        elif order.is_drilling:
            drill_through.leave(market, order)
    elif place == QUEUE:
        del side.series.queue[order]
    elif place == STOPS:
        del side.stops[bisect_left(side.stops, (_stop_rank(order), order.time))]
    elif place == CLOSE:
        del side.series.closers[order]
    elif place == PAR:
        del market.par[order]
    elif place == AUCTION and order.kind == "response":
        del market.auctions[order.auction_id].responses[order]
    market.touch(side.series)


def _stop_rank(order: Order) -> int:
    return -order.stop if order.side.is_buy else order.stop


def shrink(order: Order, open_quantity: int) -> None:
    """Lower what is open, out of the reserve first, keeping the order's priority."""
    shown = min(order.shown, open_quantity)
    level = order.level
    if level is not None:
        level.open -= order.open - open_quantity
        level.shown -= order.shown - shown
    order.shown = shown
    order.open = open_quantity
    order.quantity = order.filled + open_quantity


def retire(market: Market, order: Order) -> None:
    """End the order without a word."""
    withdraw(market, order)
    order.open = 0
    if not order.is_quote:
        del order.firm.working[order.id]
        if order.expiry is not None:
            market.timers.cancel(order.expiry)
            order.expiry = None
    elif order.side.quotes.get(order.firm.efid) is order:
        del order.side.quotes[order.firm.efid]


def cancel(
    market: Market, order: Order, code: str, why: str | None = None, rule: str | None = None
) -> None:
    """Cancel all that is open. ``why`` completes "Cancelled: …", unless the firm itself asked."""
    event = Canceled(market.now_ms, order.firm.efid, order.id, order.open, code)
    if why is not None:
        event.message = cited(f"Cancelled: {why}", rule)
        event.rule = rule
    if order.is_quote:
        event.quote = True
        event.series = order.side.series.symbol
        event.side = order.side.name
    market.events.append(event)
    retire(market, order)


def trade(
    market: Market,
    incoming: Order,
    contra: Order,
    quantity: int,
    price: int,
    reason: str,
    has_aggressor: bool = True,
) -> None:
    if quantity == 0:
        return
    buy = incoming if incoming.side.is_buy else contra
    sell = contra if incoming.side.is_buy else incoming
    series = incoming.side.series
    market.last_trade_id += 1
    market.events.append(
        Trade(
            market.now_ms,
            market.last_trade_id,
            series.symbol,
            dollars(price),
            quantity,
            buy.firm.efid,
            buy.id,
            sell.firm.efid,
            sell.id,
            reason,
            buy.capacity,
            sell.capacity,
            incoming.side.name if has_aggressor else None,
            buy.is_quote,
            sell.is_quote,
            incoming.auction_id or None,
        )
    )
    series.last = price
    series.volume += quantity
    if market.is_rth:
        series.rth_last = price
        series.high = series.bids.greater(series.high, price)
        series.low = series.asks.greater(series.low, price)
    market.touch(series)
    _fill(market, buy, quantity, price)
    _fill(market, sell, quantity, price)


def _fill(market: Market, order: Order, quantity: int, price: int) -> None:
    order.filled += quantity
    order.open -= quantity
    level = order.level
    if level is not None:
        displayed = min(order.shown, quantity)
        order.shown -= displayed
        level.shown -= displayed
        level.open -= quantity
    if order.open == 0:
        retire(market, order)
    risk_counts.count(market, order.firm, quantity, price)


def state_of(market: Market, order: Order) -> OrderState:
    done = "filled" if order.filled == order.quantity else "canceled"
    next_price = drill_through.next_price(market, order)
    return OrderState(
        market.now_ms,
        order.firm.efid,
        order.id,
        order.side.series.symbol,
        order.side.name,
        dollars_or_none(order.limit),
        order.quantity,
        order.filled,
        "open" if order.open else done,
        order.capacity,
        order.tif,
        dollars_or_none(order.stop),
        order.kind,
        order.auction_id or None,
        PLACE_NAMES[order.place] or None,
        dollars_or_none(order.price),
        order.is_held_back,
        dollars_or_none(next_price),
        drill_through.next_at_ms(order) if next_price else None,
    )
