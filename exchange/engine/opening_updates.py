"""Opening auction updates: what a queuing series would do if it opened now."""

from msgspec import structs

from exchange.engine.book import Series
from exchange.engine.composite import Composite
from exchange.engine.events import OpeningUpdate
from exchange.engine.market import Market
from exchange.engine.opening_price import opening_price, willing
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, dollars, dollars_or_none
from exchange.engine.timers import OPENING_UPDATE


def schedule(market: Market, series: Series) -> None:
    """Updates fall on a beat that starts with the queuing. A series left alone keeps no timer."""
    if series.update_timer is None:
        period_ms = market.rules.opening_update_ms
        wait_ms = period_ms - (market.now_ms - series.queuing_since_ms) % period_ms
        series.update_timer = market.timers.set(market.now_ms + wait_ms, OPENING_UPDATE, series)


def stop(market: Market, series: Series) -> None:
    market.timers.cancel(series.update_timer)
    series.update_timer = None
    series.last_update = None


def publish(market: Market, series: Series) -> None:
    """Send an update if it differs from the last one."""
    update = expected_opening(market, series, with_reserve=False)
    last = series.last_update
    if last is None or structs.replace(last, at_ms=update.at_ms) != update:
        series.last_update = update
        market.events.append(update)


def expected_opening(market: Market, series: Series, with_reserve: bool) -> OpeningUpdate:
    """Prices always count reserve. The contracts shown to the public never do."""
    rules = market.rules
    ticks = rules.ticks
    composite = Composite(series, rules)
    orders = list(series.queue)
    has_composite = composite.ask != NO_PRICE
    mid_twice = composite.bid + composite.ask if has_composite else 0
    uncollared = opening_price(orders, ticks, ticks.lowest, rules.max_price, mid_twice)
    price = NO_PRICE
    if composite.low != NO_PRICE and uncollared != NO_PRICE:
        price = opening_price(orders, ticks, composite.low, composite.high, mid_twice)
    at = price or uncollared
    return OpeningUpdate(
        market.now_ms,
        series.symbol,
        composite.condition,
        dollars_or_none(price),
        dollars_or_none(uncollared),
        _contracts(willing(orders, ticks, True, at), with_reserve) if at else 0,
        _contracts(willing(orders, ticks, False, at), with_reserve) if at else 0,
        dollars(composite.bid) if has_composite else dollars_or_none(composite.bid),
        dollars_or_none(composite.ask),
        dollars_or_none(composite.low),
        dollars_or_none(composite.high),
        dollars(composite.max_width) if has_composite else None,
    )


def _contracts(orders: list[Order], with_reserve: bool) -> int:
    return sum(order.open if with_reserve else order.display() for order in orders)
