"""Turns journal entries into changes to the records. It only reads the database."""

from collections.abc import Callable
from typing import Any

from exchange.engine.commands import Cross
from exchange.engine.events import (
    Accepted,
    AuctionEnded,
    AuctionStarted,
    Canceled,
    Modified,
    Trade,
)
from exchange.engine.prices import cents
from exchange.live.audience import reason_for
from exchange.live.journal import Entry
from exchange.live.records_rows import AuctionRow, FillRow, OrderRow, PositionRow
from exchange.live.records_sql import load
from exchange.models.records import MULTIPLIER, Auction, Order, Position, improvement_cents

Key = tuple[str, str]


class Fold:
    """The rows that some entries of one class make or change. A new row has no ``id``."""

    def __init__(self, symbol: str, entries: list[Entry]) -> None:
        self.symbol = symbol
        self.fills: list[FillRow] = []
        self._load(entries)
        handlers: dict[type, Callable[[Any, Entry, int], None]] = {
            Accepted: self._accepted,
            Modified: self._modified,
            Canceled: self._canceled,
            Trade: self._traded,
            AuctionStarted: self._auction_started,
            AuctionEnded: self._auction_ended,
        }
        for entry in entries:
            for index, event in enumerate(entry.events):
                if handler := handlers.get(type(event)):
                    handler(event, entry, index)

    def _load(self, entries: list[Entry]) -> None:
        """Read the stored rows that the entries will change."""
        accepted: set[Key] = set()
        orders: set[Key] = set()
        positions: set[Key] = set()
        auctions: set[int] = set()
        event: Any
        for entry in entries:
            for event in entry.events:
                kind = type(event)
                if kind is Accepted:
                    if event.kind != "quote":
                        accepted.add((event.efid, event.id))
                elif kind is Modified or (kind is Canceled and not event.quote):
                    if (event.efid, event.id) not in accepted:
                        orders.add((event.efid, event.id))
                elif kind is Trade:
                    for _, efid, client_id, _, quote in _sides(event):
                        positions.add((efid, event.series))
                        if not quote and (efid, client_id) not in accepted:
                            orders.add((efid, client_id))
                    if event.auction_id is not None:
                        auctions.add(event.auction_id)
                elif kind is AuctionEnded:
                    auctions.add(event.auction_id)

        self.orders = load(Order, OrderRow, self.symbol, "client_id", orders, only_open=True)
        self._open = {(row.efid, row.client_id): row for row in self.orders}
        held = load(Position, PositionRow, self.symbol, "series", positions)
        self.positions = {(row.efid, row.series): row for row in held}
        running = Auction.objects.filter(option_class=self.symbol, auction_id__in=auctions)
        rows = running.values_list(*AuctionRow.__struct_fields__)
        self.auctions = {row.auction_id: row for row in (AuctionRow(*values) for values in rows)}

    def _accepted(self, event: Any, entry: Entry, index: int) -> None:
        if event.kind == "quote":
            return
        order = OrderRow(
            id=None,
            option_class_id=self.symbol,
            series=event.series,
            efid=event.efid,
            client_id=event.id,
            kind=event.kind,
            side=event.side,
            capacity=event.capacity,
            tif=event.tif,
            stop_price_cents=_cents(event.stop_price),
            accepted_at_ms=event.at_ms,
            auction_id=event.auction_id,
            price_cents=_cents(event.price),
            quantity=event.quantity,
            updated_at_ms=event.at_ms,
            entry=entry.seq,
            index=index,
        )
        self.orders.append(order)
        self._open[event.efid, event.id] = order

    def _touch(self, key: Key, at_ms: int, entry: Entry, index: int) -> OrderRow | None:
        order = self._open.get(key)
        if order is not None:
            order.updated_at_ms, order.entry, order.index = at_ms, entry.seq, index
        return order

    def _modified(self, event: Modified, entry: Entry, index: int) -> None:
        if order := self._touch((event.efid, event.id), event.at_ms, entry, index):
            order.quantity, order.price_cents = event.quantity, _cents(event.price)

    def _canceled(self, event: Canceled, entry: Entry, index: int) -> None:
        key = (event.efid, event.id)
        if not event.quote and (order := self._touch(key, event.at_ms, entry, index)):
            order.status, order.cancel_code = "canceled", event.code
            order.cancel_message, order.cancel_rule = event.message or "", event.rule or ""
            del self._open[key]

    def _traded(self, trade: Trade, entry: Entry, index: int) -> None:
        price, quantity = cents(trade.price), trade.quantity
        for side, efid, client_id, capacity, quote in _sides(trade):
            self.fills.append(
                FillRow(
                    id=None,
                    option_class_id=self.symbol,
                    series=trade.series,
                    trade_id=trade.trade_id,
                    at_ms=trade.at_ms,
                    efid=efid,
                    client_id=client_id,
                    side=side,
                    capacity=capacity,
                    quote=quote,
                    price_cents=price,
                    quantity=quantity,
                    reason=reason_for(trade, side),
                    auction_id=trade.auction_id,
                    entry=entry.seq,
                    index=index,
                )
            )
            if (efid, trade.series) not in self.positions:
                self.positions[efid, trade.series] = PositionRow(
                    None, self.symbol, trade.series, efid
                )
            book(
                self.positions[efid, trade.series], quantity if side == "buy" else -quantity, price
            )
            if not quote and (order := self._touch((efid, client_id), trade.at_ms, entry, index)):
                order.filled_quantity += quantity
                if order.filled_quantity >= order.quantity:
                    order.status = "filled"
                    del self._open[efid, client_id]
        if auction := self.auctions.get(trade.auction_id or 0):
            _credit(auction, trade, price)

    def _auction_started(self, event: AuctionStarted, entry: Entry, index: int) -> None:
        cross = entry.command
        assert isinstance(cross, Cross)
        far = event.nbo if event.side == "buy" else event.nbb
        auction = self.auctions[event.auction_id] = AuctionRow(
            id=None,
            option_class_id=self.symbol,
            series=event.series,
            auction_id=event.auction_id,
            mechanism=event.mechanism,
            side=event.side,
            quantity=cross.quantity,
            stop_cents=cents(cross.price),
            agency_efid=cross.efid,
            agency_id=cross.id,
            contra_efid=cross.contra.efid,
            contra_id=cross.contra.id,
            nbb_cents=_cents(event.nbb),
            nbo_cents=_cents(event.nbo),
            started_at_ms=event.at_ms,
            improvement_cents=None if far is None else 0,
        )
        # A sweep trades part of the Agency Order before the notice goes out.
        for earlier in entry.events[:index]:
            if isinstance(earlier, Trade) and earlier.auction_id == event.auction_id:
                _credit(auction, earlier, cents(earlier.price))

    def _auction_ended(self, event: AuctionEnded, entry: Entry, index: int) -> None:
        if auction := self.auctions.get(event.auction_id):
            auction.ended_at_ms, auction.end_reason = event.at_ms, event.reason
            auction.cap_cents = _cents(event.cap)


