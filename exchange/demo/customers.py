"""Simulated order flow, and the dealer who trades with any sensible order that rests."""

from exchange.demo.makers import NOTHING, Makers, is_better
from exchange.demo.market import OPPOSITE, SIDES, Market, Top
from exchange.demo.universe import DEALER, MAKERS, PROFESSIONAL, RETAIL
from exchange.engine.commands import Capacity, NewOrder, Side

SIZES = (1, 1, 2, 2, 3, 5, 5, 10, 10, 15, 25)
SENDERS: tuple[tuple[str, Capacity], ...] = ((RETAIL, "C"), (RETAIL, "C"), (PROFESSIONAL, "U"))
RESTING_LIFE_MS = 30_000
MARKET_ORDER_WIDTH = 100

WAIT_AT_THE_QUOTE_MS = 12_000
WAIT_AT_THE_MIDPOINT_MS = 800
MOST_TAKEN_AT_ONCE = 500


def customer_orders(market: Market, count: int) -> list[NewOrder]:
    """Most take the market. The rest wait inside it, as all do before the opening."""
    orders = []
    rng = market.rng
    for option in market.pick(count):
        series, side, quantity = option.series, rng.choice(SIDES), rng.choice(SIZES)
        efid, capacity = rng.choice(SENDERS)
        top = market.open_top(series)
        if top is None and market.is_trading:
            continue
        if top is None or rng.random() < 0.2:
            price = market.nearest_tick(rng.uniform(*market.fair_market(series)))
            order = market.order(
                efid, capacity, series, side, quantity, price, life_ms=RESTING_LIFE_MS
            )
        else:
            price, size = top.best(OPPOSITE[side])
            if not _is_sensible(market, market.fair_market(series), side, price):
                continue
            narrow = top.bid and 0 < top.ask - top.bid <= MARKET_ORDER_WIDTH
            limit = None if narrow and rng.random() < 0.2 else price
            order = market.order(
                efid, capacity, series, side, min(quantity, size), limit, tif="ioc"
            )
            if "pmm" in market.settings["overlays"] and rng.random() < 0.3:
                order.preferred = MAKERS[1]
        if price:
            orders.append(order)
    return orders


def _is_sensible(market: Market, usual: tuple[int, int], side: Side, price: int) -> bool:
    """Whether to pay ``price``: at most one spread beyond the usual market."""
    if not market.ticks.is_valid(price):  # left from before staff changed the ticks
        return False
    bid, ask = usual
    return price <= 2 * ask - bid if side == "buy" else price >= 2 * bid - ask


class Dealer:
    """Sees, from the public quote alone, that somebody has joined or bettered the makers.

    The nearer that price is to the midpoint, the sooner it trades.
    """

    def __init__(self, market: Market, makers: Makers) -> None:
        self._market = market
        self._makers = makers
        self._waiting: dict[tuple[str, Side], tuple[int, int]] = {}  # -> price, when to trade

    def notice(self, series: str, top: Top) -> None:
        shown = self._makers.shown.get(series, NOTHING)
        for side in SIDES:
            price, _ = best = top.best(side)
            if not is_better(side, best, shown.best(side)):
                self._waiting.pop((series, side), None)
                continue
            due_ms = self._market.now_ms + self._wait_ms(series, side, price)
            known = self._waiting.get((series, side))
            if known is not None and known[0] == price:
                due_ms = min(due_ms, known[1])
            self._waiting[series, side] = price, due_ms

    def orders(self) -> list[NewOrder]:
        market, orders = self._market, []
        for (series, side), (price, due_ms) in list(self._waiting.items()):
            if due_ms > market.now_ms or series in self._makers.pinned_until_ms:
                continue
            del self._waiting[series, side]
            top = market.open_top(series)
            if top is None or top.best(side)[0] != price:
                continue
            if _is_sensible(market, self._makers.usual_market(series), OPPOSITE[side], price):
                size = min(top.best(side)[1], MOST_TAKEN_AT_ONCE)
                orders.append(
                    market.order(DEALER, "B", series, OPPOSITE[side], size, price, tif="ioc")
                )
            self._makers.requote(series)
        return orders

    def awaited_series(self) -> set[str]:
        """The makers keep their prices in these, so that the order is not left behind."""
        return {series for series, _ in self._waiting}

    def _wait_ms(self, series: str, side: Side, price: int) -> int:
        bid, ask = self._makers.usual_market(series)
        given_up = (price - bid if side == "buy" else ask - price) / (ask - bid)
        patience = min(1 - 2 * given_up, 1)
        return max(round(WAIT_AT_THE_QUOTE_MS * patience), WAIT_AT_THE_MIDPOINT_MS)
