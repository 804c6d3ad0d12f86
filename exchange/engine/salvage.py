"""Rebuilding a class from its recorded events, when this release would replay them differently.

What was recorded is what firms were told, so it stands. No rule is run again: orders are followed
through their events, and the class comes up halted, without quotes, for staff to reopen. Auctions
that were running are kept, for the ``recover`` that follows to cancel and report.
"""

from collections.abc import Iterable, Sequence

from exchange.engine import commands, events, listing, risk, risk_counts, sessions
from exchange.engine.checks import remember_request, whole_cents
from exchange.engine.commands import Command
from exchange.engine.conclusion import discard
from exchange.engine.core import Engine
from exchange.engine.crosses import build_pair, build_response, run_auction
from exchange.engine.eligibility import holding_place
from exchange.engine.events import AnyEvent
from exchange.engine.lifecycle import hold, put, register, retire, shrink, withdraw
from exchange.engine.market import Market
from exchange.engine.order import AUCTION, BOOK, PAR, Order
from exchange.engine.orders import build_order
from exchange.engine.prices import NO_PRICE, cents
from exchange.engine.quotes import pull_quotes
from exchange.engine.rules import ClassRules


def salvage(engine: Engine, history: Iterable[tuple[Command, Sequence[AnyEvent]]]) -> Engine:
    """Carry ``engine``, new or from a snapshot, through ``history``. It is changed and returned."""
    market = engine.market
    market.halt_reason = "fault"
    for series in market.series.values():
        series.is_halted = True
        pull_quotes(market, series, "outage", "")
    for order in market.working_orders():
        if order.place not in (PAR, AUCTION):
            shown = order.shown if order.place == BOOK else order.display()
            withdraw(market, order)
            order.shown = shown
    for command, recorded in history:
        market.events = []
        for event in recorded:
            market.now_ms = max(market.now_ms, event.at_ms)
            _follow_order(market, command, event)
            _follow_class(market, command, event)
        market.now_ms = max(market.now_ms, command.at_ms or 0)
        if not any(isinstance(event, events.Rejected) for event in recorded):
            _follow_command(market, command)
    for series in market.series.values():
        sessions.start_queuing(market, series)
    for order in market.working_orders():
        if order.place not in (PAR, AUCTION):
            order.shown = 0
            hold(market, order, holding_place(market, order))
    for series in market.touched:
        series.is_touched = False
    market.touched = []
    market.tripped.clear()
    return engine


def _follow_order(market: Market, command: Command, event: AnyEvent) -> None:
    match event:
        case events.Accepted() if event.kind != "quote":
            _accept(market, command, event)
        case events.Trade():
            _trade(market, event)
        case events.Modified():
            _modify(market, _order(market, event), event)
        case events.Rested(quote=False):
            order = _order(market, event)
            order.time, order.shown = market.next_time(), order.display()
        case events.Elected():
            order = _order(market, event)
            order.stop = NO_PRICE
            order.tif = "day" if order.tif == "cls" else order.tif
        case events.RoutedToPar():
            order = _order(market, event)
            order.par_since_ms = event.at_ms
            put(market, order, PAR)
        case events.Canceled(quote=False):
            retire(market, _order(market, event))


def _follow_class(market: Market, command: Command, event: AnyEvent) -> None:
    match event, command:
        case events.Configured(changes=changes), _:
            market.rules = ClassRules({**market.rules.settings, **changes})
            market.is_configured = True
        case events.Listed(series=symbols), _:
            listing.list_series(market, commands.ListSeries(symbols))
        case events.Delisted(series=symbols), _:
            listing.delist_series(market, commands.DelistSeries(symbols))
        case events.SessionChanged(state=state, closes_at_ms=closes_at_ms), _:
            sessions.note_session(market, state, closes_at_ms)
        case events.AuctionStarted() as notice, commands.Cross() as cross:
            market.last_auction_id = notice.auction_id
            agency = market.firm(cross.efid).orders[cross.id]
            contra = market.firm(cross.contra.efid).orders[cross.contra.id]
            run_auction(market, notice, cross, agency, contra)
        case events.AuctionEnded(auction_id=auction_id), _:
            discard(market, market.auctions[auction_id])
        case events.RiskLimitsSet(), commands.SetRiskLimits() as limits:
            risk.set_limits(market, limits)
        case events.RiskReset(efid=efid), _:
            risk.reset(market, commands.ResetRisk(efid))
        case events.LockedOut(efid=efid, series=str(symbol)), _:
            market.firm(efid).locked_series.add(symbol)
        case events.LockedOut(efid=efid, message=message), _:
            market.firm(efid).lockout = message
        case events.Compressed(round_id=int(round_id)), _:
            market.compression_rounds.add(round_id)


def _follow_command(market: Market, command: Command) -> None:
    """What a command that was not rejected changes without an event."""
    if isinstance(command, commands.Away):
        series = market.find_series(command.series)
        series.bids.away, series.asks.away = whole_cents(command.bid), whole_cents(command.ask)
    elif isinstance(command, commands.Modify | commands.MassCancel | commands.ParTrade):
        remember_request(market.firm(command.efid), command.request_id, command)


def _order(
    market: Market,
    event: events.Modified | events.Rested | events.Elected | events.RoutedToPar | events.Canceled,
) -> Order:
    return market.firm(event.efid).orders[event.id]


def _accept(market: Market, command: Command, event: events.Accepted) -> None:
    series = market.find_series(event.series or "")
    if isinstance(command, commands.NewOrder):
        order = build_order(market.firm(event.efid), series, command, whole_cents(event.price))
        order.stop = whole_cents(event.stop_price)
    elif isinstance(command, commands.Cross):
        order = build_pair(market, series, command)[event.kind == "contra"]
        order.auction_id = event.auction_id or 0
    else:
        assert isinstance(command, commands.Respond)
        order = build_response(market, series, command)
        put(market, order, AUCTION)
    register(market, order)


def _modify(market: Market, order: Order, event: events.Modified) -> None:
    limit = whole_cents(event.price)
    if event.quantity >= order.quantity or limit != order.limit:
        order.time = market.next_time()
    if order.place == PAR:
        withdraw(market, order)
    order.limit = limit
    shrink(order, event.quantity - order.filled)


def _trade(market: Market, trade: events.Trade) -> None:
    market.last_trade_id = trade.trade_id
    if trade.reason == "compression":
        return
    series, price = market.find_series(trade.series), cents(trade.price)
    series.last = price
    series.volume += trade.quantity
    if market.is_rth:
        series.rth_last = price
    for efid, id, is_quote in (
        (trade.buy_efid, trade.buy_id, trade.buy_quote),
        (trade.sell_efid, trade.sell_id, trade.sell_quote),
    ):
        risk_counts.count(market, market.firm(efid), trade.quantity, price)
        if not is_quote:
            _fill(market, market.firm(efid).orders[id], trade.quantity)


def _fill(market: Market, order: Order, quantity: int) -> None:
    order.filled += quantity
    order.open -= quantity
    if order.open == 0:
        retire(market, order)
    elif 0 < order.shown <= quantity:  # a reserve order reloads, which no event reports
        order.time, order.shown = market.next_time(), order.display()
    else:
        order.shown = max(order.shown - quantity, 0)
