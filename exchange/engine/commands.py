"""Everything that can be asked of a class's book. ``wire`` reads and writes these as JSON."""

from typing import Annotated, Any, Literal

from msgspec import UNSET, Meta, Struct, field

MAX_QUOTE_ENTRIES = 1_000
MAX_SERIES_IN_A_COMMAND = 100_000
MAX_CROWD = 100
MAX_RISK_LIMITS = 12
MAX_QUANTITY = 999_999_999

# A bare `$` would let a trailing newline through.
_END = r"$(?!\n)"
PRICE_PATTERN = r"^(?:[0-9]{1,9}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})" + _END
EFID_PATTERN = r"^[A-Za-z0-9]{1,8}" + _END
ID_PATTERN = r"^[^\x00-\x1f\x7f]{1,40}" + _END

# These patterns are for the schema. `spelling` enforces them, by the name of the field.
Price = Annotated[str, Meta(examples=["1.05"], extra_json_schema={"pattern": PRICE_PATTERN})]
Efid = Annotated[str, Meta(examples=["ACME"], extra_json_schema={"pattern": EFID_PATTERN})]
ClientId = Annotated[str, Meta(examples=["order-1"], extra_json_schema={"pattern": ID_PATTERN})]
Symbol = Annotated[str, Meta(min_length=1, max_length=32, examples=["SPXW270115C06000000"])]
Quantity = Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
Size = Annotated[int, Meta(ge=0, le=MAX_QUANTITY)]
Millis = Annotated[int, Meta(ge=0, le=10**14)]
Symbols = Annotated[list[Symbol], Meta(max_length=MAX_SERIES_IN_A_COMMAND)]

Side = Literal["buy", "sell"]
Capacity = Literal["C", "U", "F", "B", "M", "N"]
SessionState = Literal["closed", "gth_queuing", "gth", "rth_queuing", "rth", "curb"]


