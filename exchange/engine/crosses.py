"""Paragraph (c) of Rules 5.37 and 5.39: starting an auction, and responding to one."""

from exchange.engine.auction import Auction
from exchange.engine.book import Series
from exchange.engine.checks import (
    auction_price,
    is_repeat,
    series_for_new_order,
    tick_price,
    whole_cents,
)
from exchange.engine.commands import Cross, Respond
from exchange.engine.cross_checks import check_cross
from exchange.engine.events import AuctionStarted
from exchange.engine.lifecycle import accept, cancel, put, trade
from exchange.engine.market import Market, Refusal
from exchange.engine.matching import match, would_remain
from exchange.engine.order import AUCTION, Order
from exchange.engine.prices import cents, dollars, dollars_or_none
from exchange.engine.timers import AUCTION_END


def new_cross(market: Market, command: Cross) -> None:
    firm, contra_firm = market.firm(command.efid), market.firm(command.contra.efid)
    if firm is contra_firm and command.id == command.contra.id:
        raise Refusal("duplicate_id", f"the two sides cannot share the id {command.id!r}")
    is_known = is_repeat(market, firm, command.id, command)
    if is_repeat(market, contra_firm, command.contra.id, command) or is_known:
        return
    series = series_for_new_order(market, firm, command.series)
    series_for_new_order(market, contra_firm, command.series)
    is_auction = command.mechanism != "customer_cross"
    (auction_price if is_auction else tick_price)(market, command.price)
    auction_price(market, command.auto_match_limit)
    if command.limit is not None and whole_cents(command.limit) == 0:
        raise Refusal("off_tick", "the Agency Order's limit must be above zero")
    agency, contra = build_pair(market, series, command)
    check_cross(market, command, agency, contra)

    nbb, nbo = series.bids.national(), series.asks.national()
    bound = agency.side.opposite.forward(contra.limit, 1)
    if is_auction and not (command.sweep and would_remain(agency, bound)[0] == 0):
        market.last_auction_id += 1
        agency.auction_id = contra.auction_id = market.last_auction_id
    accept(market, agency)
    accept(market, contra)
    if not is_auction:
        trade(market, agency, contra, agency.open, contra.limit, "customer_cross", False)
        return
    if command.sweep:
        match(market, agency, bound)
    if agency.open == 0:
        cancel(market, contra, "swept", "the sweep filled the Agency Order", "5.37(b)")
        return
    notice = _notice(market, command, agency, contra.limit)
    notice.nbb, notice.nbo = dollars_or_none(nbb), dollars_or_none(nbo)
    market.events.append(notice)
    run_auction(market, notice, command, agency, contra)


def build_pair(market: Market, series: Series, command: Cross) -> tuple[Order, Order]:
    """The Agency Order, and the contra order whose limit is the stop."""
    side, other, size = series.side(command.side), command.contra, command.quantity
    firm, contra_firm = market.firm(command.efid), market.firm(other.efid)
    agency = Order(firm, command.id, side, command.capacity, size, whole_cents(command.limit))
    contra = Order(contra_firm, other.id, side.opposite, other.capacity, size, cents(command.price))
    agency.kind, contra.kind = "agency", "contra"
    agency.request = contra.request = command
    agency.iso = command.iso
    return agency, contra


def run_auction(
    market: Market, notice: AuctionStarted, command: Cross, agency: Order, contra: Order
) -> None:
    series = agency.side.series
    timer = market.timers.set(notice.ends_at_ms, AUCTION_END, series)
    auction = Auction(notice, agency, contra, timer)
    auction.auto_match = command.auto_match
    auction.auto_match_limit = whole_cents(command.auto_match_limit)
    auction.last_priority = command.last_priority
    auction.sweep = command.sweep
    agency.place = contra.place = AUCTION
    series.auctions.append(auction)
    market.auctions[auction.id] = auction


def _notice(market: Market, command: Cross, agency: Order, stop: int) -> AuctionStarted:
    rules, series = market.rules, agency.side.series
    is_aim = command.mechanism == "aim"
    ends_at_ms = market.now_ms + (rules.aim_period_ms if is_aim else rules.sam_period_ms)
    # Auctions end in the order they began, even if staff have just shortened the period.
    for auction in series.auctions:
        if auction.mechanism == command.mechanism:
            ends_at_ms = max(ends_at_ms, auction.timer.at_ms)
    return AuctionStarted(
        market.now_ms,
        agency.auction_id,
        command.mechanism,
        series.symbol,
        agency.side.name,
        agency.open,
        None if is_aim and not rules.aim_shows_price else dollars(stop),
        ends_at_ms,
    )


def respond(market: Market, command: Respond) -> None:
    """(c)(5). A response priced beyond the stop is taken, so that it cannot probe a hidden one."""
    firm = market.firm(command.efid)
    if is_repeat(market, firm, command.id, command):
        return
    series = series_for_new_order(market, firm, command.series)
    _check_response(_running_auction(market, command.auction_id), command, series)
    auction_price(market, command.price)
    response = build_response(market, series, command)
    accept(market, response)
    put(market, response, AUCTION)


def build_response(market: Market, series: Series, command: Respond) -> Order:
    firm, side = market.firm(command.efid), series.side(command.side)
    limit = whole_cents(command.price)
    response = Order(firm, command.id, side, command.capacity, command.quantity, limit)
    response.kind = "response"
    response.auction_id = command.auction_id
    response.request = command
    return response


def _running_auction(market: Market, auction_id: int) -> Auction:
    auction = market.auctions.get(auction_id)
    if auction is not None:
        return auction
    if 1 <= auction_id <= market.last_auction_id:
        raise Refusal("auction_ended", f"auction {auction_id} has ended", "5.37(c)(5)")
    raise Refusal("unknown_auction", f"there is no auction {auction_id}", "5.37(c)(5)")


def _check_response(auction: Auction, command: Respond, series: Series) -> None:
    rule = f"{auction.rule}(c)(5)"
    side = auction.contra.side
    if series is not side.series:
        why = f"auction {auction.id} is in {side.series.symbol}, not {series.symbol}"
        raise Refusal("wrong_series", why, rule)
    if command.side != side.name:
        raise Refusal("wrong_side", f"a response to auction {auction.id} must {side.name}", rule)
    is_aim = auction.mechanism == "aim"
    if command.efid == (auction.contra if is_aim else auction.agency).firm.efid:
        whose = "Initiating" if is_aim else "Agency"
        raise Refusal("barred_efid", f"{command.efid} is the EFID of the {whose} Order", rule)
    if is_aim and command.price is None:
        raise Refusal("price_required", "an AIM response needs a price", rule)
