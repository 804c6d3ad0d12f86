"""The simulated firms and a real engine, on a clock that the test moves."""

import datetime
import random

from exchange.demo.simulation import Simulation
from exchange.demo.valuation import made_up_series
from exchange.engine import views, wire
from exchange.engine.core import Engine
from exchange.engine.events import AuctionStarted

TODAY = datetime.date(2027, 1, 4)
STEP_MS = 400


class Floor:
    def __init__(self, spec, seed=1, file_markets=None):
        self.engine = Engine()
        self.now_ms = 1_799_000_000_000
        self.events = []
        self.sent = []
        self.simulation = Simulation(spec, file_markets or {}, random.Random(seed), "t")
        self.do("configure", symbol=spec.symbol, **spec.rules)
        self.do("list_series", series=list(file_markets or made_up_series(spec, TODAY)))
        self.do("session", state="rth")
        self.simulation.list_series(views.symbols(self.engine), TODAY)

    def do(self, kind, /, **fields):
        """A command from staff or from a visitor."""
        return self._apply(wire.to_command({"type": kind, **fields}))

    def run(self, seconds):
        """Let the firms trade, and return the events of that time."""
        first = len(self.events)
        for _ in range(round(seconds * 1000 / STEP_MS)):
            self.now_ms += STEP_MS
            self.do("tick")
            self.simulation.see_tops(self.top(series) for series in self.engine.take_changed())
            locked = frozenset(row["efid"] for row in views.risk(self.engine) if row["locked_out"])
            self._send(self.simulation.step(self.now_ms, self.status, locked))
        return self.events[first:]

    @property
    def status(self):
        return views.status(self.engine)

    @property
    def at_the_money(self):
        return next(iter(self.simulation.market.options))

    def top(self, series):
        return views.top(self.engine, series)

    def tops(self):
        return [self.top(series) for series in views.symbols(self.engine)]

    def _send(self, commands):
        self.sent += commands
        for command in commands:
            self._apply(wire.decode_command(wire.encode(command)))

    def _apply(self, command):
        command.at_ms = self.now_ms
        events = self.engine.apply(command)
        self.events += events
        for event in only(events, AuctionStarted):
            self._send(self.simulation.answer(wire.decode_json(wire.encode(event))))
        return events


def only(events, kind):
    return [event for event in events if isinstance(event, kind)]
