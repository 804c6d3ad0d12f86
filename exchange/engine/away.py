"""The best bid and offer on other exchanges, and the orders that it holds back."""

from exchange.engine.book import Side
from exchange.engine.checks import whole_cents
from exchange.engine.commands import Away
from exchange.engine.entry import enter_again
from exchange.engine.market import Market
from exchange.engine.order import Order, by_time
from exchange.engine.prices import NO_PRICE


def set_away(market: Market, command: Away) -> None:
    """Other exchanges keep their own ticks, so any whole number of cents will do."""
    series = market.find_series(command.series)
    bid, ask = whole_cents(command.bid), whole_cents(command.ask)
    market.touch(series)
    for order in by_time(_move(series.bids, bid) + _move(series.asks, ask)):
        enter_again(market, order)


def _move(side: Side, price: int) -> list[Order]:
    """Returns the orders let go: those held back by a price that has now backed off or gone."""
    before = side.away
    side.away = price
    if before != NO_PRICE and (price == NO_PRICE or side.better(before, price)):
        return list(side.opposite.held_back)
    return []
