"""Drives one class's engine with JSON, the way a scenario file does.

Tests are written for a buy. A mirrored ``Market`` swaps the sides and reflects every price about
1.00 on the way in, and again on the way out, so the same test checks a sell. Between 0.00 and 2.00
every default table has one row, which keeps the two halves alike.

A name such as ``"A.2"`` is an order's id, and the part before the dot is its EFID. Firms whose
names start with ``CUST`` are Priority Customers.
"""

import json
from collections import Counter
from decimal import Decimal
from itertools import count

from exchange.engine import wire
from exchange.engine.core import Engine

CALL = "XYZ270115C00050000"
OTHER = "XYZ270115C00055000"
PUT = "XYZ270115P00001500"  # Strike 1.50.

APPOINTMENTS = [
    {"efid": "MM", "role": "mm"},
    {"efid": "MM2", "role": "mm"},
    {"efid": "PMM", "role": "mm"},
    {"efid": "DPM", "role": "dpm"},
    {"efid": "LMM", "role": "lmm"},
    {"efid": "LMM2", "role": "lmm"},
]

_PAIRS = [
    ("bid", "ask"),
    ("bid_size", "ask_size"),
    ("bids", "asks"),
    ("nbb", "nbo"),
    ("composite_bid", "composite_ask"),
    ("collar_low", "collar_high"),
    *[(f"buy_{name}", f"sell_{name}") for name in ("efid", "id", "capacity", "quote", "contracts")],
]
_OPPOSITE = dict(_PAIRS) | {second: first for first, second in _PAIRS}
_PRICES = {
    *("price", "stop_price", "limit", "auto_match_limit", "next_price", "resting_price", "cap"),
    *("bid", "ask", "nbb", "nbo", "composite_bid", "composite_ask", "collar_low", "collar_high"),
    "uncollared_price",
}


