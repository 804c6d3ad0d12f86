"""An engine's whole state as versioned JSON. Equal states give equal bytes.

The field lists below are the stored format. Changing one means a new ``VERSION``, and a step in
``load`` that brings the older form up to it.
"""

import hashlib
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import msgspec

from exchange.engine import timers
from exchange.engine.auction import Auction
from exchange.engine.book import Series
from exchange.engine.commands import AnyCommand
from exchange.engine.core import Engine
from exchange.engine.drill_through import Process
from exchange.engine.events import AuctionStarted, OpeningUpdate
from exchange.engine.firm import Firm, Meter
from exchange.engine.lifecycle import put
from exchange.engine.market import Market
from exchange.engine.order import NOWHERE, Order, by_time
from exchange.engine.quotes import quotes_of
from exchange.engine.rules import ClassRules
from exchange.engine.settings import DEFAULTS
from exchange.engine.timers import Timer

VERSION = 1

Deadline = tuple[int, int] | None


class _Fields:
    """Attributes that are stored as they are, by position."""

    def __init__(self, names: str) -> None:
        self.names = names.split()
        self.read = attrgetter(*self.names)

    def write(self, target: object, values: Iterable[Any]) -> None:
        for name, value in zip(self.names, values, strict=True):
            setattr(target, name, value)


_MARKET = _Fields(
    "is_configured session is_rth halt_reason has_closed closes_at_ms is_closing now_ms arrivals"
    " last_trade_id last_auction_id"
)
_SERIES = _Fields(
    "state is_halted queuing_since_ms triggered_at_ms last volume rth_last high low closing_bid"
    " closing_ask"
)
_FIRM = _Fields("contracts notional executions lockout")
_ORDER = _Fields(
    "is_quote kind auction_id quantity filled open limit stop tif is_immediate expires_at_ms"
    " sessions preferred display_quantity iso post_only cancel_back self_trade par on_forced_open"
    " place time entered par_since_ms reference drill_price price shown is_held_back is_drilling"
)
_AUCTION = _Fields("auto_match auto_match_limit last_priority sweep")


class _Row(msgspec.Struct, array_like=True, gc=False):
    values: tuple[Any, ...]


class _Order(_Row):
    id: str
    series: str
    side: str
    capacity: str
    request: AnyCommand | None
    expiry: Deadline


class _Firm(_Row):
    efid: str
    orders: list[_Order]
    requests: dict[str, AnyCommand]
    meters: list[tuple[str, int, int, list[tuple[int, int]]]]
    locked_series: list[str]


class _Series(_Row):
    symbol: str
    away: tuple[int, int]
    processes: list[tuple[str, int, int, tuple[int, int]]]
    forced_timer: Deadline
    update_timer: Deadline
    last_update: OpeningUpdate | None


class _Auction(_Row):
    notice: AuctionStarted
    agency: tuple[str, str]
    contra: tuple[str, str]
    timer: tuple[int, int]


class _Versioned(msgspec.Struct):
    version: int


class _Snapshot(_Versioned):
    settings: dict[str, Any]
    values: tuple[Any, ...]
    timers_set: int
    closing_timer: Deadline
    compression_rounds: list[int]
    series: list[_Series]
    firms: list[_Firm]
    auctions: list[_Auction]


def digest(engine: Engine) -> str:
    return hashlib.sha256(dump(engine)).hexdigest()


def dump(engine: Engine) -> bytes:
    market = engine.market
    firms = (_dump_firm(firm) for _, firm in sorted(market.firms.items()))
    return msgspec.json.encode(
        _Snapshot(
            VERSION,
            market.rules.settings,
            _MARKET.read(market),
            market.timers.count,
            _deadline(market.closing_timer),
            sorted(market.compression_rounds),
            [_dump_series(series) for series in market.series.values()],
            [firm for firm in firms if firm != _dump_firm(Firm(firm.efid))],
            [_dump_auction(auction) for auction in market.auctions.values()],
        )
    )


def _deadline(timer: Timer | None) -> Deadline:
    return None if timer is None else (timer.at_ms, timer.number)


def _dump_series(series: Series) -> _Series:
    processes = [
        (side.name, process.price, process.reference, (process.timer.at_ms, process.timer.number))
        for side in (series.bids, series.asks)
        if (process := side.process) is not None
    ]
    return _Series(
        _SERIES.read(series),
        series.symbol,
        (series.bids.away, series.asks.away),
        processes,
        _deadline(series.forced_timer),
        _deadline(series.update_timer),
        series.last_update,
    )


