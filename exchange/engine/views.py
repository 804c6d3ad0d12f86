"""Read-only views of an engine, ready for JSON. Each says whom it is fit for."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from msgspec import structs

from exchange.engine import risk_counts
from exchange.engine.book import NOT_TRIGGERED, OPEN, QUEUING, STATE_NAMES, Series, Side
from exchange.engine.composite import Composite
from exchange.engine.core import Engine
from exchange.engine.events import AuctionStarted, OpeningUpdate, OrderState
from exchange.engine.lifecycle import state_of
from exchange.engine.opening import forced_open_at_ms
from exchange.engine.opening_updates import expected_opening
from exchange.engine.order import BOOK, PLACE_NAMES, QUEUE, Order, by_time
from exchange.engine.prices import NO_PRICE, dollars, dollars_or_none
from exchange.engine.quotes import quotes_of
from exchange.engine.rules import ClassRules
from exchange.engine.settings import revise
from exchange.engine.symbols import compact

Row = dict[str, Any]


# For the public.


def status(engine: Engine) -> Row:
    """Public but for the appointments among its settings. It visits every series."""
    market = engine.market
    listed = market.series.values()
    states = Counter([series.state for series in listed])
    return {
        "symbol": market.rules.symbol,
        "session": market.session,
        "closes_at_ms": market.closes_at_ms,
        "halted": market.halt_reason is not None and states[OPEN] == 0,
        "halt_reason": market.halt_reason,
        "settings": dict(market.rules.settings),
        "series_count": len(listed),
        "open_count": states[OPEN],
        "queuing_count": states[QUEUING],
        "halted_count": sum([series.is_halted for series in listed]),
        "expiries": sorted({series.expiry for series in listed}),
    }


def symbols(engine: Engine, expiry: str | None = None) -> list[str]:
    listed = engine.market.series.values()
    return [series.symbol for series in listed if expiry is None or series.expiry == expiry]


def top(engine: Engine, series: str) -> Row | None:
    found = _find(engine, series)
    if found is None:
        return None
    bids, asks = found.bids, found.asks
    return {
        "series": found.symbol,
        "state": STATE_NAMES[found.state],
        "halted": found.is_halted,
        "bid": dollars_or_none(bids.best),
        "bid_size": bids.levels[-1].shown if bids.best else 0,
        "ask": dollars_or_none(asks.best),
        "ask_size": asks.levels[-1].shown if asks.best else 0,
        "away_bid": dollars_or_none(bids.away),
        "away_ask": dollars_or_none(asks.away),
        "last": dollars_or_none(found.last),
        "volume": found.volume,
    }


def depth(engine: Engine, series: str, levels: int = 10) -> Row | None:
    found = _find(engine, series)
    if found is None:
        return None

    def ladder(side: Side) -> list[list[str | int]]:
        return [[dollars(level.price), level.shown] for level in side.levels[: -levels - 1 : -1]]

    return {**_heading(found), "bids": ladder(found.bids), "asks": ladder(found.asks)}


def opening(engine: Engine, series: str) -> OpeningUpdate | None:
    found = _find(engine, series)
    return None if found is None else found.last_update


def auctions(engine: Engine) -> list[AuctionStarted]:
    return [auction.notice for auction in engine.market.auctions.values()]


# For one firm.


def open_orders(engine: Engine, efid: str) -> list[OrderState]:
    firm = engine.market.firms.get(efid)
    working = [] if firm is None else by_time(list(firm.working.values()))
    return [state_of(engine.market, each) for each in working]


def order(engine: Engine, efid: str, id: str) -> OrderState | None:
    firm = engine.market.firms.get(efid)
    found = None if firm is None else firm.orders.get(id)
    return None if found is None else state_of(engine.market, found)


def quotes(engine: Engine, efid: str) -> list[Row]:
    firm = engine.market.firms.get(efid)
    rows: dict[str, Row] = {}
    for quote in [] if firm is None else quotes_of(firm):
        symbol = quote.side.series.symbol
        blank = {"bid": None, "bid_size": 0, "ask": None, "ask_size": 0}
        row = rows.setdefault(symbol, {"series": symbol, "id": quote.id, **blank})
        name = "bid" if quote.side.is_buy else "ask"
        row[name], row[f"{name}_size"] = dollars(quote.limit), quote.open
    return list(rows.values())


def risk(engine: Engine, efid: str | None = None) -> list[Row]:
    """One firm's controls, or for staff, those of every firm that has any."""
    firms = engine.market.firms
    if efid is None:
        chosen = [f for _, f in sorted(firms.items()) if f.meters or f.lockout or f.locked_series]
    elif efid in firms:
        chosen = [firms[efid]]
    else:
        blank: Row = {"locked_out": False, "message": None, "locked_series": [], "limits": []}
        return [{"efid": efid, **blank}]
    return [
        {
            "efid": firm.efid,
            "locked_out": firm.lockout is not None,
            "message": firm.lockout,
            "locked_series": sorted(firm.locked_series),
            "limits": [
                {
                    "measure": meter.measure,
                    "limit": meter.limit,
                    "interval_ms": meter.interval_ms or None,
                    "used": risk_counts.used(firm, meter, engine.now_ms),
                }
                for meter in firm.meters
            ],
        }
        for firm in chosen
    ]


