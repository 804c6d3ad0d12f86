"""The trading day of a class, and halts within it.

    closed → gth_queuing → gth → rth_queuing → rth → curb → closed

States may be skipped, but Curb follows only RTH. A series is closed with its class, and otherwise
queues until an opening. Entering GTH or RTH is the opening rotation trigger, Rule 5.31(d).
"""

from typing import Final

from exchange.engine import opening, opening_updates, risk_counts
from exchange.engine.book import CLOSED, OPEN, QUEUING, Series
from exchange.engine.commands import CompelOpen, Halt, Recover, Resume, SetSession
from exchange.engine.conclusion import abandon_auctions, conclude
from exchange.engine.eligibility import has_run_out, holding_place
from exchange.engine.events import Halted, Resumed, SessionChanged
from exchange.engine.firm import id_index
from exchange.engine.lifecycle import cancel, hold
from exchange.engine.market import Market, Refusal
from exchange.engine.order import BOOK, PAR, QUEUE, by_time
from exchange.engine.prices import NO_PRICE
from exchange.engine.quotes import pull_quotes
from exchange.engine.timers import CLOSING

NEXT_STATES: Final = {
    "closed": ["gth_queuing", "gth", "rth_queuing", "rth"],
    "gth_queuing": ["gth", "rth_queuing", "rth", "closed"],
    "gth": ["rth_queuing", "rth", "closed"],
    "rth_queuing": ["rth", "closed"],
    "rth": ["curb", "closed"],
    "curb": ["closed"],
}
TRADING_STATES: Final = ("gth", "rth", "curb")
CLS_LEAD_MS: Final = 180_000


def set_session(market: Market, command: SetSession) -> None:
    """Naming the present state again can move its closing time, and does nothing else."""
    before, state = market.session, command.state
    if state != before and state not in NEXT_STATES[before]:
        choices = " or ".join(NEXT_STATES[before])
        raise Refusal("session_order", f"{before} can be followed by {choices}, but not {state}")
    if state != before:
        for auction in list(market.auctions.values()):
            conclude(market, auction, "session_end")
    closes_at_ms = command.closes_at_ms
    if closes_at_ms is None and (state == before or (before, state) == ("rth_queuing", "rth")):
        closes_at_ms = market.closes_at_ms
    market.events.append(SessionChanged(market.now_ms, state, closes_at_ms))
    note_session(market, state, closes_at_ms)
    if state != before:
        _move_series(market)


def note_session(market: Market, state: str, closes_at_ms: int | None) -> None:
    """The bookkeeping of a change of session, which moves no order."""
    if market.session == "closed" and state != "closed":
        _start_day(market)
    if market.is_rth and state != "rth":
        _end_rth(market)
    market.session = state
    market.is_rth = state == "rth"
    market.closes_at_ms = closes_at_ms
    market.is_closing = False
    market.timers.cancel(market.closing_timer)
    market.closing_timer = None
    if market.is_rth and closes_at_ms is not None:
        if closes_at_ms - CLS_LEAD_MS <= market.now_ms:
            start_closing(market)
        else:
            market.closing_timer = market.timers.set(closes_at_ms - CLS_LEAD_MS, CLOSING, None)


def start_closing(market: Market) -> None:
    """``cls`` orders are due. One in a series that is queuing waits for it to open."""
    market.closing_timer = None
    market.is_closing = True
    for series in market.series.values():
        if series.closers:
            market.touch(series)


def _start_day(market: Market) -> None:
    for firm in market.firms.values():
        firm.orders = id_index()
        firm.orders.update(firm.working)
        firm.requests.clear()
        risk_counts.clear(firm)
    for series in market.series.values():
        series.volume = 0


def _end_rth(market: Market) -> None:
    market.has_closed = True
    for series in market.series.values():
        series.closing_bid = series.bids.national()
        series.closing_ask = series.asks.national()
        series.rth_last = series.high = series.low = NO_PRICE


