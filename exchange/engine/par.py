"""Orders on PAR, in a floor broker's hands: cancelled, booked, or traded in open outcry."""

from exchange.engine.allocation import fill_customers, fill_displayed, fill_reserve
from exchange.engine.book import OPEN, Level, Side
from exchange.engine.checks import (
    check_not_locked_out,
    check_session,
    find_open_order,
    is_repeated_request,
    remember_request,
    tick_price,
)
from exchange.engine.commands import ParBook, ParCancel, ParTrade
from exchange.engine.entitlements import entitlement
from exchange.engine.lifecycle import cancel, state_of, trade
from exchange.engine.market import Market, Refusal
from exchange.engine.notes import note
from exchange.engine.order import PAR, Order
from exchange.engine.orders import arrive_again
from exchange.engine.prices import dollars
from exchange.engine.quotes import build_quote


def cancel_from_par(market: Market, command: ParCancel) -> None:
    order = _on_par(market, command.efid, command.id)
    cancel(market, order, "floor_broker", "the floor broker cancelled it")


def book_from_par(market: Market, command: ParBook) -> None:
    """Rule 5.34: the protections apply as they do to any order that enters."""
    order = _on_par(market, command.efid, command.id)
    check_session(market)
    limit = tick_price(market, command.price)
    while not arrive_again(market, order, order.quantity, limit):
        pass


def trade_in_open_outcry(market: Market, command: ParTrade) -> None:
    """Customers in the Book, the entitlement, the crowd as it answered, the rest of the Book."""
    firm = market.firm(command.efid)
    if is_repeated_request(firm, command.request_id, command):
        market.events.append(state_of(market, firm.orders[command.id]))
        return
    order = _on_par(market, command.efid, command.id)
    price = tick_price(market, command.price)
    _check_outcry(market, order, price)
    crowd = _crowd(market, order.side.opposite, command, price)
    level = order.side.opposite.level_at(price) or Level(price)
    if not crowd and level.first is None:
        raise Refusal("no_contra", f"nobody in the crowd or the Book is at {dollars(price)}")
    remember_request(firm, command.request_id, command)

    note(market, "open_outcry", incoming=order, price=price, crowd=crowd, interest=level.orders())
    fill_customers(market, order, level)
    entitled = _fill_entitled(market, order, crowd, level)
    for member in crowd:
        if member is not entitled:
            trade(market, order, member, min(member.open, order.open), price, "open_outcry")
    fill_displayed(market, order, level, None)
    fill_reserve(market, order, level)


def _on_par(market: Market, efid: str, id: str) -> Order:
    order = find_open_order(market, efid, id)
    if order.place != PAR:
        raise Refusal("not_on_par", f"{id!r} is not on PAR")
    return order


def _check_outcry(market: Market, order: Order, price: int) -> None:
    series = order.side.series
    if not market.is_rth or series.state != OPEN:
        raise Refusal("not_trading", "open outcry takes place only in an open series, in RTH")
    nbb, nbo = series.bids.national(order.iso), series.asks.national(order.iso)
    if price < nbb or (nbo and price > nbo):
        why = f"{dollars(price)} is outside the NBBO, {dollars(nbb)} × {dollars(nbo)}"
        raise Refusal("outside_nbbo", why)


def _crowd(market: Market, side: Side, command: ParTrade, price: int) -> list[Order]:
    crowd: list[Order] = []
    for answer in command.crowd:
        firm = market.firm(answer.efid)
        check_not_locked_out(firm, side.series)
        if any(member.firm is firm for member in crowd):
            raise Refusal("invalid_instructions", f"{firm.efid} is in the crowd twice")
        member = build_quote(firm, "crowd", side, answer.quantity, price)
        member.shown = member.open
        if firm.efid not in market.rules.market_makers:
            member.capacity = "B"
        crowd.append(member)
    return crowd


def _fill_entitled(market: Market, order: Order, crowd: list[Order], level: Level) -> Order | None:
    """Rule 5.32(a)(2)(B), where the base is the order in which the crowd answered."""
    specialists = market.rules.on_floor
    holders = {"dpm": specialists.dpms, "lmm": specialists.lmms}
    interest = crowd + [resting for resting in level.orders() if not resting.is_customer]
    for overlay in market.rules.overlays:
        for member in crowd:
            if order.open and member.firm.efid in holders.get(overlay, []):
                share = entitlement(market, overlay, member, order.open, interest, False)
                trade(market, order, member, share, level.price, overlay)
                return member
    return None
