"""One engine's run through the commands, counted as it goes."""

from collections import Counter, defaultdict
from typing import Any

from exchange.engine import commands
from exchange.engine.book import NOT_TRIGGERED, OPEN
from exchange.engine.core import Engine
from exchange.engine.events import (
    Accepted,
    AnyEvent,
    AuctionEnded,
    AuctionStarted,
    Canceled,
    Opened,
    Rejected,
    Trade,
)
from exchange.engine.prices import NO_PRICE, cents
from exchange.engine.symbols import compact

SHARES_A_CONTRACT = 100

# Only these give a series its trigger, or take it away without an opening.
_TRIGGERS = {commands.SetSession, commands.Resume, commands.ListSeries}
_RETRIGGERS = _TRIGGERS | {commands.Halt, commands.Recover, commands.DelistSeries}


class Tally:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.trades = 0
        self.auctions = 0
        self.firms: Counter[str] = Counter()
        self.capacities: Counter[str] = Counter()
        self.steps: Counter[str] = Counter()
        self.contracts_at: Counter[int] = Counter()
        self.rejections: Counter[str] = Counter()
        self.cancellations: Counter[str] = Counter()
        self.openings: Counter[str] = Counter()
        self.waits_ms: Counter[int] = Counter()
        # For aim, sam and marketable: contracts, those better and worse, and the cents saved.
        self.improvement: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._given_up = 0
        self._triggered: dict[str, int] = {}
        self._running = {each.id: each.notice for each in engine.market.auctions.values()}
        # The far side of the NBBO that each marketable order found, by EFID and id.
        self._arrivals: dict[tuple[str, str], int] = {}
        self._find_triggers(None)

    @property
    def not_opened(self) -> int:
        """Triggers that were taken away, or still stood at the end, with no opening."""
        return self._given_up + len(self._triggered)

    def apply(self, command: commands.AnyCommand) -> list[AnyEvent]:
        """Timers run first and apart, so that an order is measured by the market it met."""
        engine, kind = self.engine, type(command)
        events: list[AnyEvent] = []
        due_ms = engine.next_deadline_ms()
        at_ms = max(command.at_ms or 0, engine.now_ms)
        if due_ms is not None and due_ms <= at_ms and kind is not commands.Recover:
            events = self._count(engine.apply(commands.Tick(at_ms=at_ms)), False)
        far = self._far_price(command) if type(command) is commands.NewOrder else NO_PRICE
        own = engine.apply(command)
        for event in own:
            if type(event) is Accepted and event.kind != "quote":
                self._arrivals.pop((event.efid, event.id), None)
                if far:
                    self._arrivals[event.efid, event.id] = far
        self._count(own, kind in _TRIGGERS)
        if kind in _RETRIGGERS:
            self._find_triggers(getattr(command, "series", None))
        return events + own

    def _far_price(self, order: commands.NewOrder) -> int:
        """The price that the order could trade at on arrival, if it could."""
        series = self.engine.market.series.get(compact(order.series))
        if series is None or series.state != OPEN or order.stop_price or order.tif == "cls":
            return NO_PRICE
        side = series.side(order.side)
        far = side.opposite.national(order.iso)
        return NO_PRICE if order.price and side.better(far, cents(order.price)) else far

    def _count(self, events: list[AnyEvent], is_trigger: bool) -> list[AnyEvent]:
        for event in events:
            if type(event) is Trade:
                self._count_trade(event)
            elif type(event) is Canceled:
                self.cancellations[event.code] += 1
            elif type(event) is Rejected:
                self.rejections[event.code] += 1
            elif type(event) is Opened:
                self.openings[event.how] += 1
                since_ms = None if is_trigger else self._triggered.pop(event.series, None)
                self.waits_ms[0 if since_ms is None else event.at_ms - since_ms] += 1
            elif type(event) is AuctionStarted:
                self.auctions += 1
                self._running[event.auction_id] = event
            elif type(event) is AuctionEnded:
                del self._running[event.auction_id]
        return events

    def _count_trade(self, trade: Trade) -> None:
        self.trades += 1
        self.steps[trade.reason] += trade.quantity
        self.contracts_at[trade.at_ms] += trade.quantity
        self.firms[trade.buy_efid] += trade.quantity
        self.firms[trade.sell_efid] += trade.quantity
        self.capacities[trade.buy_capacity] += trade.quantity
        self.capacities[trade.sell_capacity] += trade.quantity
        if notice := self._running.get(trade.auction_id or 0):
            far = notice.nbo if notice.side == "buy" else notice.nbb
            self._measure(notice.mechanism, notice.side, cents(far or "0"), trade)
            return
        for side, key, is_quote in (
            ("buy", (trade.buy_efid, trade.buy_id), trade.buy_quote),
            ("sell", (trade.sell_efid, trade.sell_id), trade.sell_quote),
        ):
            if not is_quote and key in self._arrivals:
                self._measure("marketable", side, self._arrivals[key], trade)

    def _measure(self, kind: str, side: str, far: int, trade: Trade) -> None:
        if far != NO_PRICE:
            saved = (far - cents(trade.price)) * (1 if side == "buy" else -1)
            counts = self.improvement[kind]
            counts["contracts"] += trade.quantity
            counts["better"] += trade.quantity if saved > 0 else 0
            counts["worse"] += trade.quantity if saved < 0 else 0
            counts["cents"] += saved * trade.quantity * SHARES_A_CONTRACT

    def _find_triggers(self, named: Any) -> None:
        listed = self.engine.market.series
        symbols = [compact(named)] if isinstance(named, str) else {*listed, *self._triggered}
        for symbol in symbols:
            at_ms = listed[symbol].triggered_at_ms if symbol in listed else NOT_TRIGGERED
            if self._triggered.pop(symbol, at_ms) != at_ms:
                self._given_up += 1
            if at_ms != NOT_TRIGGERED:
                self._triggered[symbol] = at_ms
