"""Counting each firm's trades against its risk limits. ``risk`` acts on a limit that trips."""

from exchange.engine.firm import Firm, Meter
from exchange.engine.market import Market


def count(market: Market, firm: Firm, quantity: int, price: int) -> None:
    notional = quantity * price
    firm.contracts += quantity
    firm.notional += notional
    firm.executions += 1
    for meter in firm.meters:
        if meter.interval_ms:
            amount = _measured(meter, quantity, notional, 1)
            meter.window.append((market.now_ms, amount))
            meter.in_window += amount
            while meter.window[0][0] <= market.now_ms - meter.interval_ms:
                meter.in_window -= meter.window.popleft()[1]
        total = used(firm, meter, market.now_ms)
        if total > meter.limit and firm.lockout is None:
            period = f"in {meter.interval_ms:,} ms" if meter.interval_ms else "today"
            market.tripped[firm] = (
                f"{meter.measure} reached {total:,} {period}, over the limit of {meter.limit:,}"
            )


def used(firm: Firm, meter: Meter, now_ms: int) -> int:
    if not meter.interval_ms:
        return _measured(meter, firm.contracts, firm.notional, firm.executions)
    total = meter.in_window
    for at_ms, amount in meter.window:
        if at_ms > now_ms - meter.interval_ms:
            break
        total -= amount
    return total


def clear(firm: Firm) -> None:
    firm.contracts = 0
    firm.notional = 0
    firm.executions = 0
    for meter in firm.meters:
        meter.window.clear()
        meter.in_window = 0


def _measured(meter: Meter, contracts: int, notional: int, executions: int) -> int:
    if meter.measure == "contracts":
        return contracts
    return notional if meter.measure == "notional" else executions
