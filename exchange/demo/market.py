"""One class as the simulated firms know it: its rules, its public quotes and their own values."""

import itertools
import math
import random
from typing import Any, NamedTuple

from exchange.demo.universe import MAKERS, DemoClass
from exchange.demo.valuation import Option, Underlying
from exchange.engine.commands import Capacity, NewOrder, Side
from exchange.engine.prices import Ticks, cents, dollars

TRADING_SESSIONS = ("gth", "rth", "curb")
# Against 1 for the whole class.
WATCHED_EXPIRY_WEIGHT = 2.0
WATCHED_SERIES_WEIGHT = 0.3
SIDES: tuple[Side, Side] = ("buy", "sell")
OPPOSITE: dict[str, Side] = {"buy": "sell", "sell": "buy"}


class Top(NamedTuple):
    """A row of the top-of-book stream, in cents. Zero is a missing side."""

    is_open: bool
    bid: int
    bid_size: int
    ask: int
    ask_size: int
    away_bid: int
    away_ask: int
    volume: int

    @classmethod
    def from_row(cls, row: dict[str, Any]) -> "Top":
        bid, ask, away_bid, away_ask = (
            cents(row[name] or "0") for name in ("bid", "ask", "away_bid", "away_ask")
        )
        sizes = row["bid_size"] or 0, row["ask_size"] or 0
        is_open = row["state"] == "open"
        return cls(is_open, bid, sizes[0], ask, sizes[1], away_bid, away_ask, row["volume"])

    def best(self, side: Side) -> tuple[int, int]:
        return (self.bid, self.bid_size) if side == "buy" else (self.ask, self.ask_size)

    def nbbo(self) -> tuple[int, int]:
        return max(self.bid, self.away_bid), min(filter(None, (self.ask, self.away_ask)), default=0)


class Market:
    def __init__(self, spec: DemoClass, rng: random.Random, id_prefix: str) -> None:
        self.spec = spec
        self.rng = rng
        self.underlying = Underlying(spec, rng)
        self.now_ms = 0
        self.session = "closed"
        self.halted = False
        self.settings: dict[str, Any] = {}
        self.ticks = Ticks("standard")
        self.locked_out: frozenset[str] = frozenset()
        self.makers: tuple[str, ...] = ()
        self.options: dict[str, Option] = {}
        self.tops: dict[str, Top] = {}
        self._watched: frozenset[str] = frozenset()
        self._ranked: list[Option] = []
        self._weights: list[float] = []
        self._ids = (f"{id_prefix}-{number}" for number in itertools.count(1))

    def set_options(self, options: list[Option]) -> None:
        self.options = {option.series: option for option in options}
        self.tops = {series: top for series, top in self.tops.items() if series in self.options}
        self._ranked = options
        self._weigh()

    def set_watched(self, watched: frozenset[str]) -> None:
        """Expiries and series that are on somebody's screen get most of the activity."""
        if watched != self._watched:
            self._watched = watched
            self._weigh()

    def _weigh(self) -> None:
        everything = sum(option.popularity for option in self._ranked)
        by_expiry = dict.fromkeys(self._watched, 0.0)
        for option in self._ranked:
            if option.expiry in by_expiry:
                by_expiry[option.expiry] += option.popularity
        self._weights = list(
            itertools.accumulate(
                option.popularity / everything
                + WATCHED_EXPIRY_WEIGHT * option.popularity / by_expiry.get(option.expiry, math.inf)
                + WATCHED_SERIES_WEIGHT * (option.series in self._watched)
                for option in self._ranked
            )
        )

    def set_status(self, status: dict[str, Any], locked_out: frozenset[str]) -> None:
        self.session = status["session"]
        self.halted = status["halted"]
        self.settings = status["settings"]
        self.ticks = Ticks(self.settings["ticks"])
        self.locked_out = locked_out
        appointed = {row["efid"] for row in self.settings["appointments"]}
        self.makers = tuple(efid for efid in MAKERS if efid in appointed - locked_out)

    @property
    def is_trading(self) -> bool:
        return self.session in TRADING_SESSIONS and not self.halted

    def pick(self, count: int) -> list[Option]:
        """Series drawn by popularity, which may repeat."""
        if not self._ranked:
            return []
        return self.rng.choices(self._ranked, cum_weights=self._weights, k=count)

    def open_top(self, series: str) -> Top | None:
        top = self.tops.get(series)
        return top if top is not None and top.is_open else None

    def fair_market(self, series: str) -> tuple[int, int]:
        """The bid and offer that the firms would make now, on valid ticks."""
        bid, ask = self.options[series].market(self.underlying.move)
        low = self.nearest_tick(bid)
        return low, max(self.nearest_tick(ask), self.ticks.ceiling(low + 1))

    def fair_value(self, series: str) -> int:
        return round(sum(self.options[series].market(self.underlying.move)) / 2)

    def nearest_tick(self, price: float) -> int:
        step = self.ticks.step(int(price))
        return max(round(price / step) * step, 0)

    def table(self, name: str, price: int) -> int:
        """The amount that one of the class's tables gives for a price."""
        return cents([amount for start, amount in self.settings[name] if cents(start) <= price][-1])

    def new_id(self) -> str:
        return next(self._ids)

    def order(
        self,
        efid: str,
        capacity: Capacity,
        series: str,
        side: Side,
        quantity: int,
        price: int | None,
        *,
        life_ms: int | None = None,
        **instructions: Any,
    ) -> NewOrder:
        """With ``life_ms`` the order expires by itself, so the firms leave no litter behind."""
        if life_ms is not None:
            instructions.update(tif="gtd", expires_at_ms=self.now_ms + life_ms)
        return NewOrder(
            id=self.new_id(),
            efid=efid,
            capacity=capacity,
            series=series,
            side=side,
            quantity=min(quantity, self.settings["max_order_size"]),
            price=None if price is None else dollars(price),
            sessions="rth" if self.session in ("rth_queuing", "rth") else "all",
            **instructions,
        )


class Pace:
    """Says when something that happens now and then is next due."""

    def __init__(self, market: Market, mean_gap_ms: int, first_after_ms: int) -> None:
        self._market = market
        self._mean_gap_ms = mean_gap_ms
        self._first_after_ms = first_after_ms
        self._due_ms: int | None = None

    def is_due(self) -> bool:
        if self._due_ms is None:
            self._due_ms = self._market.now_ms + self._first_after_ms
        return self._market.now_ms >= self._due_ms

    def done(self) -> None:
        gap_ms = self._mean_gap_ms * self._market.rng.uniform(0.7, 1.3)
        self._due_ms = self._market.now_ms + round(gap_ms)
