"""The simulated market makers and away exchanges. They send only what has changed."""

import itertools
import zlib
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from exchange.demo.market import SIDES, Market, Top
from exchange.engine.commands import MAX_QUOTE_ENTRIES, AnyCommand, Away, Quote, QuoteEntry, Side
from exchange.engine.prices import dollars_or_none

BACKLOG_SERIES_A_STEP = 400
# In a larger chain one maker quotes the rest at first, and the others join as it trades.
SERIES_FOR_ALL_MAKERS = 1_500
AWAY_SLACK_TICKS = 5
SIZES = (10, 10, 15, 20, 20, 25, 30, 40, 50, 75)


class Sides(NamedTuple):
    """One maker's quote. A price of zero is no side."""

    bid: int
    bid_size: int
    ask: int
    ask_size: int


class Layout(NamedTuple):
    """Everything the simulated firms show in one series."""

    away_bid: int
    away_ask: int
    quotes: dict[str, Sides]

    def best(self, side: Side) -> tuple[int, int]:
        """The makers' best price on a side, and all their size there."""
        levels = [q[:2] if side == "buy" else q[2:] for q in self.quotes.values()]
        prices = [price for price, _ in levels if price]
        best = max(prices, default=0) if side == "buy" else min(prices, default=0)
        return best, sum(size for price, size in levels if best and price == best)


NOTHING = Layout(0, 0, {})


