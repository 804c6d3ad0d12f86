"""Taking an incoming order through the prices on the other side, best first."""

from exchange.engine.allocation import allocate
from exchange.engine.book import Level
from exchange.engine.lifecycle import cancel
from exchange.engine.market import Market
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, dollars


def would_trade(order: Order, bound: int) -> bool:
    best = order.side.opposite.best
    return best != NO_PRICE and not order.side.better(best, bound)


def match(market: Market, order: Order, bound: int) -> None:
    """Trade up to ``bound``. Self-trade prevention, or the rule for quotes, may end the order."""
    levels = order.side.opposite.levels
    while order.open and would_trade(order, bound):
        level = levels[-1]
        if order.is_quote and level.market_makers:
            why = f"a quote may not trade at {dollars(level.price)}, where a market maker rests"
            cancel(market, order, "market_maker_interest", why)
            return
        own = _own_interest(order, level)
        if not own:
            allocate(market, order, level)
            continue
        why = f"it would have traded with the same EFID at {dollars(level.price)}"
        for loser in [order] if order.self_trade == "cancel_newest" else own:
            cancel(market, loser, "self_trade", why)


def would_remain(order: Order, bound: int, without: Order | None = None) -> tuple[int, bool]:
    """What ``match`` would leave, were ``without`` gone, and whether it would cancel that."""
    left = order.open
    for level in reversed(order.side.opposite.levels):
        if left <= 0 or order.side.better(level.price, bound):
            break
        available = level.open
        market_makers = level.market_makers
        if without is not None and without.level is level:
            available -= without.open
            market_makers -= 1 if without.is_market_maker else 0
        own = _own_interest(order, level)
        if (order.is_quote and market_makers) or (own and order.self_trade == "cancel_newest"):
            return left, True
        for resting in own:
            available -= resting.open
        left -= available
    return max(left, 0), False


def _own_interest(order: Order, level: Level) -> list[Order]:
    if order.self_trade is None:
        return []
    return [resting for resting in level.orders() if resting.firm is order.firm]
