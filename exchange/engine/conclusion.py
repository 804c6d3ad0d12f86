"""Paragraph (d) of Rules 5.37 and 5.39: auctions end on time, early, or with no trade."""

from exchange.engine import aim, sam
from exchange.engine.auction import Auction, contra_interest, response_cap
from exchange.engine.book import Series
from exchange.engine.bounds import would_rest_at
from exchange.engine.events import AuctionEnded
from exchange.engine.lifecycle import cancel
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.order import Order, by_time
from exchange.engine.prices import NO_PRICE, dollars_or_none


def conclude(market: Market, auction: Auction, reason: str) -> None:
    cap = response_cap(market, auction)
    series = auction.agency.side.series
    if market.notes is not None:
        note(market, "auction", auction_id=auction.id, mechanism=auction.mechanism, reason=reason,
             agency=auction.agency, contra=auction.contra, stop=auction.stop, cap=cap,
             bid=series.bids.best, ask=series.asks.best, auto_match=auction.auto_match,
             notice=auction.notice, last_priority=auction.last_priority,
             responses=by_time(list(auction.responses)))  # fmt: skip
    if auction.mechanism == "aim":
        aim.allocate(market, auction, contra_interest(auction, cap))
    else:
        sam.allocate(market, auction, contra_interest(auction, cap))
    _close(market, auction, reason, cap, "auction_ended", f"auction {auction.id} has ended")


def end_auctions_early(market: Market, order: Order, without: Order | None) -> bool:
    """Conclude the auctions that ``order`` would rest in the way of, and any begun before them.

    That is a same-side order that would rest above the stop, or a Customer's at it. Returns
    whether any ended, since that changes the Book which the order is about to meet.
    """
    side = order.side
    auctions = side.series.auctions
    price = would_rest_at(market, order, without)
    count = 0
    for index, auction in enumerate(auctions):
        is_at_stop = price == auction.stop and order.is_customer
        is_in_way = price != NO_PRICE and (is_at_stop or side.better(price, auction.stop))
        if auction.agency.side is side and is_in_way:
            count = index + 1
    for auction in auctions[:count]:
        conclude(market, auction, "early")
    return count > 0


def abandon_auctions(market: Market, series: Series, reason: str) -> None:
    """End the series' auctions with no trade, for a halt or an outage."""
    for auction in list(series.auctions):
        cause = "a halt" if reason == "halt" else "an outage"
        why = f"{cause} ended auction {auction.id} with no trade"
        _close(market, auction, reason, NO_PRICE, reason, why)


def _close(market: Market, auction: Auction, reason: str, cap: int, code: str, why: str) -> None:
    agency = auction.agency
    filled = auction.size - (agency.quantity - agency.filled)
    for order in [agency, auction.contra, *by_time(list(auction.responses))]:
        if order.open:
            cancel(market, order, code, why, f"{auction.rule}(d)")
    discard(market, auction)
    symbol = agency.side.series.symbol
    market.events.append(
        AuctionEnded(market.now_ms, auction.id, reason, symbol, filled, dollars_or_none(cap))
    )


def discard(market: Market, auction: Auction) -> None:
    market.timers.cancel(auction.timer)
    auction.agency.side.series.auctions.remove(auction)
    del market.auctions[auction.id]
