"""Seeded random commands for one class: whole trading days, with everything that can happen in one.

``commands(seed, count)`` gives them as dictionaries, ready for JSON. To write a scenario file:

    python -m tests.engine.flow SEED COUNT > flow.jsonl
"""

import json
import random
import sys

from exchange.engine import views, wire
from exchange.engine.core import Engine
from exchange.engine.prices import Ticks, cents, dollars

# Each series trades around a price where the rules have an edge: the lowest tick, a put's strike,
# and the change of tick at 3.00.
VALUES = {"XYZ270115C00090000": 20, "XYZ270115P00001500": 125, "XYZ270115C00050000": 295}
MAKERS = {"MM": "mm", "DPM": "dpm", "LMM": "lmm", "LMM2": "lmm"}
FIRMS = ["A", "B", "C", "D", *MAKERS]
NEXT_STATES = {
    "closed": ["gth_queuing", "gth_queuing", "gth", "rth_queuing", "rth"],
    "gth_queuing": ["gth", "gth", "gth", "rth_queuing", "closed"],
    "gth": ["rth_queuing", "rth_queuing", "rth"],
    "rth_queuing": ["rth"],
    "rth": ["curb", "closed"],
    "curb": ["closed"],
}
MEAN_COMMANDS = {
    "closed": 4,
    "gth_queuing": 20,
    "gth": 60,
    "rth_queuing": 30,
    "rth": 300,
    "curb": 50,
}
WEIGHTS = {
    "order": 40,
    "quote": 12,
    "away": 8,
    "cancel": 8,
    "modify": 8,
    "cross": 7,
    "tick": 3,
    "configure": 1.5,
    "repeat": 1.5,
    "mass_cancel": 1,
    "risk_limits": 0.4,
    "risk_reset": 4,
    "halt": 0.4,
    "resume": 1.5,
    "compel_open": 0.7,
    "recover": 0.1,
    "show": 0.3,
    "list_series": 1,
    "delist_series": 0.05,
    "compression_trades": 0.1,
}