def _move_series(market: Market) -> None:
    """Rule 5.34(a)(4)(C)(vii): only from RTH into Curb do series stay open and processes go on."""
    if market.session != "curb":
        for series in market.series.values():
            start_queuing(market, series)
    for order in market.working_orders():
        if has_run_out(market, order):
            rule = "5.34(a)(4)(C)(vii)(c)" if order.is_drilling else None
            cancel(market, order, "session_end", "its last session of the day has ended", rule)
        elif order.place != PAR and holding_place(market, order) != BOOK:
            hold(market, order, holding_place(market, order))
    for series in market.series.values():
        if series.state == CLOSED:
            pull_quotes(market, series, "session_end", "the class has closed")
        elif series.state == QUEUING:
            _clear_book(market, series)


def start_queuing(market: Market, series: Series) -> None:
    """Begin a Queuing Period, triggered if the class is trading and the series is not halted."""
    opening.clear_trigger(market, series)
    if market.session == "closed":
        series.state = CLOSED
        opening_updates.stop(market, series)
    elif series.state != QUEUING:
        series.state = QUEUING
        series.queuing_since_ms = market.now_ms
    if market.session in TRADING_STATES and not series.is_halted:
        series.triggered_at_ms = market.now_ms
    market.touch(series)


def _clear_book(market: Market, series: Series) -> None:
    """Orders queue as the market or limit orders they were, each with its time."""
    if series.bids.levels or series.asks.levels:
        for order in by_time(series.bids.orders() + series.asks.orders()):
            hold(market, order, QUEUE)


def halt(market: Market, command: Halt) -> None:
    """A halt lasts through changes of session, until ``resume`` or ``compel_open``."""
    _halt(market, market.chosen_series(command.series), command.series is None, "staff")


def recover(market: Market, command: Recover) -> None:
    """After an outage no quote is fresh and no timer punctual, so trading stops until resumed."""
    chosen = market.chosen_series(command.series)
    for series in chosen:
        abandon_auctions(market, series, "outage")
        pull_quotes(market, series, "outage", "quotes are pulled after an outage")
    if command.series is not None:
        _drop_due_timers(market, chosen[0])
        _halt(market, chosen, False, "fault")
        return
    # Series still queuing halt with the rest, or they could be forced open on stale away prices.
    if any(series.state == OPEN for series in chosen):
        _halt(market, chosen, True, "outage")


def _drop_due_timers(market: Market, series: Series) -> None:
    """The halt that follows ends the series' other timers."""
    opening_updates.stop(market, series)
    for order in market.working_orders():
        if order.side.series is series and 0 < order.expires_at_ms <= market.now_ms:
            cancel(market, order, "expired", "its time has run out")


def _halt(market: Market, chosen: list[Series], is_class: bool, reason: str) -> None:
    if is_class and market.halt_reason != "staff":
        market.halt_reason = reason
    market.events.append(Halted(market.now_ms, reason, None if is_class else chosen[0].symbol))
    for series in chosen:
        abandon_auctions(market, series, "halt")
        series.is_halted = True
        start_queuing(market, series)
        _clear_book(market, series)


def resume(market: Market, command: Resume) -> None:
    """A new trigger for each halted series."""
    chosen = market.chosen_series(command.series)
    if command.series is None:
        market.halt_reason = None
    market.events.append(Resumed(market.now_ms, command.series and chosen[0].symbol))
    for series in chosen:
        if series.is_halted:
            series.is_halted = False
            start_queuing(market, series)


def compel_open(market: Market, command: CompelOpen) -> None:
    """Rule 5.31(h). A closed class takes it, like any staff command, but has nothing queuing."""
    chosen = market.chosen_series(command.series)
    if market.session == "closed":
        return
    if market.session not in TRADING_STATES:
        why = f"no series can open while the session is {market.session}"
        raise Refusal("not_trading", why, "5.31(h)")
    if command.series is None:
        market.halt_reason = None
    for series in chosen:
        if series.state == QUEUING:
            opening.open_without_trade(market, series, "compelled")
