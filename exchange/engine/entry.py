"""Entering the Book: trade as far as the bounds allow, then rest or cancel what is left.

Every route into the Book ends here: a new order or quote, an elected stop, the end of an opening,
a drill-through iteration, and an order that the away market has let go.
"""

from exchange.engine import drill_through
from exchange.engine.book import Side
from exchange.engine.bounds import (
    away_price,
    reaches_strike,
    resting_price,
    target_price,
    trading_bound,
)
from exchange.engine.conclusion import end_auctions_early
from exchange.engine.lifecycle import cancel, rest, withdraw
from exchange.engine.market import Market
from exchange.engine.matching import match, would_remain, would_trade
from exchange.engine.notes import note
from exchange.engine.order import NOWHERE, Order
from exchange.engine.prices import NO_PRICE, dollars


def enter(market: Market, order: Order, reference: int) -> None:
    """Enter afresh, with ``reference`` as the price that drill-through protection starts from."""
    drill_through.protect(market, order, reference)
    order.entered = 0
    enter_again(market, order)
    order.entered = market.next_time()


def enter_again(market: Market, order: Order) -> None:
    """Enter with the drill-through price that the order has already."""
    while order.open and order.side.series.auctions and end_auctions_early(market, order, None):
        pass
    if order.open == 0:
        return
    if order.place != NOWHERE:
        withdraw(market, order)
    drill_through.adopt_running_price(order)
    target = target_price(order)
    if target == NO_PRICE:
        missing = "offer" if order.side.is_buy else "bid"
        why = f"there is no national best {missing} to protect a market order by"
        cancel(market, order, "no_reference", why, "5.34(a)(4)(A)")
        return
    bound = trading_bound(order, target)
    if market.notes is not None:
        note(market, "entry", order=order, reference=order.reference, away=away_price(order),
             drill_price=order.drill_price, bound=bound, best=order.side.opposite.best,
             buffer=market.rules.drill_buffer.amount(order.reference),
             is_again=order.entered != 0, is_running=order.side.process is not None)  # fmt: skip
    if would_trade(order, bound):
        _take_liquidity(market, order, bound)
    if order.open and order.is_immediate:
        _cancel_immediate(market, order, bound)
    elif order.open:
        _rest(market, order, target)


def follow_market(market: Market, side: Side) -> None:
    """Let a drill-through process catch up with an NBBO that has passed it."""
    if side.process is not None:
        for order in drill_through.follow_market(market, side):
            enter_again(market, order)


def _take_liquidity(market: Market, order: Order, bound: int) -> None:
    if order.post_only:
        why = f"a post-only order would have traded at {dollars(order.side.opposite.best)}"
        cancel(market, order, "post_only", why)
    elif order.tif != "fok" or would_remain(order, bound)[0] == 0:
        match(market, order, bound)


def _cancel_immediate(market: Market, order: Order, bound: int) -> None:
    is_fok = order.tif == "fok"
    what = f"all {order.open:,}" if is_fok else f"the last {order.open:,}"
    why = f"{what} could not trade at once at {dollars(bound)} or better"
    if bound == order.drill_price and bound != order.limit:
        cancel(market, order, order.tif, f"{why}, the drill-through price", "5.34(a)(4)(B)")
    else:
        cancel(market, order, order.tif, why)


def _rest(market: Market, order: Order, target: int) -> None:
    price = resting_price(market, order, target)
    if price == NO_PRICE:
        why = f"it would have locked or crossed the away market, {dollars(away_price(order))}"
        cancel(market, order, "away_market", why)
    elif reaches_strike(order, price):
        why = f"a put may not be bought at its strike, {dollars(order.side.strike)}, or above"
        cancel(market, order, "put_price", why)
    else:
        if price != target:
            order.is_held_back = True
        elif price == order.drill_price:
            drill_through.join(market, order)
        rest(market, order, price)
