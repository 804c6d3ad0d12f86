"""Who may use each route and socket message. ``test_permissions`` fails if one is missing here.

A route is named as ``reverse`` names it. Its path is filled from the attributes of the ``World``
that have its parameters' names, or from ``args``. ``body`` and ``query`` take that world too.
"""

from collections.abc import Callable
from typing import NamedTuple

ANYONE = frozenset({"anonymous", "wrong_firm", "right_firm", "broker", "staff"})
USERS = ANYONE - {"anonymous"}
FIRM = frozenset({"right_firm", "staff"})
OWNER = frozenset({"right_firm"})
BROKERS = frozenset({"broker", "staff"})
STAFF = frozenset({"staff"})
NOBODY = frozenset()


class Route(NamedTuple):
    name: str
    allowed: frozenset[str]
    method: str = "GET"
    body: Callable | None = None
    query: Callable | None = None
    args: Callable | None = None
    # What those allowed may get besides success, when the request is not a complete one.
    also: tuple[int, ...] = ()
    # What other users get.
    refused: int = 403


def _firm(world):
    return {"efid": world.efid}


def _in_spare_class(world):
    return {"efid": world.efid, "class": world.spare.symbol}


def _terms(world):
    series = world.spare.series[0]
    return {"efid": world.efid, "id": "x", "capacity": "F", "series": series, "side": "buy"}


def _order(world):
    return {**_terms(world), "quantity": 1, "price": "0.05"}


def _permission(world):
    return {"contra": world.contra, "initiator": world.initiator}


def _spare(world):
    return {"symbol": world.spare.symbol}


ROUTES = [
    Route("healthz", ANYONE),
    Route("metrics", ANYONE),
    Route("login", ANYONE),
    Route("logout", ANYONE, "POST"),
    # REST.
    Route("api:schema", ANYONE),
    Route("api:docs", ANYONE),
    Route("api:me", USERS),
    Route("api:classes", USERS),
    Route("api:classes", STAFF, "POST", lambda world: {"symbol": f"N{world.symbol}"}),
    Route("api:class", USERS),
    Route("api:class", STAFF, "PATCH", lambda world: {"small_order_size": 4}),
    Route("api:commands", USERS, "POST", lambda world: []),
    Route("api:risk", USERS),
    Route("api:risk", FIRM, query=_firm),
    Route("api:schedule", USERS),
    Route("api:schedule", STAFF, "PUT", lambda world: {"taken_over": True}, also=(409,)),
    Route("api:series", USERS),
    Route("api:market", USERS),
    Route("api:status", USERS),
    Route("api:orders", OWNER, "POST", _order),
    *(Route(f"api:{name}", USERS) for name in ("orders", "fills", "positions", "auctions")),
    Route("api:orders", FIRM, query=_firm),
    Route("api:fills", FIRM, query=_firm),
    Route("api:positions", FIRM, query=_firm),
    Route("api:auctions", FIRM, query=_firm),
    Route("api:kill-switch", FIRM, "POST", _in_spare_class),
    Route("api:risk-reset", FIRM, "POST", _in_spare_class),
    Route("api:cross-permissions", USERS),
    Route("api:cross-permissions", FIRM, "POST", _permission),
    Route("api:cross-permission", FIRM, "DELETE", also=(404,)),
    Route("api:compression-settings", USERS),
    Route("api:compression-settings", STAFF, "PATCH", also=(400,)),
    Route("api:compression-firms", USERS),
    Route("api:compression-access", FIRM, "POST", also=(409,)),
    Route("api:compression-decision", STAFF, "POST", also=(400,)),
    Route("api:compression-test", FIRM, "POST"),
    Route("api:compression-rounds", USERS),
    Route("api:compression-rounds", STAFF, "POST", also=(400,)),
    Route("api:compression-round", FIRM, refused=404),
    Route("api:compression-round", STAFF, "PUT", also=(400,)),
    Route("api:compression-cancel", STAFF, "POST", also=(400,)),
    Route("api:compression-prices", STAFF, also=(409,)),
    Route("api:compression-clearing", STAFF, also=(409,)),
    Route("api:compression-list", FIRM, also=(404,)),
    Route("api:compression-list", OWNER, "POST", also=(400,)),
    Route("api:compression-list", OWNER, "DELETE", also=(409,)),
    Route("api:compression-proposal", FIRM, also=(404,)),
    Route("api:compression-proposal", OWNER, "POST", also=(400,)),
    Route("api:compression-file", FIRM),
    Route("api:explain", FIRM, refused=404),
    Route("api:explain-trade", FIRM, refused=404),
    # The trading floor.
    Route("floor:trade", USERS),
    Route("floor:auctions", USERS),
    Route("floor:risk", USERS),
    Route("floor:par", BROKERS),
    Route("floor:par_crowd", BROKERS),
    Route("floor:account", USERS),
    Route("floor:compression", USERS),
    Route("floor:compression_firm", FIRM),
    Route("floor:compression_round", FIRM),
    Route("floor:explain", FIRM, refused=404),
    Route("floor:explain_trade", FIRM, refused=404),
    # The console.
    Route("console:what_ifs", STAFF),
    Route("console:new_what_if", STAFF),
    Route("console:what_if", STAFF, also=(404,)),
    Route("console:cancel_what_if", STAFF, "POST", also=(404,)),
    Route("console:compression", STAFF),
    Route("console:compression_firms", STAFF),
    Route("console:compression_round", STAFF),
    Route("console:compression_prices", STAFF, also=(404,)),
    Route("console:home", STAFF),
    Route("console:opening", STAFF),
    Route("console:monitor", STAFF),
    Route("console:monitor_queue", STAFF),
    Route("console:monitor_preview", STAFF, "POST", args=_spare, also=(400,)),
    Route("console:monitor_tables", STAFF, "POST", args=_spare, also=(400,)),
    Route("console:monitor_act", STAFF, "POST", args=_spare, also=(400,)),
    Route("console:monitor_replay", STAFF, "POST", args=_spare, also=(400, 409)),
    Route("console:classes", STAFF),
    Route("console:new_class", STAFF),
    Route("console:upload", STAFF),
    Route("console:session", STAFF),
    Route("console:settings", STAFF),
    Route("console:series", STAFF),
    Route("console:list_series", STAFF),
    Route("console:book", STAFF),
    Route("console:trades", STAFF),
    Route("console:auctions", STAFF),
    Route("console:auction", STAFF),
    Route("console:risk", STAFF),
    Route("console:firm_risk", STAFF),
    Route("console:firms", STAFF),
    Route("console:firm", STAFF),
    Route("console:users", STAFF),
    Route("console:new_user", STAFF),
    Route("console:user", STAFF),
    Route("console:changes", STAFF),
    Route("console:operations", STAFF),
]


