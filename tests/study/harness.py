"""The engine tests' market, taking notes, so that its last command can be explained."""

import json

from exchange.engine import wire
from exchange.live.journal import Entry
from exchange.live.rights import Rights
from exchange.study import explaining
from exchange.study.why.case import Case
from exchange.study.why.explain import KINDS, explain
from tests.engine import harness

STAFF = Rights(is_staff=True)


def firm(*efids):
    return Rights(efids=frozenset(efids))


class Why(dict):
    """An explanation as the API gives it."""

    @property
    def steps(self):
        return [step["step"] for step in self["steps"]]

    @property
    def decisive(self):
        return [step["step"] for step in self["steps"] if step["decisive"]]

    def step(self, name):
        return next(step for step in self["steps"] if step["step"] == name)

    def text(self, name):
        return " ".join(self.step(name)["lines"])

    def rows(self, name, *columns, table=0):
        rows = self.step(name)["tables"][table]["rows"]
        return [tuple(row[column] for column in columns) for row in rows]


class Market(harness.Market):
    def __init__(self):
        super().__init__()
        self.entries = []

    def _apply(self, command):
        self.settings = self.engine.market.rules.settings
        self.engine.market.notes = []
        decoded = wire.decode_command(json.dumps(command))
        events = self.engine.apply(decoded)
        self.entries.append(Entry(len(self.entries) + 1, decoded, events))
        return harness.Events(json.loads(wire.encode(events)))

    def explain(self, index, rights):
        entry = self.entries[-1]
        cut, viewer = explaining.as_seen("XYZ", entry, index, rights)
        case = Case(self.engine, self.settings, entry.command, entry.events, index, viewer)
        return Why(json.loads(wire.encode(explain(case, cut))))

    def explainable(self):
        events = self.entries[-1].events
        return [(index, event) for index, event in enumerate(events) if type(event) in KINDS]

    def why(self, rights=STAFF, **fields):
        """The last command's first fill, rejection or cancellation that has these fields."""
        for index, event in self.explainable():
            if all(getattr(event, name, None) == value for name, value in fields.items()):
                return self.explain(index, rights)
        raise AssertionError(f"no event with {fields} in {self.entries[-1].events}")
