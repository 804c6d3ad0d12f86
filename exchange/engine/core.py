"""The engine of one class.

Theory of operation. A command first lets every due timer fire, each at its own deadline, so it
never matters when the engine was woken. Then its handler checks it, raising ``Refusal`` before
anything has changed, and carries it out. Last, the market settles: tripped risk limits lock firms
out, queuing series try to open, drill-through follows the NBBO, and elected stops enter, over and
over until nothing more happens. A timer is followed by the same settling.
"""

from collections.abc import Callable
from typing import Any, Final

from exchange.engine import (
    away,
    commands,
    compression,
    crosses,
    drill_through,
    listing,
    opening,
    opening_updates,
    orders,
    par,
    quotes,
    risk,
    sessions,
    stops,
    timers,
)
from exchange.engine.book import OPEN, QUEUING, STATE_NAMES, Series, Side
from exchange.engine.commands import Cancel, Command, Configure, NewOrder, Recover
from exchange.engine.conclusion import conclude
from exchange.engine.entry import enter_again, follow_market
from exchange.engine.events import AnyEvent, Book, BookEntry, Rejected
from exchange.engine.lifecycle import cancel
from exchange.engine.market import Market, Refusal, cited
from exchange.engine.notes import note
from exchange.engine.prices import NO_PRICE, dollars_or_none
from exchange.engine.timers import NEVER, Timer


class TimerFailed(Exception):
    """A timer raised, and the engine is no longer sound. ``Recover(series=…)`` gets past it."""

    def __init__(self, series: str | None) -> None:
        super().__init__(f"a timer failed in {series or 'the class'}")
        self.series = series


class Engine:
    def __init__(self) -> None:
        self.market = Market()

    @property
    def now_ms(self) -> int:
        return self.market.now_ms

    def apply(self, command: Command) -> list[AnyEvent]:
        market = self.market
        events: list[AnyEvent] = []
        market.events = events
        at_ms = max(command.at_ms or 0, market.now_ms)
        while market.timers.next_at_ms <= at_ms and type(command) is not Recover:
            _fire(market, market.timers.pop())
        market.now_ms = at_ms
        try:
            if not market.is_configured and type(command) is not Configure:
                raise Refusal("not_configured", "the class needs a configure command first")
            _dispatch(market, command)
        except Refusal as refusal:
            events.append(_rejection(market, command, refusal))
        _settle(market)
        return events

    def next_deadline_ms(self) -> int | None:
        at_ms = self.market.timers.next_at_ms
        return None if at_ms == NEVER else at_ms

    def next_auction_end_ms(self) -> int | None:
        return min([auction.timer.at_ms for auction in self.market.auctions.values()], default=None)

    def take_changed(self) -> list[str]:
        """The series that may look different since the last call."""
        changed = self.market.changed
        self.market.changed = []
        for series in changed:
            series.is_changed = False
        return [series.symbol for series in changed]


def _dispatch(market: Market, command: Command) -> None:
    """The two commonest commands are called directly, which compiles to less than the table."""
    if type(command) is NewOrder:
        orders.new_order(market, command)
    elif type(command) is Cancel:
        orders.cancel_order(market, command)
    else:
        _HANDLERS[type(command)](market, command)


def _settle(market: Market) -> None:
    while market.touched:
        if market.tripped:
            risk.lock_out_tripped(market)
        touched = market.touched
        market.touched = []
        for series in touched:
            series.is_touched = False
            if not series.is_changed:
                series.is_changed = True
                market.changed.append(series)
            if series.state == QUEUING:
                opening.review(market, series)
            elif series.state == OPEN:
                follow_market(market, series.bids)
                follow_market(market, series.asks)
        if market.touched:  # stops wait until all else has finished
            for series in touched:
                if series.state == OPEN:
                    market.touch(series)
        elif market.is_rth:
            stops.enter_due(market, touched)


