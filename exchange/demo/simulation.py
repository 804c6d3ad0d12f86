"""The simulated firms of one class. Show it the market; it says what they send next.

It reads what any bot could, and takes the class's state and rules from the book before every
step, so the firms stop, start and change ticks as staff decide.
"""

import datetime
import random
from collections.abc import Iterable, Mapping
from typing import Any

from exchange.demo import auctions
from exchange.demo.customers import Dealer, customer_orders
from exchange.demo.makers import Makers
from exchange.demo.market import Market, Pace, Top
from exchange.demo.opening import OpeningReplay
from exchange.demo.protections import Protections
from exchange.demo.universe import SIMULATED_FIRMS, DemoClass
from exchange.demo.valuation import value_series
from exchange.engine.commands import AnyCommand, MassCancel, Resume

QUOTE_UPDATES_A_SECOND = 10
ORDERS_A_SECOND = 1.2
FIRST_ORDERS = 60  # so that the tape and the last prices are not blank
DRILL_GAP_MS = 45_000
PAR_GAP_MS = 60_000
# The public quote lags what the firms have sent. They judge a series this long after it changed.
SETTLE_MS = 500
LONGEST_STEP_MS = 1_000


class Simulation:
    def __init__(
        self,
        spec: DemoClass,
        file_markets: Mapping[str, tuple[int, int]],
        rng: random.Random,
        id_prefix: str,
    ) -> None:
        self.market = market = Market(spec, rng, id_prefix)
        self.makers = Makers(market)
        self.replay_wanted = False
        self._file_markets = file_markets
        self._dealer = Dealer(market, self.makers)
        self._protections = Protections(market, self.makers)
        self._replay = OpeningReplay(market, self.makers)
        self._auction_pace = Pace(market, spec.auction_gap_ms, 1_000)
        self._par_pace = Pace(market, PAR_GAP_MS, 1_500)
        self._drill_pace = Pace(market, DRILL_GAP_MS, 6_000)
        self._changed_at_ms: dict[str, int] = {}
        self._first_orders = FIRST_ORDERS
        self._must_clear = True

    def list_series(self, series: Iterable[str], today: datetime.date) -> None:
        self.market.set_options(value_series(self.market.spec, series, self._file_markets, today))
        self.makers.quote_everything()

    def see_tops(self, rows: Iterable[dict[str, Any]]) -> None:
        for row in rows:
            self.market.tops[row["series"]] = Top.from_row(row)
            self._changed_at_ms.setdefault(row["series"], self.market.now_ms)

    def answer(self, notice: dict[str, Any]) -> list[AnyCommand]:
        """The responses to an ``auction_started``."""
        return list(auctions.responses(self.makers, notice)) if self.market.settings else []

    def lose_track(self) -> None:
        """Commands may or may not have arrived: clear the firms' interest and quote again."""
        self._must_clear = True

    def step(
        self, now_ms: int, status: dict[str, Any], locked_out: frozenset[str], pace: float = 1
    ) -> list[AnyCommand]:
        """``pace`` scales the routine quotes and orders."""
        market = self.market
        elapsed_ms = min(max(now_ms - market.now_ms, 0), LONGEST_STEP_MS)
        market.now_ms = now_ms
        market.underlying.advance(elapsed_ms)
        commands = self._follow_staff(status, locked_out)
        if is_replay := self.replay_wanted:
            self.replay_wanted = False
            commands += self._replay.begin()
        else:
            commands += self._replay.carry_on()
        if market.session != "closed" and not is_replay:
            commands += self._trade(elapsed_ms / 1000 * pace)
        commands += self.makers.take_commands()
        return [c for c in commands if getattr(c, "efid", None) not in locked_out]

    def _follow_staff(self, status: dict[str, Any], locked_out: frozenset[str]) -> list[AnyCommand]:
        market = self.market
        was_closed = market.session == "closed"
        terms = market.makers, market.settings.get("ticks")
        market.set_status(status, locked_out)
        commands: list[AnyCommand] = []
        if status["halt_reason"] == "outage":
            commands.append(Resume())
            self._must_clear = True
        if self._must_clear or terms != (market.makers, market.settings["ticks"]):
            firms = SIMULATED_FIRMS if self._must_clear else terms[0]
            commands += [MassCancel(efid=efid) for efid in firms]
            self._must_clear = False
            self.makers.start_over()
        elif was_closed and market.session != "closed":
            self.makers.start_over()
        return commands

    def _trade(self, seconds: float) -> list[AnyCommand]:
        market, makers = self.market, self.makers
        self._review_changes()
        commands: list[AnyCommand] = []
        # An auction goes first, while the NBBO is still the one that its stop was set by.
        is_due = market.is_trading and self._auction_pace.is_due()
        if is_due and (cross := auctions.new_auction(market)):
            self._auction_pace.done()
            commands.append(cross)
        if not market.halted:
            commands += self._dealer.orders()
            commands += customer_orders(market, self._orders_due(seconds))
        if market.is_trading:
            for pace, scene in (
                (self._par_pace, self._protections.par_order),
                (self._drill_pace, self._protections.drill_through),
            ):
                if pace.is_due() and (orders := scene()):
                    pace.done()
                    commands += makers.take_commands() + orders
        commands += makers.take_commands()
        # A series that has just changed may hold an order that the dealer has yet to notice.
        held_still = self._dealer.awaited_series() | self._changed_at_ms.keys()
        makers.work(self._some(QUOTE_UPDATES_A_SECOND * seconds), held_still)
        return commands

    def _review_changes(self) -> None:
        market = self.market
        for series, at_ms in list(self._changed_at_ms.items()):
            if at_ms + SETTLE_MS > market.now_ms:
                break
            del self._changed_at_ms[series]
            top = market.open_top(series)
            if top is not None and series in self.makers.shown:
                self._dealer.notice(series, top)
                self.makers.mend(series, top)

    def _orders_due(self, seconds: float) -> int:
        most_popular = next(iter(self.market.options), "")
        top = self.market.open_top(most_popular)
        burst = min(self._first_orders, FIRST_ORDERS // 3) if top is not None and top.ask else 0
        self._first_orders -= burst
        return burst + self._some(ORDERS_A_SECOND * seconds)

    def _some(self, mean: float) -> int:
        """A whole number whose average is ``mean``."""
        return int(mean + self.market.rng.random())