class Flow:
    """Looks at ``engine``, to which the caller applies each command, to aim at what is live."""

    def __init__(self, seed, engine):
        self.rng = random.Random(seed)
        self.engine = engine
        self.now_ms = self.rng.choice([0, 1_800_000_000_000])
        self.serial = 0
        self.sent = []
        # Thin books are where drill-through, PAR and the no-bid rules come into play.
        self.is_thin = seed % 2 == 1

    def __iter__(self):
        first = {"symbol": "XYZ", "sam_min_size": 20, **self.settings(), "at_ms": self.now_ms}
        yield {"type": "configure", **first}
        yield {"type": "list_series", "series": list(VALUES), "at_ms": self.now_ms}
        while True:
            self.status = views.status(self.engine)
            self.series = self.rng.choice(list(VALUES))
            self.now_ms += self.rng.choices([0, 5, 50, 400, 4_000], [50, 30, 12, 7, 1])[0]
            kind = self.kind()
            fields = {"type": kind, **getattr(self, kind, dict)(), "at_ms": self.now_ms}
            command = {name: value for name, value in fields.items() if value is not None}
            if "id" in command or "request_id" in command:
                self.sent = [*self.sent[-20:], command]
            yield command

    def kind(self):
        if self.chance(1 / MEAN_COMMANDS[self.status["session"]]):
            return "session"
        if views.auctions(self.engine) and self.chance(0.55):
            self.series = self.rng.choice(views.auctions(self.engine)).series
            return self.rng.choice(["respond", "respond", "order"])
        if views.par_queue(self.engine) and self.chance(0.1):
            return self.rng.choice(["par_trade", "par_trade", "par_book", "par_cancel"])
        return self.rng.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]

    # Pieces of commands.

    def chance(self, probability):
        return self.rng.random() < probability

    def maybe(self, probability, *values):
        return self.rng.choice(values or [True]) if self.chance(probability) else None

    def size(self):
        return self.rng.randint(1, self.rng.choice([5, 20, 90]))

    def price(self, side=None):
        lean = {"buy": -8, "sell": 8, None: 0}[side]
        price = round(self.rng.gauss(VALUES[self.series] + lean, self.rng.choice([6, 12, 25])))
        ticks = Ticks(self.status["settings"]["ticks"])
        return dollars(max(price, 1) if self.chance(0.02) else ticks.ceiling(price))

    def party(self):
        self.serial += 1
        efid = self.rng.choice(FIRMS)
        capacity = self.rng.choice("MMF" if efid in MAKERS else "CCCUFBN")
        return {"id": f"o{self.serial}", "efid": efid, "capacity": capacity}

    def working_order(self):
        efid = self.rng.choice(FIRMS)
        orders = views.open_orders(self.engine, efid)
        if not orders:
            return {"efid": efid, "id": f"o{self.rng.randint(0, self.serial)}"}
        order = self.rng.choice(orders)
        self.series = order.series
        return {"efid": efid, "id": order.id}

    def settings(self):
        pick = self.rng.choice
        later = self.rng.sample(["pmm", "dpm", "lmm", "small_order"], self.rng.randint(0, 4))
        return {
            "kind": pick(["equity", "etp", "index"]),
            "ticks": pick(["standard", "standard", "penny", "penny_all"]),
            "algorithm": pick(["price_time", "pro_rata"]),
            "overlays": pick([[], ["priority_customer", *later], ["priority_customer", *later]]),
            "appointments": [
                {"efid": efid, "role": role, "on_floor": self.chance(0.3)}
                for efid, role in MAKERS.items()
                if self.chance(0.95)
            ],
            "max_composite_width": [["0.00", pick(["0.10", "0.50", "2.00"])]],
            "opening_collar": [["0.00", pick(["0.02", "0.20", "0.50"])]],
            "drill_buffer": [["0.00", pick(["0.01", "0.05", "0.10"])], ["2.90", "0.07"]],
            "quote_fat_finger": pick([None, {"percent": "5", "minimum": "0.10", "maximum": "1"}]),
            "drill_period_ms": pick([100, 1_000, 3_000]),
            "aim_period_ms": pick([100, 500]),
            "sam_period_ms": pick([100, 500]),
            "forced_open_ms": pick([0, 500, 3_000]),
            "opening_update_ms": pick([300, 5_000]),
            "auction_increment": pick(["0.01", "0.01", "0.01", "0.05"]),
            "max_price": pick(["3.50", "9999.90"]),
        }

    # Commands, each under its `type`.

    def order(self):
        side = self.rng.choice(["buy", "sell"])
        tif = self.maybe(0.4, "gtc", "gtd", "ioc", "ioc", "fok", "opg", "cls")
        price = self.maybe(0.7 if self.is_thin else 0.9, self.price(side))
        quantity = self.size() * (5 if self.is_thin and not price else 1)
        return {
            **self.party(),
            "series": self.series,
            "side": side,
            "quantity": quantity,
            "price": price,
            "tif": tif,
            "expires_at_ms": self.now_ms + self.rng.randint(1, 30_000) if tif == "gtd" else None,
            "stop_price": self.maybe(0.1, self.price()),
            "sessions": self.maybe(0.7, "all", "all", "rth_curb"),
            "preferred": self.maybe(0.5, "A", *MAKERS),
            "display_quantity": self.maybe(0.15 if price else 0.01, 1, 3, 10),
            "iso": self.maybe(0.08),
            "post_only": self.maybe(0.05),
            "cancel_back": self.maybe(0.08),
            "self_trade": self.maybe(0.15, "cancel_newest", "cancel_oldest"),
            "par": self.maybe(0.1 if price else 0.7),
            "on_forced_open": self.maybe(0.2, "cancel_market", "cancel_all"),
        }

    def quote(self):
        entries = []
        for series in self.rng.sample(list(VALUES), self.rng.randint(1, 3)):
            self.series = series
            entries.append({"series": series})
            for name, side in (("bid", "buy"), ("ask", "sell")):
                if self.chance(0.8):
                    entries[-1] |= {name: self.price(side), f"{name}_size": self.size() - 1}
        return {"id": f"q{self.serial}", "efid": self.rng.choice(list(MAKERS)), "quotes": entries}

    def away(self):
        lean = self.rng.choice([3, 10, 30])
        bid, ask = cents(self.price("buy")) - lean, cents(self.price("sell")) + lean
        return {
            "series": self.series,
            "bid": self.maybe(0.3 if self.is_thin else 0.8, dollars(max(bid, 0))),
            "ask": self.maybe(0.6 if self.is_thin else 0.8, dollars(ask)),
        }

    def cancel(self):
        return self.working_order()

    def modify(self):
        return {
            **self.working_order(),
            "quantity": self.maybe(0.6, self.size()),
            "price": self.maybe(0.5, self.price()),
            "request_id": self.maybe(0.3, f"r{self.now_ms}"),
        }

    def mass_cancel(self):
        narrowed = {"series": self.maybe(0.5, self.series), "only": self.maybe(0.2, "quotes")}
        return {"efid": self.rng.choice(FIRMS), "lockout": self.maybe(0.1), **narrowed}

    def repeat(self):
        return self.rng.choice(self.sent) if self.sent else {"type": "tick"}

    def cross(self):
        mechanism = self.rng.choice(["aim", "aim", "aim", "sam", "sam", "customer_cross"])
        top = views.top(self.engine, self.series) or {}
        ends = sorted(cents(top.get(side) or self.price()) for side in ("bid", "ask"))
        agency, contra = self.party(), self.party()
        if mechanism == "customer_cross":
            agency["capacity"] = contra["capacity"] = "C"
        options = [{}, {}, {"iso": True}]
        if mechanism == "aim":
            options += [{"sweep": True}, {"last_priority": True}, {"auto_match": True}]
            options += [{"auto_match": True, "auto_match_limit": self.price()}]
        options = self.rng.choice(options)
        return {
            **agency,
            "contra": contra,
            "mechanism": mechanism,
            "series": self.series,
            "side": self.rng.choice(["buy", "sell"]),
            "quantity": self.rng.choice([self.size(), 50, 70]),
            "price": self.price() if "sweep" in options else dollars(self.rng.randint(*ends)),
            **options,
        }

    def respond(self):
        auction = self.rng.choice(views.auctions(self.engine))
        better = self.rng.choice([-1, 0, 0, 1, 2, 5, 40]) * (1 if auction.side == "buy" else -1)
        return {
            **self.party(),
            "series": auction.series,
            "auction_id": auction.auction_id,
            "side": "sell" if auction.side == "buy" else "buy",
            "quantity": self.size(),
            "price": self.maybe(0.9, dollars(max(cents(auction.price) - better, 1))),
        }

    def par_cancel(self):
        order = self.rng.choice(views.par_queue(self.engine))
        self.series = order["series"]
        return {"efid": order["efid"], "id": order["id"]}

    def par_book(self):
        return {**self.par_cancel(), "price": self.price()}

    def par_trade(self):
        crowd = [{"efid": efid, "quantity": self.size()} for efid in self.rng.sample(FIRMS, 3)]
        return {**self.par_book(), "crowd": crowd}

    def risk_limits(self):
        measures = [("contracts", 150), ("notional", 30_000), ("executions", 12)]
        limits = [
            {"measure": measure, "limit": limit, "interval_ms": self.maybe(0.6, 500, 5_000)}
            for measure, limit in self.rng.sample(measures, self.rng.randint(0, 2))
        ]
        return {**self.risk_reset(), "limits": limits}

    def risk_reset(self):
        return {"efid": self.rng.choice(FIRMS)}

    def session(self):
        state = self.rng.choice(NEXT_STATES[self.status["session"]])
        closes_at_ms = self.now_ms + 180_000 + self.rng.randint(0, 30_000)
        return {"state": state, "closes_at_ms": closes_at_ms if state == "rth" else None}

    def configure(self):
        return dict(self.rng.sample(list(self.settings().items()), 3))

    def halt(self):
        return {"series": self.maybe(0.4, self.series)}

    resume = compel_open = recover = halt

    def show(self):
        return {"series": self.series}

    def list_series(self):
        return {"series": list(VALUES)}

    def delist_series(self):
        return {"series": [self.series]}

    def compression_trades(self):
        leg = {"series": self.series, "price": "1.03", "quantity": self.size()}
        return {"trades": [{**leg, "buy_efid": "A", "sell_efid": "B"}], "round_id": self.serial}


def commands(seed, count):
    engine = Engine()
    for _, command in zip(range(count), Flow(seed, engine), strict=False):
        engine.apply(wire.to_command(command))
        yield command


if __name__ == "__main__":
    for line in commands(int(sys.argv[1]), int(sys.argv[2])):
        print(json.dumps(line))
