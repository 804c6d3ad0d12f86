"""The whole state of one class, which every rule works on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from exchange.engine.book import Series
from exchange.engine.events import AnyEvent
from exchange.engine.firm import Firm
from exchange.engine.order import Order, by_time
from exchange.engine.rules import ClassRules
from exchange.engine.settings import DEFAULTS
from exchange.engine.symbols import compact
from exchange.engine.timers import Timer, Timers

if TYPE_CHECKING:
    from exchange.engine.auction import Auction


class Refusal(Exception):
    """A command breaks a rule. Raised before the command has changed anything."""

    def __init__(self, code: str, message: str, rule: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.rule = rule


def cited(message: str, rule: str | None) -> str:
    return message if rule is None else f"{message} (Rule {rule})"


class Market:
    def __init__(self) -> None:
        self.is_configured = False
        self.rules = ClassRules({"symbol": "", **DEFAULTS})
        self.series: dict[str, Series] = {}
        self.firms: dict[str, Firm] = {}
        self.auctions: dict[int, Auction] = {}
        self.par: dict[Order, None] = {}
        self.compression_rounds: set[int] = set()

        self.session = "closed"
        self.is_rth = False
        self.halt_reason: str | None = None  # while the class as a whole is halted
        self.has_closed = False  # whether any RTH has ended, leaving closing markets
        self.closes_at_ms: int | None = None
        self.closing_timer: Timer | None = None
        self.is_closing = False  # whether `cls` orders are due

        self.now_ms = 0
        self.timers = Timers()
        self.arrivals = 0
        self.last_trade_id = 0
        self.last_auction_id = 0

        # Work in hand, empty between commands.
        self.events: list[AnyEvent] = []
        self.touched: list[Series] = []
        self.tripped: dict[Firm, str] = {}

        # For observers. Neither affects an outcome.
        self.changed: list[Series] = []
        self.notes: list[dict[str, Any]] | None = None

    def next_time(self) -> int:
        self.arrivals += 1
        return self.arrivals

    def touch(self, series: Series) -> None:
        """Have ``series`` looked at again once the command in hand has finished."""
        if not series.is_touched:
            series.is_touched = True
            self.touched.append(series)

    def find_series(self, symbol: str) -> Series:
        series = self.series.get(symbol)
        if series is None:
            series = self.series.get(compact(symbol))
            if series is None:
                raise Refusal("unknown_series", f"{symbol} is not listed in {self.rules.symbol}")
        return series

    def chosen_series(self, symbol: str | None) -> list[Series]:
        """The series named, or with none, the whole class."""
        return list(self.series.values()) if symbol is None else [self.find_series(symbol)]

    def firm(self, efid: str) -> Firm:
        firm = self.firms.get(efid)
        if firm is None:
            firm = self.firms[efid] = Firm(efid)
        return firm

    def working_orders(self) -> list[Order]:
        return by_time([order for firm in self.firms.values() for order in firm.working.values()])