class Part(Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """A piece of a command."""


class Command(Part, tag_field="type", kw_only=True):
    at_ms: Millis | None = None
    # Routing only: it says which book a command without a series is for.
    option_class: Symbol | None = field(default=None, name="class")


# Firms' commands. Each has an `efid`.


class NewOrder(Command, tag="order"):
    # `orders.build_order` reads these by position: add new ones at the end.
    id: ClientId
    efid: Efid
    capacity: Capacity
    series: Symbol
    side: Side
    quantity: Quantity
    price: Price | None = None
    stop_price: Price | None = None
    tif: Literal["day", "gtc", "gtd", "ioc", "fok", "opg", "cls"] = "day"
    expires_at_ms: Millis | None = None
    sessions: Literal["rth", "rth_curb", "all"] = "rth"
    preferred: Efid | None = None
    display_quantity: Quantity | None = None
    iso: bool = False
    post_only: bool = False
    cancel_back: bool = False
    self_trade: Literal["cancel_newest", "cancel_oldest"] | None = None
    par: bool = False
    on_forced_open: Literal["keep", "cancel_market", "cancel_all"] = "keep"


class Modify(Command, tag="modify"):
    id: ClientId
    efid: Efid
    quantity: Size | None = None
    price: Price | None = None
    request_id: ClientId | None = None


class Cancel(Command, tag="cancel"):
    id: ClientId
    efid: Efid


class MassCancel(Command, tag="mass_cancel"):
    """With ``lockout`` this is the kill switch."""

    efid: Efid
    series: Symbol | None = None
    lockout: bool = False
    only: Literal["orders", "quotes"] | None = None
    request_id: ClientId | None = None


class QuoteEntry(Part):
    series: Symbol
    bid: Price | None = None
    bid_size: Size | None = None
    ask: Price | None = None
    ask_size: Size | None = None


class Quote(Command, tag="quote"):
    id: ClientId
    efid: Efid
    quotes: Annotated[list[QuoteEntry], Meta(min_length=1, max_length=MAX_QUOTE_ENTRIES)]


class Contra(Part):
    id: ClientId
    efid: Efid
    capacity: Capacity


class Cross(Command, tag="cross"):
    id: ClientId
    efid: Efid
    capacity: Capacity
    series: Symbol
    side: Side
    quantity: Quantity
    mechanism: Literal["aim", "sam", "customer_cross"]
    price: Price
    contra: Contra
    limit: Price | None = None
    auto_match: bool = False
    auto_match_limit: Price | None = None
    last_priority: bool = False
    iso: bool = False
    sweep: bool = False


class Respond(Command, tag="respond"):
    id: ClientId
    efid: Efid
    capacity: Capacity
    series: Symbol
    auction_id: Size
    side: Side
    quantity: Quantity
    price: Price | None = None


class RiskLimit(Part):
    """Trips when the count goes above ``limit``. Notional is premium in whole dollars."""

    measure: Literal["contracts", "notional", "executions"]
    limit: Annotated[int, Meta(ge=1, le=10**13)]
    interval_ms: Annotated[int, Meta(ge=1, le=86_400_000)] | None = None  # None: the trading day


class SetRiskLimits(Command, tag="risk_limits"):
    """Replaces all of the firm's limits in the class."""

    efid: Efid
    limits: Annotated[list[RiskLimit], Meta(max_length=MAX_RISK_LIMITS)]


class ResetRisk(Command, tag="risk_reset"):
    efid: Efid


# Floor brokers' commands. `efid` and `id` name an order on PAR.


class ParBook(Command, tag="par_book"):
    id: ClientId
    efid: Efid
    price: Price


class ParCancel(Command, tag="par_cancel"):
    id: ClientId
    efid: Efid


class CrowdMember(Part):
    efid: Efid
    quantity: Quantity


class ParTrade(Command, tag="par_trade"):
    id: ClientId
    efid: Efid
    price: Price
    crowd: Annotated[list[CrowdMember], Meta(max_length=MAX_CROWD)]
    request_id: ClientId | None = None


# Staff commands.


class Configure(Command, tag="configure"):
    """Values are left unchecked here: ``settings.revise`` judges them, and names the field."""

    symbol: Any = UNSET
    kind: Any = UNSET
    ticks: Any = UNSET
    algorithm: Any = UNSET
    overlays: Any = UNSET
    appointments: Any = UNSET
    max_composite_width: Any = UNSET
    opening_collar: Any = UNSET
    drill_buffer: Any = UNSET
    fat_finger: Any = UNSET
    market_width: Any = UNSET
    quote_fat_finger: Any = UNSET
    drill_period_ms: Any = UNSET
    aim_period_ms: Any = UNSET
    sam_period_ms: Any = UNSET
    forced_open_ms: Any = UNSET
    opening_update_ms: Any = UNSET
    small_order_size: Any = UNSET
    sam_min_size: Any = UNSET
    max_order_size: Any = UNSET
    aim_enabled: Any = UNSET
    sam_enabled: Any = UNSET
    aim_shows_price: Any = UNSET
    auction_increment: Any = UNSET
    max_price: Any = UNSET
    max_open_orders: Any = UNSET

    def changes(self) -> dict[str, Any]:
        """The settings that this command names."""
        names = (name for name in self.__struct_fields__ if name not in Command.__struct_fields__)
        return {name: getattr(self, name) for name in names if getattr(self, name) is not UNSET}


class ListSeries(Command, tag="list_series"):
    """Series already listed are passed over."""

    series: Symbols


class DelistSeries(Command, tag="delist_series"):
    """Ends expired series and cancels what is left in them. Unlisted ones are passed over."""

    series: Symbols


class SetSession(Command, tag="session"):
    state: SessionState
    closes_at_ms: Millis | None = None


class Away(Command, tag="away"):
    series: Symbol
    bid: Price | None = None
    ask: Price | None = None


class Halt(Command, tag="halt"):
    series: Symbol | None = None


class Resume(Command, tag="resume"):
    series: Symbol | None = None


class CompelOpen(Command, tag="compel_open"):
    series: Symbol | None = None


class Tick(Command, tag="tick"):
    pass


class Show(Command, tag="show"):
    series: Symbol


# The exchange's own commands. No user may send them to a live book.


class Recover(Command, tag="recover"):
    """Runs ahead of due timers. With ``series``, it drops that series' due timers and halts it."""

    series: Symbol | None = None


class CompressionTrade(Part):
    series: Symbol
    price: Price
    quantity: Quantity
    buy_efid: Efid
    sell_efid: Efid


class CompressionTrades(Command, tag="compression_trades"):
    """Books a proposal whole. A ``round_id`` that has been booked is not booked again."""

    trades: list[CompressionTrade]
    round_id: Size | None = None


FirmCommand = (
    NewOrder | Modify | Cancel | MassCancel | Quote | Cross | Respond | SetRiskLimits | ResetRisk
)
BrokerCommand = ParBook | ParCancel | ParTrade
StaffCommand = (
    Configure
    | ListSeries
    | DelistSeries
    | SetSession
    | Away
    | Halt
    | Resume
    | CompelOpen
    | Tick
    | Show
)
SystemCommand = Recover | CompressionTrades
AnyCommand = FirmCommand | BrokerCommand | StaffCommand | SystemCommand
