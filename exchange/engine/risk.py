"""A firm's own controls: mass cancel, the kill switch, and risk limits."""

from msgspec import to_builtins

from exchange.engine import risk_counts
from exchange.engine.book import Series
from exchange.engine.checks import is_repeated_request, remember_request
from exchange.engine.commands import MassCancel, ResetRisk, SetRiskLimits
from exchange.engine.events import LockedOut, MassCanceled, RiskLimitsSet, RiskReset
from exchange.engine.firm import Firm, Meter
from exchange.engine.lifecycle import cancel
from exchange.engine.market import Market, Refusal
from exchange.engine.order import Order, by_time
from exchange.engine.quotes import quotes_of

KILLED = "the kill switch was used"


def mass_cancel(market: Market, command: MassCancel) -> None:
    firm = market.firm(command.efid)
    if is_repeated_request(firm, command.request_id, command):
        market.events.append(MassCanceled(market.now_ms, firm.efid, 0))
        return
    series = None if command.series is None else market.find_series(command.series)
    if command.lockout and command.only is not None:
        raise Refusal("invalid_instructions", "a lockout cancels both orders and quotes")
    remember_request(firm, command.request_id, command)
    interest = _interest(firm, series, command.only)
    if command.lockout:
        _lock_out(market, firm, series, "kill_switch", KILLED)
    else:
        for order in interest:
            cancel(market, order, "mass_cancel")
    market.events.append(MassCanceled(market.now_ms, firm.efid, len(interest)))


def lock_out_tripped(market: Market) -> None:
    """The command that trips a limit finishes first."""
    for firm, why in market.tripped.items():
        _lock_out(market, firm, None, "risk_limit", why)
    market.tripped.clear()


def set_limits(market: Market, command: SetRiskLimits) -> None:
    """A limit over an interval that the firm had before keeps its count."""
    firm = market.firm(command.efid)
    before = {(meter.measure, meter.interval_ms): meter for meter in firm.meters}
    firm.meters = []
    for limit in command.limits:
        key = (limit.measure, limit.interval_ms or 0)
        meter = before.pop(key, None) or Meter(limit.measure, limit.limit, key[1])
        meter.limit = limit.limit
        firm.meters.append(meter)
    market.events.append(RiskLimitsSet(market.now_ms, firm.efid, to_builtins(command.limits)))


def reset(market: Market, command: ResetRisk) -> None:
    firm = market.firm(command.efid)
    firm.lockout = None
    firm.locked_series.clear()
    risk_counts.clear(firm)
    market.events.append(RiskReset(market.now_ms, firm.efid))


def _lock_out(market: Market, firm: Firm, series: Series | None, code: str, why: str) -> None:
    symbol = None if series is None else series.symbol
    if symbol is None:
        firm.lockout = why
    else:
        firm.locked_series.add(symbol)
    market.events.append(LockedOut(market.now_ms, firm.efid, code, why, symbol))
    for order in _interest(firm, series, None):
        cancel(market, order, code, why, "5.34(c)")


def _interest(firm: Firm, series: Series | None, only: str | None) -> list[Order]:
    """All that the firm can cancel, which leaves out a pair in an auction."""
    orders = [
        order
        for order in ([] if only == "quotes" else list(firm.working.values()))
        if order.kind in ("order", "response") and (series is None or order.side.series is series)
    ]
    return by_time(orders) + ([] if only == "orders" else quotes_of(firm, series))
