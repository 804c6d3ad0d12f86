"""A ledger kept from commands and events alone, which checks the invariants of trading.

Give it each command with its own events: fire due timers with a ``tick`` first.
"""

from collections import Counter
from dataclasses import dataclass, field

from exchange.engine import views
from exchange.engine.prices import cents
from exchange.engine.symbols import parse_symbol
from tests.engine import settled
from tests.engine.flow import FIRMS

SIGN = {"buy": 1, "sell": -1}
QUOTE_SIDES = {"buy": "bid", "sell": "ask"}


@dataclass
class Working:
    """An open order, or a side of a quote."""

    series: str
    side: str
    limit: str | None
    quantity: int
    kind: str
    sent: dict = field(default_factory=dict)  # The command, for its instructions.
    filled: int = 0
    rests_at: int | None = None  # Only while it is in the Book of an open series.


@dataclass
class Auction:
    mechanism: str
    series: str
    side: str
    quantity: int
    stop: int
    prices: list[int] = field(default_factory=list)
    filled: int = 0


class Audit:
    def __init__(self, engine):
        self.engine = engine
        self.working = {}  # By (efid, id) for an order, and (efid, series, side) for a quote.
        self.auctions = {}
        self.away = {}
        self.open_series = set()
        self.seen = Counter()
        self.now_ms = self.trade_id = 0

    def check(self, command, events):
        self.command = command
        rejected = {event.series for event in events if type(event).__name__ == "Rejected"}
        pulled = self.take_quote(rejected) if command["type"] == "quote" else []
        if command["type"] == "away" and not rejected:
            sides = {"sell": command.get("bid"), "buy": command.get("ask")}
            self.away[command["series"]] = {s: cents(price or "0") for s, price in sides.items()}
        for event in events:
            assert self.now_ms <= event.at_ms <= command["at_ms"], "time runs forward"
            self.now_ms = event.at_ms
            kind = event.__struct_config__.tag
            self.seen.update(filter(None, [kind, getattr(event, "reason", None)]))
            getattr(self, f"on_{kind}", id)(event)
        for key in pulled:
            self.working.pop(key, None)
        if events or command["type"] != "tick":
            self.compare_with_the_engine()

    def take_quote(self, rejected):
        pulled = []
        for entry in self.command["quotes"]:
            for side, name in QUOTE_SIDES.items():
                key = (self.command["efid"], entry["series"], side)
                if rejected & {None, entry["series"]}:
                    continue
                if entry.get(f"{name}_size"):
                    terms = entry[name], entry[f"{name}_size"]
                    self.working[key] = Working(entry["series"], side, *terms, "quote")
                elif key in self.working:
                    self.working[key].rests_at = None
                    pulled.append(key)
        return pulled

    def compare_with_the_engine(self):
        """Contracts are conserved: what is open is what was accepted, less fills and cancels."""
        held = {}
        for efid in FIRMS:
            for order in views.open_orders(self.engine, efid):
                held[efid, order.id] = order.quantity - order.filled_quantity
            for quote in views.quotes(self.engine, efid):
                for side, name in QUOTE_SIDES.items():
                    if quote[f"{name}_size"]:
                        held[efid, quote["series"], side] = quote[f"{name}_size"]
        assert held == {key: each.quantity - each.filled for key, each in self.working.items()}

        self.forget_the_book()
        books = [views.book(self.engine, series) for series in views.symbols(self.engine)]
        self.open_series = {book["series"] for book in books if book["state"] == "open"}
        for book in books:
            if book["state"] == "open":
                self.read_book(book)
        settled.check(self, books)

    def read_book(self, book):
        for side, rows in (("buy", book["bids"]), ("sell", book["asks"])):
            for row in rows:
                place = (book["series"], side) if row["quote"] else (row["id"],)
                resting = self.working[row["efid"], *place]
                resting.rests_at = cents(row["price"])
                assert row["quantity"] > 0, "a resting order shows something"
                assert row["quantity"] + row["reserve"] == resting.quantity - resting.filled
                self.check_limit(resting, resting.rests_at)
        bid, ask = self.best(book["series"], "buy"), self.best(book["series"], "sell")
        assert not (bid and ask) or bid < ask, "the book is never locked or crossed"

    def best(self, series, side):
        same = (w for w in self.working.values() if w.series == series and w.side == side)
        return max(filter(None, (w.rests_at for w in same)), key=SIGN[side].__mul__, default=None)

    def forget_the_book(self, series=None):
        for each in self.working.values():
            if series in (None, each.series):
                each.rests_at = None

    def check_limit(self, order, price):
        assert price > 0
        if order.limit:
            assert SIGN[order.side] * (cents(order.limit) - price) >= 0, "within the limit"
        elif order.side == "buy" and order.kind == "order" and parse_symbol(order.series).is_put:
            assert price * 10 < parse_symbol(order.series).strike_mills, "below a put's strike"

    # Events, each under its `type`.

    def on_accepted(self, event):
        if event.kind != "quote":
            assert (event.efid, event.id) not in self.working
            limit = event.price
            if event.kind == "contra" and self.command.get("auto_match"):
                limit = self.command.get("auto_match_limit")
                limit = limit and max(limit, event.price, key=lambda p: SIGN[event.side] * cents(p))
            terms = event.series, event.side, limit, event.quantity, event.kind
            self.working[event.efid, event.id] = Working(*terms, self.command)

    def on_modified(self, event):
        order = self.working[event.efid, event.id]
        if event.price != order.limit or event.quantity >= order.quantity:
            order.rests_at = None
        order.quantity, order.limit = event.quantity, event.price

    def on_rested(self, event):
        place = (event.series, event.side) if event.quote else (event.id,)
        order = self.working[event.efid, *place]
        assert event.quantity == order.quantity - order.filled
        if event.series in self.open_series:
            order.rests_at = cents(event.price)

    def on_canceled(self, event):
        if not event.quote:
            order = self.working.pop((event.efid, event.id))
            assert event.quantity == order.quantity - order.filled > 0
            if order.sent.get("tif") == "fok" and not order.sent.get("par"):
                assert order.filled == 0, "fill or kill"
        else:
            del self.working[event.efid, event.series, event.side]

    def on_session_changed(self, event):
        self.forget_the_book()

    def on_halted(self, event):
        self.forget_the_book(event.series)

    def on_opened(self, event):
        self.open_series.add(event.series)
        self.seen[event.how] += 1

    def on_delisted(self, event):
        for series in event.series:
            self.away.pop(series, None)

    def on_trade(self, trade):
        self.trade_id += 1
        assert (trade.trade_id, trade.quantity > 0) == (self.trade_id, True)
        if trade.reason == "compression":
            return
        price = cents(trade.price)
        assert trade.series in self.open_series or trade.reason == "opening", "the series is open"
        if trade.auction_id in self.auctions:
            self.check_auction_trade(self.auctions[trade.auction_id], trade)
        for side in SIGN:
            efid, name, quote = (getattr(trade, f"{side}_{n}") for n in ("efid", "id", "quote"))
            if quote and name == "crowd":
                continue
            key = (efid, trade.series, side) if quote else (efid, name)
            order = self.working[key]
            assert (order.series, order.side) == (trade.series, side)
            self.check_limit(order, price)
            if side == trade.aggressor and not trade.auction_id:
                self.check_no_trade_through(order, price)
                self.check_instructions(order, trade)
            order.filled += trade.quantity
            assert order.filled <= order.quantity, "nobody gets more than their size"
            if order.filled == order.quantity:
                del self.working[key]

    def check_no_trade_through(self, order, price):
        sign, opposite = SIGN[order.side], "sell" if order.side == "buy" else "buy"
        best = self.best(order.series, opposite)
        away = 0 if order.sent.get("iso") else self.away.get(order.series, {}).get(order.side)
        assert not best or sign * (best - price) >= 0, "better prices trade first"
        assert not away or sign * (away - price) >= 0, "never through the away market"

    def check_instructions(self, incoming, trade):
        assert not incoming.sent.get("post_only"), "post only never takes liquidity"
        if incoming.sent.get("self_trade") and self.command["type"] != "par_trade":
            assert trade.buy_efid != trade.sell_efid
        if incoming.kind == "quote":
            assert {trade.buy_capacity, trade.sell_capacity} != {"M"}

    def on_auction_started(self, event):
        terms = event.mechanism, event.series, event.side, event.quantity, cents(event.price)
        self.auctions[event.auction_id] = Auction(*terms)

    def check_auction_trade(self, auction, trade):
        sign, price = SIGN[auction.side], cents(trade.price)
        bid = self.best(auction.series, auction.side)
        assert sign * (auction.stop - price) >= 0, "never worse than the stop"
        assert not bid or sign * (price - bid) >= 0, "never through the Agency Order's own side"
        auction.prices.append(price)
        auction.filled += trade.quantity

    def on_auction_ended(self, event):
        auction = self.auctions.pop(event.auction_id)
        if event.reason in ("halt", "outage"):
            assert auction.filled == 0
        elif auction.mechanism == "aim":
            assert auction.filled == auction.quantity, "an AIM fills in full"
        else:
            assert auction.filled in (0, auction.quantity), "a SAM is all or none"
        offer = self.best(auction.series, "sell" if auction.side == "buy" else "buy")
        for price in auction.prices if offer else []:
            assert SIGN[auction.side] * (offer - price) >= 0, "nobody in the Book is traded through"
