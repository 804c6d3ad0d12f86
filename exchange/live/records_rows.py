"""The records as light rows: model instances would cost the writer more than the database does.

Each row's fields are its model's columns. Those that can change come last.
"""

from msgspec import Struct


class Row(Struct, array_like=True, gc=False):
    id: int | None
    option_class_id: str
    series: str


class OrderRow(Row):
    efid: str
    client_id: str
    kind: str
    side: str
    capacity: str
    tif: str
    stop_price_cents: int | None
    accepted_at_ms: int
    auction_id: int | None
    price_cents: int | None
    quantity: int
    updated_at_ms: int
    entry: int
    index: int
    filled_quantity: int = 0
    status: str = "open"
    cancel_code: str = ""
    cancel_message: str = ""
    cancel_rule: str = ""


class FillRow(Row):
    trade_id: int
    at_ms: int
    efid: str
    client_id: str
    side: str
    capacity: str
    quote: bool
    price_cents: int
    quantity: int
    reason: str
    auction_id: int | None
    entry: int
    index: int


class PositionRow(Row):
    efid: str
    quantity: int = 0
    cost_cents: int = 0
    realized_cents: int = 0


class AuctionRow(Row):
    auction_id: int
    mechanism: str
    side: str
    quantity: int
    stop_cents: int
    agency_efid: str
    agency_id: str
    contra_efid: str
    contra_id: str
    nbb_cents: int | None
    nbo_cents: int | None
    started_at_ms: int
    improvement_cents: int | None
    ended_at_ms: int | None = None
    end_reason: str = ""
    cap_cents: int | None = None
    filled_quantity: int = 0
    contra_quantity: int = 0
