"""The rules' arithmetic, written down as they go, for explaining a result afterwards.

Notes are taken only while ``Market.notes`` is a list. Each says which ``step`` it records and the
``index`` of the next event, so that it stands just ahead of the events it explains.
"""

from typing import Any

from exchange.engine.market import Market
from exchange.engine.order import Order


def note(market: Market, step: str, **facts: Any) -> None:
    """Prices among the ``facts`` are in cents, with 0 for none."""
    if market.notes is not None:
        written = {name: _plain(value) for name, value in facts.items()}
        market.notes.append({"step": step, "index": len(market.events), **written})


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if not isinstance(value, Order):
        return value
    return {
        "efid": value.firm.efid,
        "id": value.id,
        "kind": "quote" if value.is_quote else value.kind,
        "capacity": value.capacity,
        "side": value.side.name,
        "limit": value.limit,
        "quantity": value.quantity,
        "preferred": value.preferred,
        "is_drilling": value.is_drilling,
        "is_held_back": value.is_held_back,
        "open": value.open,
        "shown": value.display() if value.level is None else value.shown,
    }
