"""Snapshots keep the time to restart flat, however long the journal. Enough old ones stay that any
moment of the past is a short replay away.
"""

import logging
import zlib

from django.db.models import Sum
from django.db.models.functions import Length

from exchange.live.state import BookState
from exchange.models.journal import JournalBlock, Snapshot

VERSION = 1
_KEPT = 2

logger = logging.getLogger(__name__)


def save(symbol: str, seq: int, data: bytes, salvaged: bool = False) -> None:
    fields = {"version": VERSION, "checksum": _checksum(symbol, seq, data), "data": data}
    Snapshot.objects.bulk_create(
        [Snapshot(symbol=symbol, seq=seq, salvaged=salvaged, **fields)],
        update_conflicts=True,
        unique_fields=["symbol", "seq"],
        update_fields=[*fields, *(["salvaged"] if salvaged else [])],
    )


def thin_out(symbol: str) -> None:
    """Call it after each save. It keeps the snapshots from outgrowing the journal."""
    rows = Snapshot.objects.filter(symbol=symbol).order_by("-seq")
    older = list(rows.values_list("seq", "salvaged", Length("data"))[_KEPT : _KEPT + 2])
    if len(older) == 2:
        (seq, is_salvaged, size), (seq_before, _, _) = older
        blocks = JournalBlock.objects.filter(symbol=symbol, first_seq__range=(seq_before + 1, seq))
        if not is_salvaged and blocks.aggregate(size=Sum(Length("data"), default=0))["size"] < size:
            rows.filter(seq=seq).delete()


def newest(symbol: str, until: int | None = None) -> BookState:
    """The latest readable state at or before ``until``, or that of a class with no history."""
    rows = Snapshot.objects.filter(symbol=symbol).order_by("-seq")
    if until is not None:
        rows = rows.filter(seq__lte=until)
    while (row := rows.first()) is not None:
        try:
            return read(row)
        except Exception as error:
            logger.warning("class=%s seq=%d snapshot passed over: %s", symbol, row.seq, error)
            rows = rows.filter(seq__lt=row.seq)
    return BookState()


def read(row: Snapshot) -> BookState:
    if row.version != VERSION:
        raise ValueError(f"it has format {row.version}, and this release reads {VERSION}")
    if row.checksum != _checksum(row.symbol, row.seq, row.data):
        raise ValueError("it fails its checksum")
    state = BookState.load(row.seq, bytes(row.data))
    state.is_salvaged = row.salvaged
    return state


def _checksum(symbol: str, seq: int, data: bytes | memoryview) -> int:
    return zlib.crc32(data, zlib.crc32(f"{symbol} {seq}".encode()))
