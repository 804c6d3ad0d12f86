"""Everything a class's book reports. Prices are decimal strings; defaults are left out of JSON.

These are whole events, as the journal and staff see them. Firms and the public see cuts of them.
"""

from typing import Any

from msgspec import Struct


class Event(Struct, tag_field="type", omit_defaults=True, gc=False):
    at_ms: int


# An order's life. Each of these belongs to the firm in `efid`.


class Accepted(Event, tag="accepted"):
    """``kind`` is order, quote, agency, contra or response. A quote has just its ids."""

    efid: str
    id: str
    series: str | None = None
    side: str | None = None
    quantity: int | None = None
    price: str | None = None
    capacity: str | None = None
    tif: str = "day"
    stop_price: str | None = None
    kind: str = "order"
    auction_id: int | None = None


class Rejected(Event, tag="rejected"):
    """``series`` says which entry of a quote fell; ``field`` says which setting was refused."""

    code: str
    message: str
    efid: str | None = None
    id: str | None = None
    rule: str | None = None
    series: str | None = None
    field: str | None = None


class Modified(Event, tag="modified"):
    """New terms: by ``modify``, from PAR, or under 5.34(a)(1). ``quantity`` includes fills."""

    efid: str
    id: str
    quantity: int
    price: str | None


class Rested(Event, tag="rested"):
    """Booked or repriced, with ``quantity`` still open. A quote reports only being repriced.

    In drill-through, ``next_price`` and ``next_at_ms`` give the next iteration.
    """

    efid: str
    id: str
    series: str
    side: str
    price: str
    quantity: int
    held_back: bool = False
    next_price: str | None = None
    next_at_ms: int | None = None
    quote: bool = False


class Held(Event, tag="held"):
    """Open but off the Book ``until`` the opening, its stop, the close or its session."""

    efid: str
    id: str
    until: str


class Elected(Event, tag="elected"):
    efid: str
    id: str


class RoutedToPar(Event, tag="routed_to_par"):
    efid: str
    id: str


class Canceled(Event, tag="canceled"):
    """All that was open is gone. A side of a quote has ``quote``, ``series`` and ``side``."""

    efid: str
    id: str
    quantity: int
    code: str
    message: str | None = None
    rule: str | None = None
    quote: bool = False
    series: str | None = None
    side: str | None = None


class OrderState(Event, tag="order_state"):
    """The whole answer to a command sent again.

    ``status`` is open, filled or canceled. An open order's ``place`` is book, par, auction, or
    what it is held until.
    """

    efid: str
    id: str
    series: str
    side: str
    price: str | None
    quantity: int
    filled_quantity: int
    status: str
    capacity: str
    tif: str = "day"
    stop_price: str | None = None
    kind: str = "order"
    auction_id: int | None = None
    place: str | None = None
    resting_price: str | None = None
    held_back: bool = False
    next_price: str | None = None
    next_at_ms: int | None = None


class MassCanceled(Event, tag="mass_canceled"):
    """Ends a mass cancel. ``count`` is orders and quote sides."""

    efid: str
    count: int


class RiskLimitsSet(Event, tag="risk_limits_set"):
    efid: str
    limits: list[dict[str, Any]]


class LockedOut(Event, tag="locked_out"):
    """``code`` is risk_limit or kill_switch."""

    efid: str
    code: str
    message: str
    series: str | None = None


class RiskReset(Event, tag="risk_was_reset"):
    efid: str


# Two firms' business.


class Trade(Event, tag="trade"):
    """``reason`` is the step that allocated it.

    ``buy_quote`` and ``sell_quote`` mark a side that is no order: a quote, a member of the crowd
    or a compression leg. Such a side's id may equal the id of one of the firm's orders.
    """

    trade_id: int
    series: str
    price: str
    quantity: int
    buy_efid: str
    buy_id: str
    sell_efid: str
    sell_id: str
    reason: str
    buy_capacity: str
    sell_capacity: str
    aggressor: str | None = None
    buy_quote: bool = False
    sell_quote: bool = False
    auction_id: int | None = None


# The market. Public, but for `Configured.changes["appointments"]` and `AuctionEnded.cap`.


class Configured(Event, tag="configured"):
    changes: dict[str, Any]


class Listed(Event, tag="listed"):
    series: list[str]


class Delisted(Event, tag="delisted"):
    series: list[str]


class SessionChanged(Event, tag="session_changed"):
    state: str
    closes_at_ms: int | None = None


class Halted(Event, tag="halted"):
    """``reason`` is staff, outage or fault. No ``series`` means the class."""

    reason: str
    series: str | None = None


class Resumed(Event, tag="resumed"):
    series: str | None = None


class Opened(Event, tag="opened"):
    series: str
    how: str
    price: str | None
    quantity: int


class OpeningUpdate(Event, tag="opening_update"):
    """``price`` is expected inside the collar, and the contracts are those at it."""

    series: str
    condition: str
    price: str | None
    uncollared_price: str | None
    buy_contracts: int
    sell_contracts: int
    composite_bid: str | None
    composite_ask: str | None
    collar_low: str | None
    collar_high: str | None
    max_width: str | None


class AuctionStarted(Event, tag="auction_started"):
    """``price`` is null for an AIM in a class that does not show the stop."""

    auction_id: int
    mechanism: str
    series: str
    side: str
    quantity: int
    price: str | None
    ends_at_ms: int
    nbb: str | None = None
    nbo: str | None = None


class AuctionEnded(Event, tag="auction_ended"):
    """Follows the auction's trades. ``reason`` is timer, early, session_end, halt or outage."""

    auction_id: int
    reason: str
    series: str
    filled_quantity: int
    cap: str | None = None


# Staff only.


class Compressed(Event, tag="compressed"):
    """Follows a proposal's trades. ``repeat`` means they were booked before, and not again."""

    round_id: int | None
    trades: int
    repeat: bool = False


class BookEntry(Struct, gc=False):
    efid: str
    id: str
    price: str | None
    quantity: int


class Book(Event, tag="book"):
    series: str
    state: str
    bids: list[BookEntry]
    asks: list[BookEntry]


FirmEvent = (
    Accepted
    | Rejected
    | Modified
    | Rested
    | Held
    | Elected
    | RoutedToPar
    | Canceled
    | OrderState
    | MassCanceled
    | RiskLimitsSet
    | LockedOut
    | RiskReset
)
MarketEvent = (
    Configured
    | Listed
    | Delisted
    | SessionChanged
    | Halted
    | Resumed
    | Opened
    | OpeningUpdate
    | AuctionStarted
    | AuctionEnded
)
AnyEvent = FirmEvent | Trade | MarketEvent | Compressed | Book