def mirror(value, key=None):
    if isinstance(value, dict):
        return {_OPPOSITE.get(name, name): mirror(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [mirror(item) for item in value]
    if key in _PRICES and isinstance(value, str):
        return str(Decimal("2.00") - Decimal(value))
    if key in ("side", "aggressor"):
        return "sell" if value == "buy" else "buy"
    return value


def owner(name):
    return {"id": name, "efid": name.partition(".")[0]}


def party(name, capacity=None):
    return {**owner(name), "capacity": capacity or ("C" if name.startswith("CUST") else "F")}


def _line(name, row):
    return f"{name} {row['quantity']} @ {row['price'] or 'market'}"


class Events(list):
    """A command's events as dictionaries, with short readings of them."""

    def of(self, kind):
        return [event for event in self if event["type"] == kind]

    def only(self, kind):
        (event,) = self.of(kind)
        return event

    @property
    def types(self):
        return [event["type"] for event in self]

    @property
    def trades(self):
        """``"buyer/seller quantity @ price"``"""
        return [_line(f"{t['buy_id']}/{t['sell_id']}", t) for t in self.of("trade")]

    @property
    def fills(self):
        """``"seller quantity @ price"``"""
        return [_line(trade["sell_id"], trade) for trade in self.of("trade")]

    @property
    def steps(self):
        """``"seller quantity reason"``"""
        return [f"{t['sell_id']} {t['quantity']} {t['reason']}" for t in self.of("trade")]

    @property
    def sold(self):
        return self._totals(lambda trade: trade["sell_id"])

    @property
    def bought(self):
        return self._totals(lambda trade: trade["buy_id"])

    @property
    def sold_at(self):
        """Contracts by ``"seller @ price"``."""
        return self._totals(lambda trade: f"{trade['sell_id']} @ {trade['price']}")

    @property
    def rested(self):
        return [_line(event["id"], event) for event in self.of("rested")]

    @property
    def canceled(self):
        return {event["id"]: event["quantity"] for event in self.of("canceled")}

    @property
    def why_canceled(self):
        return {event["id"]: event["code"] for event in self.of("canceled")}

    @property
    def rejected(self):
        """The code of the rejection, or None if there was none."""
        return self.only("rejected")["code"] if self.of("rejected") else None

    @property
    def accepted(self):
        return bool(self.of("accepted")) and not self.of("rejected")

    @property
    def opened(self):
        """How ``CALL`` opened, such as ``"rotation 10 @ 1.10"`` or ``"forced"``; else None."""
        for event in self.of("opened"):
            if event["series"] == CALL:
                traded = event["price"] is not None or event["quantity"]
                return _line(event["how"], event) if traded else event["how"]
        return None

    @property
    def ended(self):
        return [f"{event['auction_id']} {event['reason']}" for event in self.of("auction_ended")]

    def _totals(self, key):
        totals = Counter()
        for trade in self.of("trade"):
            totals[key(trade)] += trade["quantity"]
        return dict(totals)


class Market:
    def __init__(self, mirrored=False):
        self.engine = Engine()
        self.mirrored = mirrored
        self.serials = count(1)

    def send(self, kind, **fields):
        command = {"type": kind, **{k: v for k, v in fields.items() if v is not None}}
        return self._apply(mirror(command) if self.mirrored else command)

    def _apply(self, command):
        events = self.engine.apply(wire.decode_command(json.dumps(command)))
        events = json.loads(wire.encode(events))
        return Events(mirror(events) if self.mirrored else events)

    # Staff.

    def configure(self, **settings):
        return self._apply({"type": "configure", **settings})

    def create(self, **settings):
        """A closed class with three series."""
        made = self.configure(**{"symbol": "XYZ", "appointments": APPOINTMENTS, **settings})
        assert made.rejected is None, made
        self.send("list_series", series=[CALL, OTHER, PUT])

    def queue(self, state="rth_queuing", **settings):
        self.create(**settings)
        self.session(state)

    def open(self, state="rth", closes_at_ms=None, **settings):
        self.create(**settings)
        self.begin(state, closes_at_ms)

    def begin(self, state, closes_at_ms=None):
        """Enter a trading session and open every series in it, whatever its market."""
        return Events(self.session(state, closes_at_ms) + self.send("compel_open"))

    def session(self, state, closes_at_ms=None):
        return self.send("session", state=state, closes_at_ms=closes_at_ms)

    def away(self, bid=None, ask=None, series=CALL):
        return self.send("away", series=series, bid=bid, ask=ask)

    def at(self, at_ms):
        return self.send("tick", at_ms=at_ms)

    def wait(self, period_ms):
        return self.at(self.engine.now_ms + period_ms)

    # Firms.

    def order(self, side, name, quantity, price=None, capacity=None, series=CALL, **fields):
        terms = {"series": series, "side": side, "quantity": quantity, "price": price}
        return self.send("order", **party(name, capacity), **terms, **fields)

    def buy(self, *args, **fields):
        return self.order("buy", *args, **fields)

    def sell(self, *args, **fields):
        return self.order("sell", *args, **fields)

    def modify(self, name, quantity=None, price=None, **fields):
        return self.send("modify", **owner(name), quantity=quantity, price=price, **fields)

    def cancel(self, name):
        return self.send("cancel", **owner(name))

    def quote(self, name, bid=None, ask=None, series=CALL):
        """Each side is ``(size, price)``."""
        entry = {"series": series}
        for side, terms in (("bid", bid), ("ask", ask)):
            if terms:
                entry[f"{side}_size"], entry[side] = terms
        return self.send("quote", **owner(name), quotes=[entry])

    def print_trade(self, price, series=CALL):
        """One contract trades between two firms that the test does not otherwise use."""
        serial = next(self.serials)
        self.sell(f"TAPE.s{serial}", 1, price, series=series, sessions="all")
        return self.buy(f"TAPE.b{serial}", 1, price, series=series, sessions="all")

    def cross(self, mechanism, quantity, price, agency, contra, **fields):
        terms = {"series": CALL, "side": "buy", "quantity": quantity, "price": price}
        contra = party(contra, fields.pop("contra_capacity", None))
        agency = party(agency, fields.pop("capacity", None))
        return self.send("cross", mechanism=mechanism, contra=contra, **agency, **terms | fields)

    def aim(self, quantity=100, price="1.10", agency="CUSTAG", contra="INIT", **fields):
        return self.cross("aim", quantity, price, agency, contra, **fields)

    def sam(self, quantity=500, price="1.10", agency="CUSTAG", contra="SOL", **fields):
        return self.cross("sam", quantity, price, agency, contra, **fields)

    def respond(self, name, quantity, price=None, capacity=None, **fields):
        terms = {"series": CALL, "auction_id": 1, "side": "sell", "quantity": quantity}
        return self.send("respond", **party(name, capacity), price=price, **terms | fields)

    # What `show` says.

    def book(self, series=CALL):
        return self.send("show", series=series).only("book")

    def side(self, name, series=CALL):
        return [_line(row["id"], row) for row in self.book(series)[name]]

    @property
    def bids(self):
        return self.side("bids")

    @property
    def asks(self):
        return self.side("asks")

    @property
    def state(self):
        return self.book()["state"]
