"""Now and then a market is thinned and an order meets a price protection (Rule 5.34)."""

from collections import deque

from exchange.demo.makers import Layout, Makers, Sides
from exchange.demo.market import Market
from exchange.demo.universe import PROFESSIONAL, RETAIL
from exchange.engine.commands import AnyCommand, Cancel

TRIES = 60
LADDER_SIZE = 5
NO_BID_OFFER = 60  # above 0.50, where a sell market order is no longer made a limit order
NO_BID_FOR_MS = 2_000
MOST_ON_PAR = 3


class Protections:
    """Each method pins a market. Its commands go after the quotes that the makers then hold."""

    def __init__(self, market: Market, makers: Makers) -> None:
        self._market = market
        self._makers = makers
        self._on_par: deque[str] = deque()

    def drill_through(self) -> list[AnyCommand]:
        """A buy for more than is offered nearby, which takes three iterations to fill."""
        market = self._market
        series = self._quiet_series(100, 4_000)
        if series is None or not market.makers:
            return []
        bid, ask = market.fair_market(series)
        buffer = market.table("drill_buffer", ask)
        rungs = [market.ticks.ceiling(ask + buffers * buffer) for buffers in (0, 2, 4)]
        quotes = {
            efid: Sides(bid, 20, rung, LADDER_SIZE)
            for efid, rung in zip(market.makers, rungs, strict=False)
        }
        life_ms = 5 * market.settings["drill_period_ms"]
        layout = Layout(bid, market.ticks.ceiling(rungs[-1] + buffer), quotes)
        self._makers.pin(series, layout, life_ms)
        quantity = LADDER_SIZE * len(rungs)
        return [
            market.order(PROFESSIONAL, "U", series, "buy", quantity, rungs[-1], life_ms=life_ms)
        ]

    def par_order(self) -> list[AnyCommand]:
        """A sell market order in a series with no bid, which goes to a floor broker."""
        market = self._market
        series = self._quiet_series(20, 300)
        if series is None or market.session != "rth":
            return []
        ask = max(market.fair_market(series)[1], NO_BID_OFFER)
        quotes = dict.fromkeys(market.makers, Sides(0, 0, ask, 20))
        self._makers.pin(series, Layout(0, ask, quotes), NO_BID_FOR_MS)
        quantity = market.rng.choice((10, 20, 25, 40, 50))
        order = market.order(RETAIL, "C", series, "sell", quantity, None, par=True)
        self._on_par.append(order.id)
        if len(self._on_par) > MOST_ON_PAR:
            return [Cancel(id=self._on_par.popleft(), efid=RETAIL), order]
        return [order]

    def _quiet_series(self, lowest: int, highest: int) -> str | None:
        """An open series worth between two prices, where the makers alone set the market."""
        market = self._market
        for option in market.pick(TRIES):
            series = option.series
            top, shown = market.open_top(series), self._makers.shown.get(series)
            if top is None or shown is None or series in self._makers.pinned_until_ms:
                continue
            alone = (top.best("buy"), top.best("sell")) == (shown.best("buy"), shown.best("sell"))
            if alone and lowest <= market.fair_value(series) <= highest:
                return series
        return None
