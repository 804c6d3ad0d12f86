"""Commands that reach a book through the database, exactly once.

``put`` shares the caller's transaction, so a saved change and its command stand or fall together.
The book marks an item in the transaction that journals it.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

from django.db import transaction

from exchange.engine import wire
from exchange.engine.commands import AnyCommand
from exchange.live import gateway, journal
from exchange.live.clock import now_ms
from exchange.live.journal import Answer
from exchange.live.messages import Unavailable
from exchange.models.journal import BookProcess, OutboxItem

_ITEMS_AT_ONCE = 100


class Ticket(NamedTuple):
    symbol: str
    item_ids: list[int]


def put(symbol: str, commands: Sequence[AnyCommand]) -> Ticket:
    """Queue commands, whether or not a book is running. Raises ``wire.Malformed``."""
    encoded = [wire.encode(wire.decode_command(wire.encode(command))) for command in commands]
    items = OutboxItem.objects.bulk_create(
        [OutboxItem(symbol=symbol, command=command) for command in encoded]
    )
    transaction.on_commit(lambda: gateway.nudge(symbol, "book.outbox"))
    return Ticket(symbol, [item.pk for item in items])


def wait(ticket: Ticket, timeout_s: float = 15) -> Answer:
    """What came of the commands. Call it after their transaction has committed.

    Raises ``Unavailable`` if the book has not run them yet; it still will.
    """
    items = OutboxItem.objects.filter(pk__in=ticket.item_ids).order_by("pk")
    deadline, pause_s = time.monotonic() + timeout_s, 0.002
    while items.filter(seq=None).exists():
        if time.monotonic() > deadline:
            raise Unavailable(f"The change is saved, and waits for the book of {ticket.symbol}")
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, 0.04)
    entries: list[journal.Entry] = []
    for item in items:
        if item.seq:
            entries += journal.entries(ticket.symbol, item.seq - 1, item.seq)
        else:
            entries.append(journal.set_aside(wire.decode_command(bytes(item.command)), now_ms()))
    return Answer(ticket.symbol, entries)


def has_book() -> bool:
    """Whether any process is running books, so that waiting is worth while."""
    return BookProcess.objects.filter(expires_ms__gt=now_ms()).exists()


def waiting(symbol: str) -> list[tuple[int, AnyCommand]]:
    """A book's oldest items."""
    items = OutboxItem.objects.filter(symbol=symbol, seq=None).order_by("pk")[:_ITEMS_AT_ONCE]
    return [(item.pk, wire.decode_command(bytes(item.command))) for item in items]
