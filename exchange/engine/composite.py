"""Rule 5.31(a) and (e)(1): the Composite Market, its width check and the Opening Collar."""

from typing import Final

from exchange.engine.book import Series, Side
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, Ticks
from exchange.engine.rules import ClassRules

UNLIMITED: Final = 10**12
"""Where a market buy stands among limit prices. A market sell stands at -1."""


class Composite:
    """The best of the quotes here and the away market. Orders do not count."""

    def __init__(self, series: Series, rules: ClassRules) -> None:
        self.bid = _best(series.bids)
        self.ask = _best(series.asks)
        self.max_width = rules.max_composite_width.amount(self.bid)
        self.low = NO_PRICE  # the collar, if there is one
        self.high = NO_PRICE
        if self.ask == NO_PRICE:
            self.condition = "no_composite"
        elif self.bid > self.ask:
            self.condition = "crossed"
        else:
            passes = self.ask - self.bid <= self.max_width or self._is_calm(series, rules.ticks)
            self.condition = "would_open" if passes else "too_wide"
            self._set_collar(rules)

    def _is_calm(self, series: Series, ticks: Ticks) -> bool:
        """(e)(1)(B): only market makers lean across the midpoint, and nothing could trade."""
        highest_buy, lowest_sell = -UNLIMITED, UNLIMITED + 1
        for order in series.queue:
            price = rotation_price(order, ticks)
            if not order.is_market_maker and order.side.better(2 * price, self.bid + self.ask):
                return False
            if not order.side.is_buy:
                lowest_sell = min(lowest_sell, price)
            elif price != NO_PRICE:
                highest_buy = max(highest_buy, price)
        return highest_buy < lowest_sell

    def _set_collar(self, rules: ClassRules) -> None:
        width = rules.opening_collar.amount(self.bid)
        low = rules.ticks.ceiling((self.bid + self.ask - width + 1) // 2)
        high = max(rules.ticks.floor((self.bid + self.ask + width) // 2), rules.ticks.lowest)
        high = min(high, rules.max_price)
        if low <= high:
            self.low = low
            self.high = high


def rotation_price(order: Order, ticks: Ticks) -> int:
    """The order's limit in a rotation, where a put's market buy stops a tick below the strike."""
    if order.limit != NO_PRICE:
        return order.limit
    if order.side.strike != NO_PRICE:
        return ticks.floor(order.side.strike - 1)
    return UNLIMITED if order.side.is_buy else -1


def _best(side: Side) -> int:
    best = side.away
    for quote in side.quotes.values():
        best = side.greater(best, quote.limit)
    return best
