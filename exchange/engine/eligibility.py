"""Which orders belong to which sessions, and where an order waits until it can trade."""

from typing import Final

from exchange.engine.book import OPEN
from exchange.engine.market import Market, Refusal
from exchange.engine.order import BOOK, CLOSE, QUEUE, STOPS, WAITING, Order
from exchange.engine.prices import NO_PRICE

ELIGIBLE_STATES: Final = {
    "rth": ("rth_queuing", "rth"),
    "rth_curb": ("rth_queuing", "rth", "curb"),
    "all": ("gth_queuing", "gth", "rth_queuing", "rth", "curb"),
}


def is_eligible(market: Market, order: Order) -> bool:
    return market.is_rth or market.session in ELIGIBLE_STATES[order.sessions]


def has_run_out(market: Market, order: Order) -> bool:
    """Whether an order that lasts a day has no session left in it."""
    if market.is_rth or order.tif == "gtc" or order.tif == "gtd":
        return False
    if market.session == "curb":
        return order.sessions == "rth" or order.tif == "cls"
    return market.session == "closed"


def holding_place(market: Market, order: Order) -> int:
    """Where the order belongs now. ``BOOK`` means that nothing holds it."""
    if order.stop != NO_PRICE:
        return STOPS
    if order.tif == "cls":
        return CLOSE
    if not is_eligible(market, order):
        return WAITING
    return BOOK if order.side.series.state == OPEN else QUEUE


def check_time_in_force(market: Market, order: Order) -> None:
    tif = order.tif
    series = order.side.series
    if order.stop != NO_PRICE and (tif == "opg" or tif == "cls"):
        raise Refusal("invalid_instructions", f"a stop order cannot be {tif}")
    if tif == "gtd" and order.expires_at_ms <= market.now_ms:
        why = f"expires_at_ms, {order.expires_at_ms}, is not after the time now, {market.now_ms}"
        raise Refusal("expired", why)
    if order.is_immediate and series.state != OPEN:
        raise Refusal(
            "queuing", f"{series.symbol} is queuing, and takes no {tif} orders", "5.31(b)"
        )
    if tif == "opg" and series.state == OPEN:
        why = f"{series.symbol} is open, and opg orders are taken only while it queues"
        raise Refusal("not_queuing", why, "5.31(b)")
    if has_run_out(market, order):
        raise Refusal("no_session", f"it has no session left today: this is {market.session}")
    if order.is_immediate and not is_eligible(market, order):
        why = f"an {tif} order for {order.sessions} cannot trade in {market.session}"
        raise Refusal("no_session", why)
