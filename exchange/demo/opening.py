"""A replayed opening (Rule 5.31), in which some series stick until staff see to them."""

import itertools

from exchange.demo.makers import NOTHING, Layout, Makers, Sides
from exchange.demo.market import Market
from exchange.demo.universe import PROFESSIONAL, RETAIL
from exchange.engine.commands import AnyCommand, NewOrder, Resume, SetSession

QUEUING_MS = 8_000
# If nobody mends them, the firms do, so that an unattended demo gets its whole chain back.
STUCK_FOR_MS = 15 * 60_000
SERIES_WITH_ORDERS = 40
# Multiples of the permitted width, so that each widening of the table opens a few more.
TOO_WIDE = (1.2, 1.2, 1.4, 1.4, 1.6, 1.8, 2.0, 2.5)
CROSSED = 2
NO_COMPOSITE = 2
LEAST_VALUE = 100


class OpeningReplay:
    def __init__(self, market: Market, makers: Makers) -> None:
        self._market = market
        self._makers = makers
        self._trigger_at_ms: int | None = None
        self._stuck: dict[str, bool] = {}  # series -> whether it has been seen queuing

    def begin(self) -> list[AnyCommand]:
        """Close the class, and queue it again with quotes and orders."""
        market, makers = self._market, self._makers
        commands: list[AnyCommand] = []
        if market.session != "closed":
            commands.append(SetSession(state="closed"))
        commands += [SetSession(state="rth_queuing"), Resume()]
        market.session = "rth_queuing"
        makers.start_over()
        self._trigger_at_ms = market.now_ms + QUEUING_MS

        worthy = (series for series in market.options if market.fair_value(series) >= LEAST_VALUE)
        chosen = list(itertools.islice(worthy, SERIES_WITH_ORDERS))
        market.rng.shuffle(chosen)
        remaining = iter(chosen)
        faults = {
            series: self._too_wide(series, times)
            for times, series in zip(TOO_WIDE, remaining, strict=False)
        }
        faults |= {series: self._crossed(series) for series in itertools.islice(remaining, CROSSED)}
        faults |= dict.fromkeys(itertools.islice(remaining, NO_COMPOSITE), NOTHING)
        for series, layout in faults.items():
            makers.pin(series, layout, STUCK_FOR_MS)
        self._stuck = dict.fromkeys(faults, False)
        return commands + [order for series in chosen for order in self._matching_orders(series)]

    def carry_on(self) -> list[AnyCommand]:
        market = self._market
        for series, has_queued in list(self._stuck.items()):
            if market.open_top(series) is None:
                self._stuck[series] = True
            elif has_queued:
                del self._stuck[series]
                self._makers.unpin(series)
        if market.session != "rth_queuing":  # staff have taken over
            self._trigger_at_ms = None
        if (
            self._trigger_at_ms
            and self._trigger_at_ms <= market.now_ms
            and not self._makers.backlog
        ):
            self._trigger_at_ms = None
            return [SetSession(state="rth")]
        return []

    def _too_wide(self, series: str, times: float) -> Layout:
        market = self._market
        value = market.fair_value(series)
        width = round(market.table("max_composite_width", value) * times) + 1
        bid = market.ticks.floor(value - width // 2)
        ask = market.ticks.ceiling(bid + width)
        return Layout(bid, ask, dict.fromkeys(market.makers, Sides(bid, 10, ask, 10)))

    def _crossed(self, series: str) -> Layout:
        """An away exchange bids above the makers' offer."""
        market = self._market
        bid, ask = market.fair_market(series)
        away_bid = market.ticks.ceiling(ask + 10)
        quotes = dict.fromkeys(market.makers, Sides(bid, 10, ask, 10))
        return Layout(away_bid, market.ticks.ceiling(away_bid + ask - bid), quotes)

    def _matching_orders(self, series: str) -> list[NewOrder]:
        """A buy and a sell that could trade, so the series cannot open while it is too wide."""
        market = self._market
        value = market.fair_value(series)
        high, low = market.ticks.ceiling(value + 1), market.ticks.floor(value - 1)
        bought, sold = (market.rng.choice((5, 10, 15, 20, 30)) for _ in range(2))
        return [
            market.order(RETAIL, "C", series, "buy", bought, high, tif="opg"),
            market.order(PROFESSIONAL, "U", series, "sell", sold, low, tif="opg"),
        ]
