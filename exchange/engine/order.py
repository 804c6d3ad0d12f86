"""One piece of trading interest: an order, a side of a quote, or a part in an auction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.engine.prices import NO_PRICE

if TYPE_CHECKING:
    from exchange.engine.book import Level, Side
    from exchange.engine.commands import Command
    from exchange.engine.firm import Firm
    from exchange.engine.timers import Timer

# Where an order is. It is in exactly one place, and `lifecycle.withdraw` takes it out of any.
NOWHERE: Final = 0  # entering, or done
BOOK: Final = 1
QUEUE: Final = 2
STOPS: Final = 3
CLOSE: Final = 4
WAITING: Final = 5
PAR: Final = 6
AUCTION: Final = 7
PLACE_NAMES: Final = ["", "book", "opening", "stop", "close", "session", "par", "auction"]


class Order:
    def __init__(
        self, firm: Firm, id: str, side: Side, capacity: str, quantity: int, limit: int
    ) -> None:
        self.firm = firm
        self.id = id
        self.side = side
        self.capacity = capacity
        self.is_customer = capacity == "C"
        self.is_market_maker = capacity == "M"
        self.is_quote = False
        self.kind = "order"  # or agency, contra or response
        self.auction_id = 0
        self.request: Command | None = None  # as first sent, to recognise a repeat

        self.quantity = quantity  # fills included
        self.filled = 0
        self.open = quantity
        self.limit = limit  # NO_PRICE: a market order
        self.stop = NO_PRICE  # cleared on election

        self.tif = "day"
        self.is_immediate = False
        self.expires_at_ms = 0
        self.expiry: Timer | None = None
        self.sessions = "rth"
        self.preferred: str | None = None
        self.display_quantity = 0
        self.iso = False
        self.post_only = False
        self.cancel_back = False
        self.self_trade: str | None = None
        self.par = False
        self.on_forced_open = "keep"

        self.place = NOWHERE
        self.time = 0  # priority: renewed whenever the order is booked, repriced or reloaded
        self.entered = 0  # when it first entered the Book, for Rule 5.34(a)(4)(E)
        self.par_since_ms = 0
        self.reference = NO_PRICE
        self.drill_price = NO_PRICE

        # Only while it is in the Book.
        self.price = NO_PRICE
        self.shown = 0
        self.is_held_back = False
        self.is_drilling = False
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None

    def display(self) -> int:
        """The size to show when it is booked or reloaded."""
        return min(self.display_quantity, self.open) if self.display_quantity else self.open


def time_of(order: Order) -> int:
    return order.time


def by_time(orders: list[Order]) -> list[Order]:
    """Sorts in place, and returns the list."""
    if len(orders) > 1:
        orders.sort(key=time_of)
    return orders
