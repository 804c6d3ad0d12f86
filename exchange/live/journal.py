"""The journal: every command a class has run, with its events, numbered from 1 without gaps.

A row holds one committed batch as compressed JSON, ``[[command, events], …]``, under a checksum.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from exchange.engine import wire
from exchange.engine.commands import AnyCommand
from exchange.engine.events import AnyEvent, Rejected
from exchange.models.journal import JournalBlock

VERSION = 1
SET_ASIDE = 0
"""In an answer, the ``seq`` of a command that is not in the journal, and changed nothing."""

COLUMNS = ("symbol", "first_seq", "last_seq", "at_ms", "version", "checksum", "notes", "data")
Row = tuple[str, int, int, int, int, int, str, bytes]

_PAGE_ROWS = 200


class JournalDamaged(Exception):
    """A row is missing, fails its checksum, or was written by a later release."""


class Entry(Struct, gc=False):
    seq: int
    command: AnyCommand
    events: list[AnyEvent]


class Notes(Struct, omit_defaults=True, gc=False):
    """What the book knows of a batch that the engine does not."""

    # For each firm that the batch concerns, the number of the update on its stream.
    firms: dict[str, int] = {}
    # For cancel on disconnect: the socket that sent the entries from one seq to another.
    sockets: list[tuple[str, int, int]] = []
    released: list[str] = []


class Block(Struct, gc=False):
    entries: list[Entry]
    notes: Notes


class Answer(Struct, gc=False):
    """What came of some commands, uncut: an entry for each, in order."""

    symbol: str
    entries: list[Entry]
    # The update, on each firm's stream, that repeats these events.
    firm_seqs: dict[str, int] = {}

    @property
    def events(self) -> list[AnyEvent]:
        return [event for entry in self.entries for event in entry.events]


_pairs = msgspec.json.Decoder(list[tuple[AnyCommand, list[AnyEvent]]])
_notes = msgspec.json.Decoder(Notes)


def set_aside(command: AnyCommand, at_ms: int) -> Entry:
    rejection = Rejected(
        at_ms,
        "internal_error",
        "The exchange failed on this command and set it aside; it changed nothing",
        efid=getattr(command, "efid", None),
        id=getattr(command, "id", None),
    )
    return Entry(SET_ASIDE, command, [rejection])


def to_row(symbol: str, block: Block) -> Row:
    """The values of ``COLUMNS``."""
    first, last = block.entries[0], block.entries[-1]
    notes = wire.encode(block.notes).decode()
    data = zlib.compress(wire.encode([(entry.command, entry.events) for entry in block.entries]), 1)
    checksum = _checksum(symbol, first.seq, last.seq, notes, data)
    return symbol, first.seq, last.seq, last.command.at_ms or 0, VERSION, checksum, notes, data


def from_row(row: Sequence[Any]) -> Block:
    symbol, first_seq, last_seq, _, version, checksum, notes, data = row
    where = f"{symbol}'s journal, entries {first_seq} to {last_seq},"
    if version > VERSION:
        raise JournalDamaged(f"{where} has format {version}; this release reads up to {VERSION}")
    if checksum != _checksum(symbol, first_seq, last_seq, notes, data):
        raise JournalDamaged(f"{where} fails its checksum")
    pairs = _pairs.decode(zlib.decompress(data))
    entries = [Entry(seq, *pair) for seq, pair in enumerate(pairs, first_seq)]
    return Block(entries, _notes.decode(notes))


def last_seq(symbol: str) -> int:
    """The newest committed entry, or 0."""
    rows = JournalBlock.objects.filter(symbol=symbol).order_by("-first_seq")
    return rows.values_list("last_seq", flat=True).first() or 0


def blocks(symbol: str, after: int = 0, until: int | None = None) -> Iterator[Block]:
    """The batches that hold the entries past ``after``, up to ``until``, trimmed to those."""
    rows = JournalBlock.objects.filter(symbol=symbol).order_by("first_seq")
    if until is not None:
        rows = rows.filter(first_seq__lte=until)
    start = rows.filter(first_seq__lte=after + 1).values_list("first_seq", flat=True).last() or 1
    while True:
        page = list(rows.filter(first_seq__gte=start).values_list(*COLUMNS)[:_PAGE_ROWS])
        for row in page:
            first, last = row[1:3]
            if first != start:
                raise JournalDamaged(f"{symbol}'s journal lacks entries {start} to {first - 1}")
            start = last + 1
            if last > after:
                block = from_row(row)
                end = None if until is None else until - first + 1
                block.entries = block.entries[max(after - first + 1, 0) : end]
                yield block
        if len(page) < _PAGE_ROWS:
            return


def entries(symbol: str, after: int = 0, until: int | None = None) -> Iterator[Entry]:
    """The entries past ``after``, up to and including ``until``. Raises ``JournalDamaged``."""
    for block in blocks(symbol, after, until):
        yield from block.entries


def firm_blocks(symbol: str, efid: str, after: int, until: int) -> Iterator[Block]:
    """The batches behind a firm's updates past ``after``, up to ``until``, newest first."""
    if after >= until:
        return
    for row in _newest_first(
        JournalBlock.objects.filter(symbol=symbol, notes__contains=f'"{efid}":')
    ):
        number = _notes.decode(row[6]).firms.get(efid)
        if number is not None and number <= until:
            yield from_row(row)
            if number <= after + 1:
                return


def _newest_first(rows: Any) -> Iterable[Row]:
    page = list(rows.order_by("-first_seq").values_list(*COLUMNS)[:1])
    while page:
        yield from page
        older = rows.filter(first_seq__lt=page[-1][1]).order_by("-first_seq")
        page = list(older.values_list(*COLUMNS)[: min(2 * len(page), _PAGE_ROWS)])


def _checksum(symbol: str, first_seq: int, last_seq: int, notes: str, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(f"{symbol} {first_seq} {last_seq} {notes}".encode()))
