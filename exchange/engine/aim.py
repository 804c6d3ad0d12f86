"""Rule 5.37(e): allocating an AIM's Agency Order, which always fills in full."""

from exchange.engine.auction import Auction, Interest
from exchange.engine.lifecycle import trade
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.prices import NO_PRICE


def allocate(market: Market, auction: Auction, prices: list[Interest]) -> None:
    agency, initiator = auction.agency, auction.contra
    for interest in prices:
        price = interest.price
        is_matched = _auto_matches(auction, price)
        matched = interest.total if is_matched else 0
        is_final = price == auction.stop or interest.total + matched >= agency.open
        interest.fill_customers(market)
        if not is_final:
            interest.fill_others(market)
            trade(market, agency, initiator, matched, price, "aim_auto_match")
            continue
        if is_matched or price == auction.stop:
            guaranteed = _guarantee(market, auction, interest)
            trade(market, agency, initiator, guaranteed, price, "aim_guarantee")
        interest.fill_others(market)
        trade(market, agency, initiator, agency.open, price, "aim_remainder")
        return


def _auto_matches(auction: Auction, price: int) -> bool:
    limit = auction.auto_match_limit
    return auction.auto_match and (
        limit == NO_PRICE or not auction.contra.side.better(price, limit)
    )


def _guarantee(market: Market, auction: Auction, interest: Interest) -> int:
    """Of what Customers leave: 50% against one other firm, 40% against more, and at least one."""
    left = auction.agency.open
    other_firms = sum(efid != auction.contra.firm.efid for efid in interest.others)
    if other_firms == 0 or auction.last_priority or left == 0:
        return 0
    scale = [[percent, max(left * percent // 100, 1)] for percent in (50, 40)]
    percent, share = scale[0 if other_firms == 1 else 1]
    note(market, "guarantee", quantity=left, other_firms=other_firms, percent=percent, share=share,
         scale=scale)  # fmt: skip
    return share
