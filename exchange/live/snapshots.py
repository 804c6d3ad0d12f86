"""Snapshots keep the time to restart flat, however long the journal. Old ones stay, so that any
moment of the past is a short replay away.
"""

import contextlib
import gc
import logging
import os
import select
import signal
import warnings
import zlib
from collections.abc import Callable

from exchange.live.state import BookState
from exchange.models.journal import Snapshot

VERSION = 1
_DUMP_TIMEOUT_S = 120

logger = logging.getLogger(__name__)


def save(symbol: str, seq: int, data: bytes, salvaged: bool = False) -> None:
    fields = {"version": VERSION, "checksum": _checksum(symbol, seq, data), "data": data}
    Snapshot.objects.bulk_create(
        [Snapshot(symbol=symbol, seq=seq, salvaged=salvaged, **fields)],
        update_conflicts=True,
        unique_fields=["symbol", "seq"],
        update_fields=[*fields, *(["salvaged"] if salvaged else [])],
    )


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


def dump_in_child(state: BookState) -> Callable[[], bytes]:
    """Start a dump of the state as it is now, and return a function that waits for the bytes.

    A large book takes longer to write out than an auction lasts. A forked child has a frozen
    copy for next to nothing, and the book carries on.
    """
    reading, writing = os.pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        # The warning is about other threads' locks, and the child takes none.
        child = os.fork()
    if child == 0:
        _dump_and_exit(state, writing)
    os.close(writing)

    def collect() -> bytes:
        with os.fdopen(reading, "rb") as pipe:
            poller = select.poll()
            poller.register(pipe)
            if not poller.poll(_DUMP_TIMEOUT_S * 1000):
                os.kill(child, signal.SIGKILL)
            data = pipe.read()
        if os.waitpid(child, 0)[1] != 0:
            raise OSError("the process that was writing the snapshot failed")
        return data

    return collect


def _dump_and_exit(state: BookState, pipe: int) -> None:
    status = 1
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        # Were the parent killed, these would keep its port and its leases.
        os.closerange(0, pipe)
        os.closerange(pipe + 1, min(os.sysconf("SC_OPEN_MAX"), 2**20))
        with contextlib.suppress(OSError):
            os.nice(5)
        with os.fdopen(pipe, "wb") as output:
            output.write(state.dump())
        status = 0
    finally:
        os._exit(status)


def _checksum(symbol: str, seq: int, data: bytes | memoryview) -> int:
    return zlib.crc32(data, zlib.crc32(f"{symbol} {seq}".encode()))
