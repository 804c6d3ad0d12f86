"""Orders that wait for their moment: stops for a price, and ``cls`` orders for the close."""

from exchange.engine import protections
from exchange.engine.book import OPEN, Series, Side
from exchange.engine.entry import follow_market
from exchange.engine.events import Elected
from exchange.engine.lifecycle import cancel, withdraw
from exchange.engine.market import Market, Refusal
from exchange.engine.order import Order, by_time
from exchange.engine.orders import enter_checked
from exchange.engine.prices import NO_PRICE


def enter_due(market: Market, touched: list[Series]) -> None:
    """Enter the orders in open series whose moment has come. RTH only."""
    due: list[Order] = []
    for series in touched:
        if series.state != OPEN:
            continue
        if series.bids.stops:
            _take_elected(market, series.bids, series.high, due)
        if series.asks.stops:
            _take_elected(market, series.asks, series.low, due)
        series.high = NO_PRICE
        series.low = NO_PRICE
        if market.is_closing:
            for order in list(series.closers):
                withdraw(market, order)
                due.append(order)
    if due:
        _enter_together(market, due)


def _take_elected(market: Market, side: Side, furthest_trade: int, due: list[Order]) -> None:
    """A buy stop is elected by a trade, or an NBB, at or above its price."""
    mark = side.greater(side.greater(furthest_trade, side.series.rth_last), side.national())
    while mark != NO_PRICE and side.stops and not side.better(side.stops[-1][2].stop, mark):
        order = side.stops[-1][2]
        withdraw(market, order)
        due.append(order)


def _enter_together(market: Market, due: list[Order]) -> None:
    """Rule 5.34(a)(4)(E): in the order received, all by the NBBO before the first enters."""
    markets = [_nbbo(order) for order in by_time(due)]
    for order, (nbb, nbo) in zip(due, markets, strict=True):
        market.events.append(Elected(market.now_ms, order.firm.efid, order.id))
        order.stop = NO_PRICE
        if order.tif == "cls":
            order.tif = "day"
        outcome = protections.ENTER
        try:
            if order.limit == NO_PRICE:
                outcome = protections.check_missing_side(order, nbb, nbo)
        except Refusal as refusal:
            cancel(market, order, refusal.code, refusal.message, refusal.rule)
            continue
        enter_checked(market, order, outcome, nbo if order.side.is_buy else nbb)
        follow_market(market, order.side)


def _nbbo(order: Order) -> tuple[int, int]:
    series = order.side.series
    return series.bids.national(order.iso), series.asks.national(order.iso)