# For floor brokers.


def par_queue(engine: Engine) -> list[Row]:
    return [
        {
            "efid": each.firm.efid,
            "id": each.id,
            "series": each.side.series.symbol,
            "side": each.side.name,
            "quantity": each.open,
            "capacity": each.capacity,
            "since_ms": each.par_since_ms,
            "nbb": dollars_or_none(each.side.series.bids.national()),
            "nbo": dollars_or_none(each.side.series.asks.national()),
        }
        for each in by_time(list(engine.market.par))
    ]


# For staff.


def queuing(
    engine: Engine,
    condition: str | None = None,
    search: str = "",
    offset: int = 0,
    limit: int = 100,
) -> Row:
    """One page of the series still queuing. Only that page's expected openings are worked out."""
    market = engine.market
    words = search.upper().split()
    counts: Counter[str] = Counter()
    matching = []
    for series in _queuing(engine):
        composite = Composite(series, market.rules)
        counts[composite.condition] += 1
        is_found = not words or all(word in series.symbol for word in words)
        if is_found and condition in (None, "", composite.condition):
            matching.append((series, composite))
    matching.sort(key=lambda found: found[0].symbol)
    rows = []
    for series, composite in matching[offset : offset + limit]:
        update = expected_opening(market, series, with_reserve=True)
        has_composite = composite.ask != NO_PRICE
        rows.append(
            {
                **structs.asdict(update),
                "halted": series.is_halted,
                "triggered": series.triggered_at_ms != NOT_TRIGGERED,
                "width": dollars(composite.ask - composite.bid) if has_composite else None,
                "imbalance": update.buy_contracts - update.sell_contracts,
                "forced_open_at_ms": forced_open_at_ms(market.rules, series),
            }
        )
    return {"counts": dict(counts), "total": len(matching), "rows": rows}


def preview_opening(engine: Engine, changes: Mapping[str, Any]) -> Row:
    """How many queuing series pass the width check under ``changes``, leaving out halted ones."""
    rules = ClassRules(revise(engine.market.rules.settings, changes))
    waiting = _queuing(engine)
    conditions = [Composite(series, rules).condition for series in waiting if not series.is_halted]
    return {"queuing": len(waiting), "would_open": conditions.count("would_open")}


def book(engine: Engine, series: str) -> Row | None:
    found = _find(engine, series)
    if found is None:
        return None
    held = [
        each
        for firm in engine.market.firms.values()
        for each in firm.working.values()
        if each.side.series is found and each.place not in (BOOK, QUEUE)
    ]
    return {
        **_heading(found),
        "bids": [_entry(each) for each in found.bids.orders() + found.bids.queued()],
        "asks": [_entry(each) for each in found.asks.orders() + found.asks.queued()],
        "held": [_entry(each) for each in by_time(held)],
    }


def closing_markets(engine: Engine) -> dict[str, list[str | None]]:
    """The NBBO of each series as the last RTH ended."""
    listed = engine.market.series.values() if engine.market.has_closed else []
    return {
        series.symbol: [dollars_or_none(series.closing_bid), dollars_or_none(series.closing_ask)]
        for series in listed
    }


def _find(engine: Engine, symbol: str) -> Series | None:
    listed = engine.market.series
    return listed.get(symbol) or listed.get(compact(symbol))


def _queuing(engine: Engine) -> list[Series]:
    return [series for series in engine.market.series.values() if series.state == QUEUING]


def _heading(series: Series) -> Row:
    return {"series": series.symbol, "state": STATE_NAMES[series.state]}


def _entry(each: Order) -> Row:
    shown = each.shown if each.place == BOOK else each.display()
    return {
        "efid": each.firm.efid,
        "id": each.id,
        "side": each.side.name,
        "price": dollars_or_none(each.price or each.limit),
        "stop_price": dollars_or_none(each.stop),
        "quantity": shown,
        "reserve": each.open - shown,
        "capacity": each.capacity,
        "quote": each.is_quote,
        "drill": each.is_drilling,
        "held_back": each.is_held_back,
        "place": PLACE_NAMES[each.place],
    }
