"""One series' Book: two sides, each a ladder of price levels, each a line of orders by time.

The rules are written once, for a buy. ``Side`` turns their comparisons round for a sell.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, Ticks
from exchange.engine.symbols import parse_symbol

if TYPE_CHECKING:
    from exchange.engine.auction import Auction
    from exchange.engine.drill_through import Process
    from exchange.engine.events import OpeningUpdate
    from exchange.engine.timers import Timer

CLOSED: Final = 0
QUEUING: Final = 1
OPEN: Final = 2
STATE_NAMES: Final = ["closed", "queuing", "open"]
NOT_TRIGGERED: Final = -1


class Level:
    """The orders at one price. They are linked, so that a cancel never scans the line."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.first: Order | None = None
        self.last: Order | None = None
        self.shown = 0
        self.open = 0  # reserve included
        self.market_makers = 0
        self.customers: dict[Order, None] = {}

    def append(self, order: Order) -> None:
        order.level = self
        order.ahead = self.last
        if self.last is None:
            self.first = order
        else:
            self.last.behind = order
        self.last = order
        self.shown += order.shown
        self.open += order.open
        if order.is_customer:
            self.customers[order] = None
        elif order.is_market_maker:
            self.market_makers += 1

    def remove(self, order: Order) -> None:
        if order.ahead is None:
            self.first = order.behind
        else:
            order.ahead.behind = order.behind
        if order.behind is None:
            self.last = order.ahead
        else:
            order.behind.ahead = order.ahead
        order.level = None
        order.ahead = None
        order.behind = None
        self.shown -= order.shown
        self.open -= order.open
        if order.is_customer:
            del self.customers[order]
        elif order.is_market_maker:
            self.market_makers -= 1

    def orders(self) -> list[Order]:
        orders = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders


class Side:
    """The bids or the offers of a series."""

    opposite: Side

    def __init__(self, series: Series, is_buy: bool, strike: int) -> None:
        self.series = series
        self.is_buy = is_buy
        self.name = "buy" if is_buy else "sell"
        self.strike = strike  # set only for the bids of a put, which must stay below it
        self.levels: list[Level] = []  # worst first, so that the best is cheap to add and drop
        self.best = NO_PRICE
        self.away = NO_PRICE
        self.quotes: dict[str, Order] = {}
        self.held_back: dict[Order, None] = {}
        self.stops: list[tuple[int, int, Order]] = []  # the next to be elected is last
        self.process: Process | None = None

    def better(self, price: int, other: int) -> bool:
        """Whether ``price`` is the more aggressive: for a buy, the higher."""
        return price > other if self.is_buy else price < other

    def lesser(self, price: int, other: int) -> int:
        """The less aggressive of two prices, either of which may be missing."""
        if price == NO_PRICE or (other != NO_PRICE and self.better(price, other)):
            return other
        return price

    def greater(self, price: int, other: int) -> int:
        """The more aggressive of two prices, either of which may be missing."""
        if price == NO_PRICE or (other != NO_PRICE and self.better(other, price)):
            return other
        return price

    def forward(self, price: int, amount: int) -> int:
        """``price`` made more aggressive by ``amount``."""
        return price + amount if self.is_buy else price - amount

    def tick_behind(self, price: int, ticks: Ticks) -> int:
        """The nearest tick less aggressive than ``price``, or ``NO_PRICE``."""
        return ticks.floor(price - 1) if self.is_buy else ticks.ceiling(price + 1)

    def national(self, iso: bool = False, without: Order | None = None) -> int:
        """This side of the NBBO: as an ``iso`` sees it, or as if ``without`` were gone."""
        best = self.best
        if without is not None:
            level = without.level
            if level is not None and level is self.top() and level.first is level.last:
                best = self.levels[-2].price if len(self.levels) > 1 else NO_PRICE
        return best if iso else self.greater(best, self.away)

    def top(self) -> Level | None:
        return self.levels[-1] if self.levels else None

    def has_customer_at(self, price: int) -> bool:
        level = self.level_at(price)
        return level is not None and len(level.customers) > 0

    def level_at(self, price: int) -> Level | None:
        index = self._position(price)
        if index < len(self.levels) and self.levels[index].price == price:
            return self.levels[index]
        return None

    def add(self, order: Order) -> None:
        index = self._position(order.price)
        if index == len(self.levels):
            self.levels.append(Level(order.price))
            self.best = order.price
        elif self.levels[index].price != order.price:
            self.levels.insert(index, Level(order.price))
        self.levels[index].append(order)

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None
        level.remove(order)
        if level.first is None:
            self.levels.pop(self._position(level.price))
            self.best = self.levels[-1].price if self.levels else NO_PRICE

    def orders(self) -> list[Order]:
        """Best price first, then by time."""
        return [order for level in reversed(self.levels) for order in level.orders()]

    def queued(self) -> list[Order]:
        """This side of the Queuing Book: market orders, then best price first, then by time."""
        orders = [order for order in self.series.queue if order.side is self]
        return sorted(orders, key=self._queue_rank)

    def _queue_rank(self, order: Order) -> tuple[bool, int, int]:
        return order.limit != NO_PRICE, -order.limit if self.is_buy else order.limit, order.time

    def _position(self, price: int) -> int:
        """Where the level for ``price`` is or would go."""
        low, high = 0, len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.better(price, self.levels[middle].price):
                low = middle + 1
            else:
                high = middle
        return low


class Series:
    def __init__(self, symbol: str) -> None:
        contract = parse_symbol(symbol)
        self.symbol = symbol
        self.expiry: str = contract.expiry.isoformat()
        strike = (contract.strike_mills + 9) // 10 if contract.is_put else NO_PRICE
        self.bids = Side(self, True, strike)
        self.asks = Side(self, False, NO_PRICE)
        self.bids.opposite = self.asks
        self.asks.opposite = self.bids

        self.state = CLOSED
        self.is_halted = False
        self.queue: dict[Order, None] = {}  # the Queuing Book
        self.queuing_since_ms = 0
        self.triggered_at_ms = NOT_TRIGGERED
        self.forced_timer: Timer | None = None
        self.update_timer: Timer | None = None
        self.last_update: OpeningUpdate | None = None

        self.closers: dict[Order, None] = {}  # `cls` orders being held
        self.auctions: list[Auction] = []  # in the order they began

        self.last = NO_PRICE
        self.volume = 0
        self.rth_last = NO_PRICE
        self.high = NO_PRICE  # of the trades since stops were last looked at
        self.low = NO_PRICE
        self.closing_bid = NO_PRICE
        self.closing_ask = NO_PRICE

        self.is_touched = False
        self.is_changed = False

    def side(self, name: str) -> Side:
        return self.bids if name == "buy" else self.asks
