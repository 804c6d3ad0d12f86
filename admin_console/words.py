"""What the console calls the engine's names."""

from django.utils.text import capfirst

from exchange.study.words import label

SETTINGS = {
    "symbol": "Symbol",
    "kind": "Kind",
    "ticks": "Ticks",
    "schedule": "Schedule",
    "compression_enabled": "Compression service",
    "algorithm": "Base algorithm",
    "overlays": "Overlay sequence",
    "small_order_size": "Small order size",
    "appointments": "Appointments",
    "max_composite_width": "Maximum composite width",
    "opening_collar": "Opening collar",
    "opening_update_ms": "Opening update period (ms)",
    "forced_open_ms": "Forced-opening period (ms)",
    "drill_buffer": "Drill-through buffer",
    "drill_period_ms": "Drill-through period (ms)",
    "fat_finger": "Limit order fat finger",
    "market_width": "Market order width",
    "quote_fat_finger": "Quote fat finger",
    "max_order_size": "Largest order",
    "max_price": "Highest price",
    "max_open_orders": "Open orders a firm",
    "aim_enabled": "AIM auctions",
    "aim_period_ms": "AIM period (ms)",
    "aim_shows_price": "AIM notices show the stop price",
    "sam_enabled": "SAM auctions",
    "sam_period_ms": "SAM period (ms)",
    "sam_min_size": "Smallest SAM order",
    "auction_increment": "Auction increment",
}

KINDS = {"equity": "Equity", "etp": "ETP", "index": "Index"}
TICKS = {
    "standard": "Standard (0.05, then 0.10)",
    "penny": "Penny (0.01, then 0.05)",
    "penny_all": "Penny at every price",
}
ALGORITHMS = {"price_time": "Price-time", "pro_rata": "Pro-rata"}
OVERLAYS = {
    "priority_customer": "Priority Customer",
    "pmm": "PMM entitlement",
    "dpm": "DPM entitlement",
    "lmm": "LMM entitlement",
    "small_order": "Small order",
}
ROLES = {"mm": "MM", "dpm": "DPM", "lmm": "LMM"}
SESSIONS = {
    "closed": "Closed",
    "gth_queuing": "GTH queuing",
    "gth": "GTH",
    "rth_queuing": "RTH queuing",
    "rth": "RTH",
    "curb": "Curb",
}
MEASURES = {"contracts": "Contracts", "notional": "Notional ($)", "executions": "Executions"}
_LOGGED = {
    "efids": "Trades for",
    "is_staff": "Staff",
    "is_floor_broker": "Floor broker",
    "is_active": "Active",
    "taken_over": "Run by hand",
    "initiator": "Initiating firm",
}

_NAMES = {**SETTINGS, **KINDS, **ALGORITHMS, **SESSIONS, **_LOGGED}


def in_words(name: str) -> str:
    """A name's label. One that has none is spelt out: ``aim_guarantee`` as "AIM guarantee"."""
    return _NAMES.get(name) or label(name)


def sentence(text: object) -> str:
    """A service's or the engine's reason, fit to stand alone on a page."""
    return capfirst(str(text)).removesuffix(".") + "."
