"""Rule 5.39(e): allocating a SAM's Agency Order, which is all or none."""

from exchange.engine.auction import Auction, Interest
from exchange.engine.lifecycle import cancel, trade
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.prices import dollars


def allocate(market: Market, auction: Auction, prices: list[Interest]) -> None:
    agency, solicited, stop = auction.agency, auction.contra, auction.stop
    size = agency.open
    available = sum(interest.total for interest in prices)
    improving = available - prices[-1].total
    has_customer = any(interest.customers for interest in prices)
    note(market, "sam", size=size, improving=improving, available=available, customer=has_customer)

    if improving >= size or (has_customer and available >= size):
        for interest in prices:
            if agency.open:
                interest.fill_customers(market)
                interest.fill_others(market)
        why = f"other interest filled all {size:,} at {dollars(stop)} or better"
        cancel(market, solicited, "sam_outbid", why, "5.39(e)")
    elif has_customer:
        why = (
            f"a Priority Customer rests at {dollars(stop)} or better, and only {available:,}"
            f" of {size:,} could trade there"
        )
        _cancel_both(market, auction, "sam_customer", why)
    elif _is_outside_bbo(auction):
        series = agency.side.series
        bbo = f"{dollars(series.bids.best)} × {dollars(series.asks.best)}"
        why = f"the stop, {dollars(stop)}, is outside the BBO at the conclusion, {bbo}"
        _cancel_both(market, auction, "sam_outside_bbo", why)
    else:
        trade(market, agency, solicited, size, stop, "sam_solicited")


def _is_outside_bbo(auction: Auction) -> bool:
    sides = (auction.agency.side, auction.contra.side)
    return any(side.best and side.better(side.best, auction.stop) for side in sides)


def _cancel_both(market: Market, auction: Auction, code: str, why: str) -> None:
    cancel(market, auction.agency, code, why, "5.39(e)")
    cancel(market, auction.contra, code, why, "5.39(e)")