class Makers:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.shown: dict[str, Layout] = {}
        self.pinned_until_ms: dict[str, int] = {}
        self.backlog: dict[str, bool] = {}  # series not yet quoted -> whether all makers quote it
        self._mended: dict[str, Top] = {}
        self._sweep = itertools.cycle(market.options)
        self._pulls: dict[str, list[QuoteEntry]] = defaultdict(list)
        self._aways: list[Away] = []
        self._entries: dict[str, list[QuoteEntry]] = defaultdict(list)

    def start_over(self) -> None:
        """The book holds none of the quotes, as after a close."""
        self.shown.clear()
        self.pinned_until_ms.clear()
        self._mended.clear()
        self.quote_everything()

    def quote_everything(self) -> None:
        options = self.market.options
        self.shown = {series: layout for series, layout in self.shown.items() if series in options}
        self.backlog = {series: n < SERIES_FOR_ALL_MAKERS for n, series in enumerate(options)}
        self._sweep = itertools.cycle(options)

    def pin(self, series: str, layout: Layout, for_ms: int) -> None:
        """Show an unusual market, and leave it alone for a while."""
        self._show(series, layout)
        self.pinned_until_ms[series] = self.market.now_ms + for_ms

    def unpin(self, series: str) -> None:
        if self.pinned_until_ms.pop(series, None) is not None:
            self.requote(series, afresh=True)

    def usual_market(self, series: str) -> tuple[int, int]:
        """The bid and offer that others see from the makers, which may lag the underlying."""
        shown = self.shown.get(series, NOTHING)
        if shown.quotes and series not in self.pinned_until_ms:
            return shown.best("buy")[0], shown.best("sell")[0]
        return self.market.fair_market(series)

    def work(self, updates: int, held_still: Container[str]) -> None:
        """Carry on with the backlog, or else follow the underlying in a few series."""
        for series, until_ms in list(self.pinned_until_ms.items()):
            if until_ms <= self.market.now_ms:
                self.unpin(series)
        if self.backlog:
            for series in list(itertools.islice(self.backlog, BACKLOG_SERIES_A_STEP)):
                self.requote(series, by_all=self.backlog.pop(series))
            return
        popular = [option.series for option in self.market.pick(updates)]
        for series in dict.fromkeys([*popular, *itertools.islice(self._sweep, updates // 4)]):
            if series not in held_still:
                self.requote(series)

    def mend(self, series: str, top: Top) -> None:
        """Quote again where the book shows less than was sent: after a trade, or a cancel."""
        shown = self.shown.get(series, NOTHING)
        short = any(is_better(side, shown.best(side), top.best(side)) for side in SIDES)
        if not short:
            self._mended.pop(series, None)
        elif self._mended.get(series) != top:  # trying twice would be refused twice
            self._mended[series] = top
            self.requote(series, afresh=True, in_place=True)

    def requote(
        self, series: str, *, by_all: bool = True, afresh: bool = False, in_place: bool = False
    ) -> None:
        """``afresh`` sends even what seems unchanged; ``in_place`` keeps the present prices."""
        if series in self.pinned_until_ms or series not in self.market.options:
            return
        market, before = self.market, self.shown.get(series, NOTHING)
        bid, ask = self.usual_market(series) if in_place else market.fair_market(series)
        makers = market.makers if by_all else market.makers[:1]
        restless = market.rng.choice(makers) if makers else None
        habits = zlib.crc32(series.encode())
        quotes = {}
        for rank, efid in enumerate(makers):
            # The first maker sets the market; each other joins it or stands behind, by habit.
            low, high = self._widened(bid, ask, rank * (habits >> 2 * rank & 3 > 0))
            old = before.quotes.get(efid)
            if old is not None and (old.bid, old.ask) == (low, high) and efid != restless:
                quotes[efid] = old
            else:
                quotes[efid] = Sides(low, market.rng.choice(SIZES), high, market.rng.choice(SIZES))
        floor, ceiling = self._widened(bid, ask, AWAY_SLACK_TICKS)
        away = before.away_bid, before.away_ask
        if not (floor <= away[0] <= bid and ask <= away[1] <= ceiling):
            away = self._widened(bid, ask, 2)
        self._show(series, Layout(*away, quotes), afresh)

    def take_commands(self) -> list[AnyCommand]:
        """Pulls, then the away markets, then new quotes, so that none meets a stale price."""
        commands: list[AnyCommand] = [
            *self._as_quotes(self._pulls),
            *self._aways,
            *self._as_quotes(self._entries),
        ]
        self._pulls.clear()
        self._aways.clear()
        self._entries.clear()
        return commands

    def _widened(self, bid: int, ask: int, ticks: int) -> tuple[int, int]:
        for _ in range(ticks):
            bid, ask = self.market.ticks.floor(bid - 1), self.market.ticks.ceiling(ask + 1)
        return bid, ask

    def _show(self, series: str, layout: Layout, afresh: bool = False) -> None:
        before = self.shown.get(series)
        self.shown[series] = layout
        if before is None or before[:2] != layout[:2]:
            bid, ask = dollars_or_none(layout.away_bid), dollars_or_none(layout.away_ask)
            self._aways.append(Away(series=series, bid=bid, ask=ask))
        old_quotes = before.quotes if before else {}
        (best_bid, _), (best_ask, _) = layout.best("buy"), layout.best("sell")
        for efid in self.market.makers:
            old, new = old_quotes.get(efid), layout.quotes.get(efid)
            in_the_way = old is not None and (0 < old.ask <= best_bid or 0 < best_ask <= old.bid)
            if old is not None and (new is None or in_the_way):
                self._pulls[efid].append(QuoteEntry(series=series))
            if new is not None and (afresh or new != old):
                self._entries[efid].append(_entry(series, new))

    def _as_quotes(self, entries: dict[str, list[QuoteEntry]]) -> list[Quote]:
        return [
            Quote(id=self.market.new_id(), efid=efid, quotes=rows[at : at + MAX_QUOTE_ENTRIES])
            for efid, rows in entries.items()
            for at in range(0, len(rows), MAX_QUOTE_ENTRIES)
        ]


def is_better(side: Side, one: tuple[int, int], other: tuple[int, int]) -> bool:
    """Whether a price and size beat another: by price, or by size at the same price."""
    if not one[0] or not other[0]:
        return bool(one[0])
    if one[0] == other[0]:
        return one[1] > other[1]
    return (one[0] > other[0]) == (side == "buy")


def _entry(series: str, sides: Sides) -> QuoteEntry:
    return QuoteEntry(
        series=series,
        bid=dollars_or_none(sides.bid),
        bid_size=sides.bid_size if sides.bid else None,
        ask=dollars_or_none(sides.ask),
        ask_size=sides.ask_size if sides.ask else None,
    )