def _dump_firm(firm: Firm) -> _Firm:
    orders = [
        _Order(
            _ORDER.read(order),
            order.id,
            order.side.series.symbol,
            order.side.name,
            order.capacity,
            order.request,  # type: ignore[arg-type]
            _deadline(order.expiry),
        )
        for order in by_time([*firm.orders.values(), *quotes_of(firm)])
    ]
    meters = [(m.measure, m.limit, m.interval_ms, list(m.window)) for m in firm.meters]
    requests: dict[str, Any] = firm.requests
    return _Firm(_FIRM.read(firm), firm.efid, orders, requests, meters, sorted(firm.locked_series))


def _dump_auction(auction: Auction) -> _Auction:
    agency, contra, timer = auction.agency, auction.contra, auction.timer
    return _Auction(
        _AUCTION.read(auction),
        auction.notice,
        (agency.firm.efid, agency.id),
        (contra.firm.efid, contra.id),
        (timer.at_ms, timer.number),
    )


def load(data: bytes) -> Engine:
    """Raises ``ValueError`` for anything but a snapshot of a version that this release knows."""
    try:
        version = msgspec.json.decode(data, type=_Versioned).version
        if version != VERSION:
            raise ValueError(f"this release cannot read a snapshot of version {version}")
        stored = msgspec.json.decode(data, type=_Snapshot)
    except msgspec.DecodeError as error:
        raise ValueError(f"not a snapshot: {error}") from None
    engine = Engine()
    market = engine.market
    market.rules = ClassRules({"symbol": "", **DEFAULTS, **stored.settings})
    _MARKET.write(market, stored.values)
    market.timers.count = stored.timers_set
    market.closing_timer = _timer(market, stored.closing_timer, timers.CLOSING, None)
    market.compression_rounds = set(stored.compression_rounds)
    for series in stored.series:
        market.series[series.symbol] = _load_series(market, series)
    known = dict(market.series)  # with delisted ones, which finished orders may still name
    orders = [order for firm in stored.firms for order in _load_firm(market, firm, known)]
    for auction in stored.auctions:
        _load_auction(market, auction)
    for order in by_time([order for order in orders if order.open]):
        _restore_place(market, order)
    for touched in market.touched:
        touched.is_touched = False
    market.touched = []
    return engine


def _timer(market: Market, deadline: Deadline, kind: int, series: Series | None) -> Any:
    return deadline and market.timers.add(Timer(deadline[0], deadline[1], kind, series))


def _load_series(market: Market, stored: _Series) -> Series:
    series = Series(stored.symbol)
    _SERIES.write(series, stored.values)
    series.bids.away, series.asks.away = stored.away
    for name, price, reference, deadline in stored.processes:
        kind = timers.BUY_ITERATION if name == "buy" else timers.SELL_ITERATION
        series.side(name).process = Process(
            price, reference, _timer(market, deadline, kind, series)
        )
    series.forced_timer = _timer(market, stored.forced_timer, timers.FORCED_OPENING, series)
    series.update_timer = _timer(market, stored.update_timer, timers.OPENING_UPDATE, series)
    series.last_update = stored.last_update
    return series


def _load_firm(market: Market, stored: _Firm, known: dict[str, Series]) -> list[Order]:
    firm = market.firm(stored.efid)
    _FIRM.write(firm, stored.values)
    firm.requests.update(stored.requests)
    firm.locked_series = set(stored.locked_series)
    for measure, limit, interval_ms, window in stored.meters:
        meter = Meter(measure, limit, interval_ms)
        meter.window.extend(window)
        meter.in_window = sum(amount for _, amount in window)
        firm.meters.append(meter)
    orders = []
    for row in stored.orders:
        series = known.get(row.series) or known.setdefault(row.series, Series(row.series))
        order = Order(firm, row.id, series.side(row.side), row.capacity, 0, 0)
        _ORDER.write(order, row.values)
        order.request = row.request
        order.expiry = _timer(market, row.expiry, timers.EXPIRY, series)
        if order.expiry is not None:
            order.expiry.order = order
        if not order.is_quote:
            firm.orders[order.id] = order
        orders.append(order)
    return orders


def _load_auction(market: Market, stored: _Auction) -> None:
    agency, contra = (market.firms[efid].orders[id] for efid, id in (stored.agency, stored.contra))
    series = agency.side.series
    timer = _timer(market, stored.timer, timers.AUCTION_END, series)
    auction = Auction(stored.notice, agency, contra, timer)
    _AUCTION.write(auction, stored.values)
    series.auctions.append(auction)
    market.auctions[auction.id] = auction


def _restore_place(market: Market, order: Order) -> None:
    firm, side, place = order.firm, order.side, order.place
    if order.is_quote:
        side.quotes[firm.efid] = order
        firm.quoted[side.series.symbol] = side.series
    else:
        firm.working[order.id] = order
    if order.is_drilling and side.process is not None:
        side.process.orders[order] = None
    order.place = NOWHERE
    put(market, order, place)