def book(position: PositionRow, change: int, price: int) -> None:
    """Add a trade to a position at average cost. ``change`` is negative for a sale.

    A part of the cost that does not divide evenly stays with what is left, so no cent is lost.
    """
    each = price * MULTIPLIER
    if position.quantity * change < 0:
        held = abs(position.quantity)
        closed = min(abs(change), held)
        sign = 1 if position.quantity > 0 else -1
        released = sign * (abs(position.cost_cents) * closed // held)
        position.realized_cents += sign * closed * each - released
        position.cost_cents -= released
        position.quantity -= sign * closed
        change += sign * closed
    position.quantity += change
    position.cost_cents += change * each


def _credit(auction: AuctionRow, trade: Trade, price: int) -> None:
    buyer, seller = _sides(trade)
    _, efid, client_id, _, quote = seller if auction.side == "buy" else buyer
    auction.filled_quantity += trade.quantity
    if (efid, client_id, quote) == (auction.contra_efid, auction.contra_id, False):
        auction.contra_quantity += trade.quantity
    far = auction.nbo_cents if auction.side == "buy" else auction.nbb_cents
    if (saved := improvement_cents(auction.side, far, price, trade.quantity)) is not None:
        auction.improvement_cents = (auction.improvement_cents or 0) + saved


def _sides(trade: Trade) -> tuple[tuple[str, str, str, str, bool], ...]:
    return (
        ("buy", trade.buy_efid, trade.buy_id, trade.buy_capacity, trade.buy_quote),
        ("sell", trade.sell_efid, trade.sell_id, trade.sell_capacity, trade.sell_quote),
    )


def _cents(price: str | None) -> int | None:
    return None if price is None else cents(price)
