"""Writes orders, fills, positions and auctions from the journal, off the answer path.

Any thread of any process may call these. A batch is worked out before its transaction begins, to
keep SQLite's one write lock free for the journal, and commits only if the cursor has not moved.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator

from django.db import transaction
from django.db.models import F, OuterRef, Subquery
from django.db.models.functions import Coalesce

from exchange.live import journal
from exchange.live.records_fold import Fold
from exchange.live.records_sql import save
from exchange.models import (
    Auction,
    Fill,
    JournalBlock,
    OptionClass,
    Order,
    Position,
    RecordsCursor,
)

# Large enough to spread the cost of a commit, small enough not to hold up the journal's.
EVENTS_AT_ONCE = 2_000

# Only to save threads from doing the same work; the cursor is what makes it safe.
_turns: defaultdict[str, threading.RLock] = defaultdict(threading.RLock)


def catch_up(symbol: str | None = None) -> None:
    """Record all that the journal held when this was called, for one class or for every one."""
    for behind, (_, last) in _behind(symbol).items():
        while _write_batch(behind, last):
            pass


def lag() -> dict[str, int]:
    """How many journal entries await recording, for each class that has any."""
    return {symbol: last - done for symbol, (done, last) in _behind(None).items()}


def rebuild(symbol: str) -> None:
    """Write the class's records afresh. Readers catch up first, so none sees them half built."""
    with _turns[symbol], transaction.atomic():
        RecordsCursor.objects.get_or_create(pk=symbol)
        RecordsCursor.objects.filter(pk=symbol).update(entry=0, version=F("version") + 1)
        for model in (Order, Fill, Position, Auction):
            model.objects.filter(option_class=symbol).delete()
    catch_up(symbol)


def contents(symbol: str) -> dict[str, list[tuple[object, ...]]]:
    """All of a class's records without their row ids, for comparing with a rebuild."""
    found = {}
    for model in (Order, Fill, Position, Auction):
        names = [field.attname for field in model._meta.concrete_fields if not field.primary_key]
        rows = model.objects.filter(option_class=symbol).order_by("id").values_list(*names)
        found[model.__name__] = list(rows)
    return found


def _behind(symbol: str | None) -> dict[str, tuple[int, int]]:
    """The last entry recorded and the last journaled, where they differ."""
    newest = JournalBlock.objects.filter(symbol=OuterRef("pk")).order_by("-first_seq")
    classes = OptionClass.objects.filter(pk=symbol) if symbol else OptionClass.objects.all()
    rows = classes.annotate(
        done=Coalesce("records_cursor__entry", 0), last=Subquery(newest.values("last_seq")[:1])
    ).values_list("symbol", "done", "last")
    return {name: (done, last) for name, done, last in rows if done < (last or 0)}


def _write_batch(symbol: str, until: int) -> bool:
    """Record the next entries. False once the records have reached ``until``."""
    with _turns[symbol]:
        cursor, _ = RecordsCursor.objects.get_or_create(pk=symbol)
        entries = list(_batch(symbol, cursor.entry, until)) if cursor.entry < until else []
        if not entries:
            return False
        fold = Fold(symbol, entries)
        with transaction.atomic():
            unmoved = RecordsCursor.objects.filter(pk=symbol, version=cursor.version)
            if not unmoved.update(entry=entries[-1].seq, version=cursor.version + 1):
                return True
            save(Order, fold.orders, "price_cents")
            save(Fill, fold.fills)
            save(Position, fold.positions.values(), "quantity")
            save(Auction, fold.auctions.values(), "improvement_cents")
        return entries[-1].seq < until


def _batch(symbol: str, after: int, until: int) -> Iterator[journal.Entry]:
    """Whole entries only, so that a compression's trades are recorded in one step."""
    events = 0
    for block in journal.blocks(symbol, after, min(until, after + EVENTS_AT_ONCE)):
        for entry in block.entries:
            yield entry
            events += len(entry.events)
            if events >= EVENTS_AT_ONCE:
                return
