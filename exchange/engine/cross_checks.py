"""Paragraphs (a) and (b) of Rules 5.37 and 5.39, and 5.37(f): when a pair may be crossed."""

from typing import Final

from exchange.engine import protections
from exchange.engine.book import OPEN
from exchange.engine.commands import Cross
from exchange.engine.market import Market, Refusal
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, dollars

SMALL_AIM_SIZE: Final = 50
_PRICE_RULES: Final = {"aim": "5.37(b)", "sam": "5.39(b)", "customer_cross": "5.37(f)"}


def check_cross(market: Market, command: Cross, agency: Order, contra: Order) -> None:
    series = agency.side.series
    rule = _PRICE_RULES[command.mechanism]
    _check_instructions(command)
    if series.state != OPEN:
        raise Refusal("queuing", f"{series.symbol} is not open", rule.replace("(b)", "(a)"))
    protections.check_size(market, agency.quantity)
    protections.check_put(series.bids, contra.limit)
    _check_inside_nbbo(agency, contra.limit, command.sweep, rule)
    if command.mechanism == "customer_cross":
        _check_customer_cross(agency, contra)
        return
    _check_ahead_of_book(market, agency, contra.limit, rule)
    if command.mechanism == "aim":
        _check_aim(market, agency, contra.limit)
    else:
        _check_sam(market, agency, contra)


def _check_instructions(command: Cross) -> None:
    has_limit = command.auto_match_limit is not None
    fault = None
    if command.mechanism != "aim" and (
        command.auto_match or command.last_priority or command.sweep
    ):
        fault = "auto_match, last_priority and sweep are for AIM only"
    elif command.auto_match and command.last_priority:
        fault = "auto_match and last_priority cannot be combined"
    elif has_limit and not command.auto_match:
        fault = "auto_match_limit needs auto_match"
    if fault is not None:
        raise Refusal("invalid_instructions", fault)


def _check_inside_nbbo(agency: Order, stop: int, is_sweep: bool, rule: str) -> None:
    side, series = agency.side, agency.side.series
    if agency.limit != NO_PRICE and side.better(stop, agency.limit):
        why = f"{dollars(stop)} is beyond the Agency Order's limit, {dollars(agency.limit)}"
        raise Refusal("stop_price", why, rule)
    nbb, nbo = series.bids.national(agency.iso), series.asks.national(agency.iso)
    if nbo != NO_PRICE and nbb > nbo:
        raise Refusal("crossed_nbbo", f"the NBBO, {_market(nbb, nbo)}, is crossed", rule)
    near = side.national(agency.iso)
    far = side.opposite.national(agency.iso)
    if is_sweep:
        far = NO_PRICE if agency.iso else side.opposite.away
    if (near != NO_PRICE and side.better(near, stop)) or (
        far != NO_PRICE and side.better(stop, far)
    ):
        why = f"{dollars(stop)} is outside the NBBO, {_market(nbb, nbo)}"
        raise Refusal("stop_price", why, rule)


def _market(bid: int, ask: int) -> str:
    return f"{dollars(bid) if bid else 'no bid'} × {dollars(ask) if ask else 'no offer'}"


def _check_ahead_of_book(market: Market, agency: Order, stop: int, rule: str) -> None:
    """An increment above the Exchange's bid, or at it for a Customer where no Customer bids."""
    side = agency.side
    if side.best == NO_PRICE:
        return
    if stop == side.best and agency.is_customer and not side.has_customer_at(stop):
        return
    _check_improves(market, stop, side.best, f"the Exchange's best {_noun(side.is_buy)}", rule)


def _check_aim(market: Market, agency: Order, stop: int) -> None:
    if not market.rules.aim_enabled:
        raise Refusal("not_enabled", f"AIM is switched off in {market.rules.symbol}", "5.37(a)")
    if agency.quantity >= SMALL_AIM_SIZE:
        return
    series = agency.side.series
    if any(auction.mechanism == "aim" for auction in series.auctions):
        why = f"an AIM for under {SMALL_AIM_SIZE} contracts cannot start while another is running"
        raise Refusal("auction_running", why, "5.37(c)(1)")
    near, far = agency.side.national(agency.iso), agency.side.opposite.national(agency.iso)
    needed = agency.side.opposite.forward(far, market.rules.auction_increment)
    if near and far and abs(far - near) == 1 and agency.side.better(stop, needed):
        why = (
            f"with the NBBO 0.01 wide, an AIM for under {SMALL_AIM_SIZE} contracts must be stopped"
            f" at {dollars(needed)} or better"
        )
        raise Refusal("stop_price", why, "5.37(b)")


def _check_sam(market: Market, agency: Order, solicited: Order) -> None:
    rules = market.rules
    if not rules.sam_enabled:
        raise Refusal("not_enabled", f"SAM is switched off in {rules.symbol}", "5.39(a)")
    if agency.quantity < rules.sam_min_size:
        why = f"{agency.quantity:,} contracts is below the SAM minimum of {rules.sam_min_size:,}"
        raise Refusal("sam_min_size", why, "5.39(a)")
    if agency.is_customer and solicited.is_customer:
        raise Refusal("capacity", "a SAM cannot cross two Priority Customers", "5.39(a)")
    if solicited.capacity == "F" and solicited.firm is agency.firm:
        why = "the Solicited Order cannot be the firm's own, under the Agency Order's EFID"
        raise Refusal("capacity", why, "5.39(a)")
    far = solicited.side
    if far.has_customer_at(far.best):
        what = f"a Priority Customer's {_noun(far.is_buy)}"
        _check_improves(market, solicited.limit, far.best, what, "5.39(b)")


def _check_customer_cross(agency: Order, contra: Order) -> None:
    if not agency.is_customer or not contra.is_customer:
        raise Refusal("capacity", "both sides must be Priority Customers", "5.37(f)")
    price = contra.limit
    if agency.side.has_customer_at(price) or contra.side.has_customer_at(price):
        why = f"a Priority Customer's order rests at {dollars(price)}"
        raise Refusal("stop_price", why, "5.37(f)")


def _check_improves(market: Market, stop: int, best: int, what: str, rule: str) -> None:
    """For a stop already known to be at or inside ``best``."""
    increment = market.rules.auction_increment
    if abs(stop - best) < increment:
        why = f"{dollars(stop)} must improve on {what}, {dollars(best)}, by {dollars(increment)}"
        raise Refusal("stop_price", why, rule)


def _noun(is_buy: bool) -> str:
    return "bid" if is_buy else "offer"
