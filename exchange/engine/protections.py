"""Rule 5.34(a): the checks that an order or quote must pass on entry."""

from typing import Final

from exchange.engine import drill_through
from exchange.engine.book import Side
from exchange.engine.market import Market, Refusal
from exchange.engine.order import Order
from exchange.engine.prices import NO_PRICE, dollars

NO_BID_OFFER_LIMIT: Final = 50

# What becomes of an order that passes.
ENTER: Final = 0
CONVERT: Final = 1  # to a limit order at the lowest tick
ROUTE_TO_PAR: Final = 2


def check_size(market: Market, quantity: int) -> None:
    most = market.rules.max_order_size
    if quantity > most:
        why = f"{quantity:,} contracts is more than the class's limit of {most:,}"
        raise Refusal("max_order_size", why, "5.34(c)")


def check_put(side: Side, price: int) -> None:
    """A put is never worth its strike."""
    if NO_PRICE < side.strike <= price:
        why = f"a put may not be bought at {dollars(price)}: its strike is {dollars(side.strike)}"
        raise Refusal("put_price", why, "5.34(a)(3)")


def check_against_market(market: Market, order: Order, replaces: Order | None) -> int:
    """The checks that apply only in an open series, made as if ``replaces`` were gone."""
    if order.limit != NO_PRICE:
        _check_fat_finger(market, order)
        return ENTER
    series = order.side.series
    nbb = series.bids.national(order.iso, replaces)
    nbo = series.asks.national(order.iso, replaces)
    outcome = check_missing_side(order, nbb, nbo, replaces)
    if order.side.is_buy or nbb != NO_PRICE:
        _check_width(market, nbb, nbo)
    return outcome


def check_missing_side(order: Order, nbb: int, nbo: int, replaces: Order | None = None) -> int:
    """(1): a market order with nothing to trade against."""
    if order.side.is_buy:
        if nbo == NO_PRICE:
            raise Refusal("no_offer", "the national best offer is zero", "5.34(a)(1)(B)")
    elif nbb == NO_PRICE:
        if nbo <= NO_BID_OFFER_LIMIT:
            return CONVERT
        if drill_through.running(order.side, replaces) is not None:
            return ENTER
        if order.par:
            return ROUTE_TO_PAR
        why = f"there is no bid, and the offer, {dollars(nbo)}, is above 0.50"
        raise Refusal("no_bid", why, "5.34(a)(1)(A)(ii)")
    return ENTER


def _check_width(market: Market, nbb: int, nbo: int) -> None:
    """(2)."""
    band = market.rules.market_width
    if band is not None and nbo - nbb > band.of_midpoint(nbb, nbo):
        why = (
            f"the NBBO, {dollars(nbb)} × {dollars(nbo)}, is {dollars(nbo - nbb)} wide"
            f" and the limit is {dollars(band.of_midpoint(nbb, nbo))}"
        )
        raise Refusal("market_width", why, "5.34(a)(2)")


def _check_fat_finger(market: Market, order: Order) -> None:
    table = market.rules.fat_finger
    contra = order.side.opposite.national(order.iso)
    if table is not None and contra != NO_PRICE and order.side.better(order.limit, contra):
        _check_distance(order, contra, table.amount(order.limit), "fat_finger", "5.34(c)")


def check_quote_price(market: Market, quote: Order) -> None:
    """Against the NBBO without the firm's old quote."""
    band = market.rules.quote_fat_finger
    opposite = quote.side.opposite
    contra = opposite.national(False, opposite.quotes.get(quote.firm.efid))
    if band is not None and contra != NO_PRICE and quote.side.better(quote.limit, contra):
        allowed = band.of_midpoint(contra, contra)
        _check_distance(quote, contra, allowed, "quote_fat_finger", "5.34(a)(5)")


def _check_distance(order: Order, contra: int, allowed: int, code: str, rule: str) -> None:
    distance = abs(order.limit - contra)
    if distance > allowed:
        where = "above the NBO" if order.side.is_buy else "below the NBB"
        why = (
            f"{dollars(order.limit)} is {dollars(distance)} {where}, {dollars(contra)},"
            f" and the limit is {dollars(allowed)}"
        )
        raise Refusal(code, why, rule)
