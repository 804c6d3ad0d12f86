"""Who may see what. Every event that leaves the exchange for a firm or the public is cut here.

Cuts name the fields they keep, or the kinds of event they pass, so that something added to the
engine stays private until it is added here too.
"""

from collections.abc import Collection, Iterable
from typing import Any, get_args

from msgspec import to_builtins

from exchange.engine.commands import BrokerCommand
from exchange.engine.events import (
    AnyEvent,
    AuctionEnded,
    Configured,
    FirmEvent,
    MarketEvent,
    Opened,
    OpeningUpdate,
    Trade,
)
from exchange.live.journal import SET_ASIDE, Answer, Entry

Cut = dict[str, Any]

FIRM_EVENTS = frozenset(get_args(FirmEvent))
MARKET_EVENTS = frozenset(get_args(MarketEvent))
_BROKER_COMMANDS = frozenset(get_args(BrokerCommand))

# The tape says where a trade was made. The step that allocated it would tell who was there.
_VENUES = {
    "opening": "opening",
    "compression": "compression",
    "customer_cross": "cross",
    "open_outcry": "open_outcry",
}


def public_reason(trade: Trade) -> str:
    return _VENUES.get(trade.reason, "book" if trade.auction_id is None else "auction")


def reason_for(trade: Trade, side: str) -> str:
    """The step that allocated a trade, as the firm on ``side`` may see it."""
    if "reserve" in trade.reason and trade.aggressor == side:
        return public_reason(trade)
    return trade.reason


def public_trade(trade: Trade) -> Cut:
    return {
        "trade_id": trade.trade_id,
        "at_ms": trade.at_ms,
        "series": trade.series,
        "price": trade.price,
        "quantity": trade.quantity,
        "reason": public_reason(trade),
    }


def public_settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name != "appointments"}


def public_event(event: AnyEvent) -> Cut | None:
    """A market event as anyone may see it. None if nothing of it is public."""
    if type(event) not in MARKET_EVENTS:
        return None
    cut: Cut = to_builtins(event)
    if type(event) is AuctionEnded:
        cut.pop("cap", None)  # It would tell whether a Priority Customer is at the BBO.
    elif type(event) is Configured:
        cut["changes"] = public_settings(event.changes)
        if not cut["changes"]:
            return None
    return cut


def trade_side(trade: Trade, side: str) -> Cut:
    """A trade as one party sees it."""
    if side == "buy":
        efid, order_id, quote = trade.buy_efid, trade.buy_id, trade.buy_quote
    else:
        efid, order_id, quote = trade.sell_efid, trade.sell_id, trade.sell_quote
    cut = {
        "type": "trade",
        **public_trade(trade),
        "reason": reason_for(trade, side),
        "side": side,
        "efid": efid,
        "id": order_id,
        "quote": quote,
        f"{side}_efid": efid,
        f"{side}_id": order_id,
    }
    if trade.auction_id is not None:
        cut["auction_id"] = trade.auction_id
    return cut


def firms_concerned(entries: Iterable[Entry]) -> set[str]:
    firms = set()
    for entry in entries:
        event: Any
        for event in entry.events:
            if type(event) in FIRM_EVENTS:
                firms.add(event.efid)
            elif type(event) is Trade:
                firms.add(event.buy_efid)
                firms.add(event.sell_efid)
    firms.discard(None)
    return firms


def firm_events(
    symbol: str, entries: Iterable[Entry], seqs: dict[str, int]
) -> dict[str, list[Cut]]:
    """The stream updates that the entries make for each firm in ``seqs``."""
    updates: dict[str, list[Cut]] = {efid: [] for efid in seqs}
    for entry in entries:
        event: Any
        for index, event in enumerate(entry.events):
            if type(event) in FIRM_EVENTS and event.efid in seqs:
                cuts = [to_builtins(event)]
            elif type(event) is Trade:
                parties = (("buy", event.buy_efid), ("sell", event.sell_efid))
                cuts = [trade_side(event, side) for side, efid in parties if efid in seqs]
            else:
                continue
            for cut in cuts:
                efid = cut["efid"]
                updates[efid].append(_place(cut, symbol, entry.seq, index, seqs[efid]))
    return updates


def visible(
    answer: Answer, efids: Collection[str], is_staff: bool = False, is_broker: bool = False
) -> list[Cut]:
    """The events of an answer that its sender may see, each with its place in the journal."""
    shown = []
    symbol, seqs = answer.symbol, answer.firm_seqs
    for entry in answer.entries:
        event: Any
        for index, event in enumerate(entry.events):
            cut: Cut | None
            if is_staff or (type(event) in FIRM_EVENTS and event.efid in efids):
                cut = to_builtins(event)
            else:
                cut = _cut_for(event, entry, efids, is_broker)
            if cut is not None:
                seq = entry.seq and seqs.get(cut.get("efid", ""), entry.seq)
                shown.append(_place(cut, symbol, entry.seq, index, seq))
    return shown


def _cut_for(event: Any, entry: Entry, efids: Collection[str], is_broker: bool) -> Cut | None:
    command: Any = entry.command
    # A floor broker sees what becomes of the order that it is handling, and no more of that firm.
    handling = is_broker and type(command) in _BROKER_COMMANDS
    handled = (command.efid, command.id) if handling else None
    if type(event) in FIRM_EVENTS:
        is_own = event.efid is None or (event.efid, getattr(event, "id", None)) == handled
        return to_builtins(event) if is_own else None
    if type(event) is Trade:
        cut: Cut = {}
        if event.sell_efid in efids or (event.sell_efid, event.sell_id) == handled:
            cut |= trade_side(event, "sell")
        if event.buy_efid in efids or (event.buy_efid, event.buy_id) == handled:
            cut |= trade_side(event, "buy")
        return cut or None
    # Timers can put a whole chain's opening ahead of one order; that belongs on the stream.
    if type(event) in (Opened, OpeningUpdate) and event.series != getattr(command, "series", None):
        return None
    return public_event(event)


def _place(cut: Cut, symbol: str, entry: int, index: int, seq: int) -> Cut:
    cut["class"] = symbol or None
    cut["seq"] = seq
    if entry != SET_ASIDE:
        cut["entry"] = entry
        cut["index"] = index
    return cut
