"""How far an entering order may trade, and where the rest would go.

Its target is the lesser of its limit and its drill-through price. The away market (this exchange
does not route) and a put's strike can stop it short of that.
"""

from exchange.engine import drill_through
from exchange.engine.market import Market
from exchange.engine.matching import would_remain
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE


def target_price(order: Order, without: Order | None = None) -> int:
    """``NO_PRICE`` for a market order that has no reference."""
    return order.side.lesser(order.limit, drill_through.price_for(order, without))


def away_price(order: Order) -> int:
    return NO_PRICE if order.iso else order.side.opposite.away


def trading_bound(order: Order, target: int) -> int:
    bound = order.side.lesser(target, away_price(order))
    return order.side.strike - 1 if reaches_strike(order, bound) else bound


def reaches_strike(order: Order, price: int) -> bool:
    """Whether a market buy of a put would pay its strike or more. A limit is checked on entry."""
    return order.limit == NO_PRICE and NO_PRICE < order.side.strike <= price


def resting_price(market: Market, order: Order, target: int) -> int:
    """The target, a tick short of the away market, or ``NO_PRICE`` if the order may not rest."""
    away = away_price(order)
    if away == NO_PRICE or order.side.better(away, target):
        return target
    price = order.side.tick_behind(away, market.rules.ticks)
    return NO_PRICE if order.cancel_back or price > market.rules.max_price else price


def would_rest_at(market: Market, order: Order, without: Order | None) -> int:
    """Where entering would leave some of the order in the Book, or ``NO_PRICE``."""
    target = target_price(order, without)
    if target == NO_PRICE or order.is_immediate:
        return NO_PRICE
    left, is_cancelled = would_remain(order, trading_bound(order, target), without)
    if left == 0 or is_cancelled or (order.post_only and left < order.open):
        return NO_PRICE
    price = resting_price(market, order, target)
    return NO_PRICE if reaches_strike(order, price) else price