def _fire(market: Market, timer: Timer) -> None:
    # Only after `recover` can a deadline lie in the past.
    market.now_ms = max(market.now_ms, timer.at_ms)
    series = timer.series
    note(market, "timer", kind=timer.kind)
    try:
        if series is None:
            sessions.start_closing(market)
        else:
            _run_timer(market, timer, series)
        _settle(market)
    except Exception as error:
        raise TimerFailed(None if series is None else series.symbol) from error
    note(market, "timer_end")


def _run_timer(market: Market, timer: Timer, series: Series) -> None:
    if timer.kind == timers.BUY_ITERATION or timer.kind == timers.SELL_ITERATION:
        side = series.bids if timer.kind == timers.BUY_ITERATION else series.asks
        for order in drill_through.iterate(market, side):
            enter_again(market, order)
    elif timer.kind == timers.AUCTION_END:
        conclude(market, next(each for each in series.auctions if each.timer is timer), "timer")
    elif timer.kind == timers.FORCED_OPENING:
        series.forced_timer = None
        market.touch(series)
    elif timer.kind == timers.OPENING_UPDATE:
        series.update_timer = None
        opening_updates.publish(market, series)
    elif timer.order is not None:
        cancel(market, timer.order, "expired", "its time has run out")


def _rejection(market: Market, command: Command, refusal: Refusal) -> Rejected:
    subject = _SUBJECTS.get(type(command), "Command")
    if isinstance(command, NewOrder) and command.price is None:
        subject = "Market order" if command.stop_price is None else "Stop order"
    message = cited(f"{subject} rejected: {refusal.message}", refusal.rule)
    efid, id = getattr(command, "efid", None), getattr(command, "id", None)
    return Rejected(market.now_ms, refusal.code, message, efid, id, refusal.rule)


def _tick(market: Market, command: commands.Tick) -> None:
    """Time has passed, and nothing more."""


def _show(market: Market, command: commands.Show) -> None:
    series = market.find_series(command.series)
    bids, asks = _entries(series.bids), _entries(series.asks)
    market.events.append(Book(market.now_ms, series.symbol, STATE_NAMES[series.state], bids, asks))


def _entries(side: Side) -> list[BookEntry]:
    return [
        BookEntry(
            order.firm.efid,
            order.id,
            dollars_or_none(order.price or order.limit),
            order.shown if order.price != NO_PRICE else order.display(),
        )
        for order in side.orders() + side.queued()
    ]


_HANDLERS: Final[dict[type, Callable[[Market, Any], None]]] = {
    commands.Modify: orders.modify_order,
    commands.Quote: quotes.new_quotes,
    commands.Cross: crosses.new_cross,
    commands.Respond: crosses.respond,
    commands.MassCancel: risk.mass_cancel,
    commands.SetRiskLimits: risk.set_limits,
    commands.ResetRisk: risk.reset,
    commands.ParBook: par.book_from_par,
    commands.ParCancel: par.cancel_from_par,
    commands.ParTrade: par.trade_in_open_outcry,
    commands.Configure: listing.configure,
    commands.ListSeries: listing.list_series,
    commands.DelistSeries: listing.delist_series,
    commands.SetSession: sessions.set_session,
    commands.Halt: sessions.halt,
    commands.Resume: sessions.resume,
    commands.CompelOpen: sessions.compel_open,
    commands.Recover: sessions.recover,
    commands.Away: away.set_away,
    commands.CompressionTrades: compression.book_trades,
    commands.Tick: _tick,
    commands.Show: _show,
}

_SUBJECTS: Final[dict[type, str]] = {
    NewOrder: "Order",
    commands.Modify: "Modify",
    Cancel: "Cancel",
    commands.Quote: "Quote",
    commands.Cross: "Cross",
    commands.Respond: "Response",
    commands.MassCancel: "Mass cancel",
    commands.ParBook: "Booking",
    commands.ParTrade: "Open-outcry trade",
}
