"""A real engine and journal inside the test's own process, for tests that need no server."""

from exchange.engine import wire
from exchange.engine.core import Engine
from exchange.live import configuration, journal, outbox, records
from exchange.models import JournalBlock, OutboxItem

SERIES = "XYZ270115C00050000"


def order(efid, id, side, quantity, price, type="order", **more):
    terms = {"series": SERIES, "side": side, "quantity": quantity, "price": price}
    return {"type": type, "efid": efid, "id": id, "capacity": "F", **terms, **more}


class Book:
    def __init__(self, **settings):
        configuration.create_class({"symbol": "XYZ", **settings})
        self.engine, self.entries, self.committed = Engine(), [], 0

    @classmethod
    def opened(cls, **settings):
        book = cls(**settings)
        configuration.list_series("XYZ", [SERIES])
        book.take_outbox()
        book.run({"type": "session", "state": "rth"}, {"type": "compel_open"})
        return book

    def apply(self, command):
        command = wire.to_command(command) if isinstance(command, dict) else command
        events = self.engine.apply(command)
        self.entries.append(journal.Entry(len(self.entries) + 1, command, events))
        return self.entries[-1]

    def take_outbox(self):
        """Apply what waits there, and return the events."""
        entries = [self.apply(command) for _, command in outbox.waiting("XYZ")]
        OutboxItem.objects.all().delete()
        return [event for entry in entries for event in entry.events]

    def submit(self, symbol, commands):
        return journal.Answer(symbol, [self.apply(command) for command in commands])

    def commit(self):
        row = journal.to_row("XYZ", journal.Block(self.entries[self.committed :], journal.Notes()))
        JournalBlock.objects.create(**dict(zip(journal.COLUMNS, row, strict=True)))
        self.committed = len(self.entries)

    def run(self, *commands, record=True):
        self.submit("XYZ", commands)
        self.commit()
        if record:
            records.catch_up()
