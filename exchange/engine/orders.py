"""A firm's orders: new, modified and cancelled."""

from typing import Any

from msgspec.structs import astuple

from exchange.engine import drill_through, protections
from exchange.engine.book import OPEN, Series
from exchange.engine.bounds import target_price, trading_bound
from exchange.engine.checks import (
    auction_price,
    check_session,
    find_open_order,
    is_repeat,
    is_repeated_request,
    remember_request,
    series_for_new_order,
    tick_price,
)
from exchange.engine.commands import Cancel, Modify, NewOrder
from exchange.engine.conclusion import end_auctions_early
from exchange.engine.eligibility import check_time_in_force, holding_place
from exchange.engine.entry import enter
from exchange.engine.events import Modified, RoutedToPar
from exchange.engine.firm import Firm
from exchange.engine.lifecycle import (
    accept,
    cancel,
    hold,
    put,
    register,
    retire,
    shrink,
    state_of,
    withdraw,
)
from exchange.engine.market import Market, Refusal
from exchange.engine.matching import would_trade
from exchange.engine.order import AUCTION, BOOK, PAR, Order
from exchange.engine.prices import NO_PRICE, cents, dollars, dollars_or_none


def new_order(market: Market, command: NewOrder) -> None:
    firm = market.firm(command.efid)
    if is_repeat(market, firm, command.id, command):
        return
    series = series_for_new_order(market, firm, command.series)
    order = build_order(firm, series, command, tick_price(market, command.price))
    order.stop = tick_price(market, command.stop_price)
    outcome = _check(market, order, None)
    while series.auctions and _ends_auctions(market, order, outcome, None):
        outcome = _check(market, order, None)
    accept(market, order)
    _place(market, order, outcome)


def build_order(firm: Firm, series: Series, command: NewOrder, limit: int) -> Order:
    # One call for every field: compiled code would otherwise look each one up by name.
    fields: tuple[Any, ...] = astuple(command)
    id, _, capacity, _, side, quantity, _, _, tif, expires_at_ms = fields[:10]
    order = Order(firm, id, series.side(side), capacity, quantity, limit)
    order.request = command
    order.tif = tif
    order.is_immediate = order.tif == "ioc" or order.tif == "fok"
    if (order.tif == "gtd") != (expires_at_ms is not None):
        raise Refusal("invalid_instructions", "gtd needs expires_at_ms, and no other tif takes it")
    order.expires_at_ms = expires_at_ms or 0
    (
        order.sessions,
        order.preferred,
        display_quantity,
        order.iso,
        order.post_only,
        order.cancel_back,
        order.self_trade,
        order.par,
        order.on_forced_open,
    ) = fields[10:19]
    order.display_quantity = display_quantity or 0
    return order


def cancel_order(market: Market, command: Cancel) -> None:
    cancel(market, _changeable(market, command.efid, command.id), "user")


def modify_order(market: Market, command: Modify) -> None:
    """A decrease alone keeps priority. Anything else is a new arrival."""
    firm = market.firm(command.efid)
    if is_repeated_request(firm, command.request_id, command):
        market.events.append(state_of(market, firm.orders[command.id]))
        return
    order = _changeable(market, command.efid, command.id)
    check_session(market)
    quantity = order.quantity if command.quantity is None else command.quantity
    is_response = order.kind == "response"
    limit = order.limit
    if command.price is not None and (limit == NO_PRICE or cents(command.price) != limit):
        limit = (auction_price if is_response else tick_price)(market, command.price)

    if quantity <= order.filled:
        cancel(market, order, "user")
    elif order.place == PAR:
        raise Refusal("on_par", f"{order.id!r} is with a floor broker, and can only be cancelled")
    elif quantity < order.quantity and limit == order.limit:
        shrink(order, quantity - order.filled)
        market.touch(order.side.series)
        _report_terms(market, order)
    elif is_response:
        withdraw(market, order)
        order.quantity = order.open = quantity
        order.limit = limit
        order.time = market.next_time()
        put(market, order, AUCTION)
        _report_terms(market, order)
    elif not arrive_again(market, order, quantity, limit):
        modify_order(market, command)
    remember_request(firm, command.request_id, command)


def arrive_again(market: Market, old: Order, quantity: int, limit: int) -> bool:
    """Check an order on new terms and put it in ``old``'s stead.

    Returns False, having done neither, if auctions had to end first: they may have filled it.
    """
    request = old.request
    assert isinstance(request, NewOrder)
    order = build_order(old.firm, old.side.series, request, limit)
    order.stop = old.stop
    order.tif = old.tif
    order.quantity = quantity
    order.filled = old.filled
    order.open = quantity - old.filled
    outcome = _check(market, order, old)
    if old.side.series.auctions and _ends_auctions(market, order, outcome, old):
        return False
    retire(market, old)
    register(market, order)
    _report_terms(market, order)
    _place(market, order, outcome)
    return True


def enter_checked(market: Market, order: Order, outcome: int, reference: int) -> None:
    """Act on what ``protections`` decided."""
    if outcome == protections.ROUTE_TO_PAR:
        order.par_since_ms = market.now_ms
        put(market, order, PAR)
        market.events.append(RoutedToPar(market.now_ms, order.firm.efid, order.id))
        return
    if outcome == protections.CONVERT:
        order.limit = market.rules.ticks.lowest
        _report_terms(market, order)
    enter(market, order, reference)


def _changeable(market: Market, efid: str, id: str) -> Order:
    order = find_open_order(market, efid, id)
    if order.place == AUCTION and order.kind != "response":
        why = f"{id!r} is paired in auction {order.auction_id}, and cannot be changed or cancelled"
        raise Refusal("in_auction", why)
    return order


def _check(market: Market, order: Order, replaces: Order | None) -> int:
    check_time_in_force(market, order)
    protections.check_size(market, order.quantity)
    protections.check_put(order.side, order.limit)
    if not _enters_now(market, order):
        return protections.ENTER
    outcome = protections.check_against_market(market, order, replaces)
    if order.post_only and outcome == protections.ENTER:
        drill_through.protect(market, order, order.side.opposite.national(order.iso))
        if would_trade(order, trading_bound(order, target_price(order, replaces))):
            best = dollars(order.side.opposite.best)
            raise Refusal("post_only", f"a post-only order would have traded at {best}")
    return outcome


def _ends_auctions(market: Market, order: Order, outcome: int, replaces: Order | None) -> bool:
    """An order that ends an auction is processed only after it, so it is checked again."""
    if outcome != protections.ENTER:
        return False
    drill_through.protect(market, order, order.side.opposite.national(order.iso))
    return _enters_now(market, order) and end_auctions_early(market, order, replaces)


def _enters_now(market: Market, order: Order) -> bool:
    return order.side.series.state == OPEN and holding_place(market, order) == BOOK


def _place(market: Market, order: Order, outcome: int) -> None:
    place = holding_place(market, order)
    if place == BOOK:
        enter_checked(market, order, outcome, order.side.opposite.national(order.iso))
    else:
        hold(market, order, place)


def _report_terms(market: Market, order: Order) -> None:
    price = dollars_or_none(order.limit)
    market.events.append(Modified(market.now_ms, order.firm.efid, order.id, order.quantity, price))