def _named(world):
    return {"efid": world.efid, "id": "x"}


def _series(world):
    return {"series": world.spare.series[0]}


def _cross(world):
    contra = {"efid": world.efid, "id": "y", "capacity": "F"}
    return {**_order(world), "mechanism": "aim", "contra": contra}


def _nothing(world):
    return {}


# Each command goes to the spare class, over the socket and over REST.
COMMANDS = {
    "order": (OWNER, _order),
    "modify": (OWNER, _named),
    "cancel": (FIRM, _named),
    "mass_cancel": (FIRM, _firm),
    "quote": (OWNER, lambda world: {**_named(world), "quotes": [_series(world)]}),
    "cross": (OWNER, _cross),
    "respond": (OWNER, lambda world: {**_order(world), "auction_id": 1}),
    "risk_limits": (FIRM, lambda world: {**_firm(world), "limits": []}),
    "risk_reset": (FIRM, _firm),
    "par_book": (BROKERS, lambda world: {**_named(world), "price": "1.00"}),
    "par_cancel": (BROKERS, _named),
    "par_trade": (BROKERS, lambda world: {**_named(world), "price": "1.00", "crowd": []}),
    "configure": (STAFF, lambda world: {"algorithm": "pro_rata"}),
    "list_series": (STAFF, lambda world: {"series": []}),
    "delist_series": (STAFF, lambda world: {"series": []}),
    "session": (STAFF, lambda world: {"state": "rth"}),
    "away": (STAFF, _series),
    "halt": (STAFF, _series),
    "resume": (STAFF, _series),
    "compel_open": (STAFF, _nothing),
    "tick": (STAFF, _nothing),
    "show": (STAFF, _series),
    "recover": (NOBODY, _nothing),
    "compression_trades": (NOBODY, lambda world: {"trades": []}),
}

STREAMS = {
    "status": (USERS, _nothing),
    "top": (USERS, _nothing),
    "depth": (USERS, lambda world: {"series": world.series}),
    "trades": (USERS, _nothing),
    "opening": (USERS, _nothing),
    "auctions": (USERS, _nothing),
    "firm": (FIRM, _firm),
    "par": (BROKERS, _nothing),
}

# The socket's own messages, but for `subscribe`, which is tried with each stream.
REQUESTS = {
    "unsubscribe": (USERS, lambda world: {"sub": f"top:{world.symbol}"}),
    "cancel_on_disconnect": (USERS, lambda world: {"enabled": False}),
}
