"""Rule 5.32(a)(2)(B) and (C): which quote is entitled at a price, and to how much."""

from exchange.engine.algorithms import base_shares
from exchange.engine.book import Level, Side
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.order import Order


def entitled_quote(market: Market, overlay: str, incoming: Order, level: Level) -> Order | None:
    """The quote at this price, if any, that ``overlay`` favours."""
    side = incoming.side.opposite
    specialists = market.rules.on_screen
    if overlay == "pmm":
        return None if incoming.preferred is None else _earliest(side, level, [incoming.preferred])
    if overlay == "dpm":
        return _earliest(side, level, specialists.dpms)
    if overlay == "lmm":
        return _earliest(side, level, specialists.lmms)
    if incoming.quantity > market.rules.small_order_size:
        return None
    return _earliest(side, level, specialists.dpms) or _earliest(side, level, specialists.lmms)


def _earliest(side: Side, level: Level, efids: list[str]) -> Order | None:
    earliest: Order | None = None
    for efid in efids:
        quote = side.quotes.get(efid)
        if quote is None or quote.level is not level:
            continue
        if earliest is None or quote.time < earliest.time:
            earliest = quote
    return earliest


def entitlement(
    market: Market, overlay: str, holder: Order, wanted: int, interest: list[Order], pro_rata: bool
) -> int:
    """What ``holder`` gets of ``wanted``. ``interest`` is the non-Customers, in time order."""
    sizes = []
    total = 0
    others: list[str] = []
    for order in interest:
        sizes.append(order.shown)
        total += order.shown
        # The percentages stop falling at three other firms.
        if len(others) < 3 and order.firm is not holder.firm and order.firm.efid not in others:
            others.append(order.firm.efid)
    quantity = min(wanted, total)  # (B)(ii)
    percent = _percent(overlay, len(others))
    rounded = _rounded(quantity, percent)
    by_base = base_shares(pro_rata, quantity, sizes)[interest.index(holder)]
    share = min(max(max(rounded, by_base), 1 if overlay == "pmm" else 0), holder.shown)
    if market.notes is not None:
        percents = [_percent(overlay, count) for count in (1, 2, 3)]
        note(market, "entitlement", overlay=overlay, holder=holder, quantity=quantity,
             other_firms=len(others), percent=percent, rounded=rounded, by_base=by_base,
             share=share, wanted=wanted, total=total,
             scale=[[each, _rounded(quantity, each)] for each in percents])  # fmt: skip
    return share


def _rounded(quantity: int, percent: int) -> int:
    """(B)(v): to the nearest contract, halves up."""
    return (quantity * percent + 50) // 100


def _percent(overlay: str, other_firms: int) -> int:
    if other_firms == 0:
        return 0
    if overlay == "pmm":
        return 60 if other_firms == 1 else 40
    return 50 if other_firms == 1 else 40 if other_firms == 2 else 30
