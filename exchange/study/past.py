"""Asking something of a class's engine as it once stood.

The replay runs in a forked child. It takes no turns at the interpreter from the books and sockets
of this process, can be stopped if it overruns, and leaves no garbage behind.
"""

import threading
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import msgspec

from exchange.engine.core import Engine
from exchange.live import journal, replay, snapshots
from exchange.live.forks import in_child
from exchange.models import Snapshot

MAX_ENTRIES = 500_000
MAX_RUN_S = 60
MAX_WAIT_S = 20

T = TypeVar("T")

# A replay holds a whole class in memory, so each process makes one at a time.
_turn = threading.Lock()


class Busy(Exception):
    def __init__(self) -> None:
        super().__init__("other replays are keeping this one waiting; ask again")


class OutOfReach(Exception):
    """That moment cannot be replayed, for a reason other than ``ReplayDiffers``."""


def ask(symbol: str, seq: int, question: Callable[[Engine], T], answer: type[T]) -> T:
    """``question`` gets the engine as it stood before the entry ``seq``, and must only compute.

    Raises ``Busy``, ``OutOfReach`` or ``ReplayDiffers``.
    """
    if not _turn.acquire(timeout=MAX_WAIT_S):
        raise Busy
    try:
        outcome, value = _from_nearest_snapshot(symbol, seq, question)
    except journal.JournalDamaged as error:
        raise OutOfReach(str(error)) from None
    except OSError:
        raise OutOfReach(f"the replay was stopped, or took more than {MAX_RUN_S} s") from None
    finally:
        _turn.release()
    if outcome == "differs":
        raise replay.ReplayDiffers(value)
    if outcome == "failed":
        raise RuntimeError(value)
    return msgspec.convert(value, answer)


def _from_nearest_snapshot(symbol: str, seq: int, question: Callable[[Engine], Any]) -> Any:
    older = Snapshot.objects.filter(symbol=symbol, seq__lt=seq).order_by("-seq")
    while True:
        saved = older.first()
        start = saved.seq if saved else 0
        if seq - start > MAX_ENTRIES:
            raise OutOfReach(f"the nearest snapshot is more than {MAX_ENTRIES:,} entries back")
        entries = list(journal.entries(symbol, start, seq - 1))
        collect = in_child(partial(_replay, saved, entries, question), MAX_RUN_S)
        outcome, value = msgspec.json.decode(collect())
        if outcome != "unreadable":
            return outcome, value
        older = older.filter(seq__lt=start)


def _replay(
    saved: Snapshot | None, entries: list[journal.Entry], question: Callable[[Engine], Any]
) -> bytes:
    try:
        engine = snapshots.read(saved).engine if saved else Engine()
    except Exception:
        return msgspec.json.encode(["unreadable", None])
    try:
        for entry in entries:
            replay.apply_recorded(engine, entry)
        return msgspec.json.encode(["answered", question(engine)])
    except replay.ReplayDiffers as error:
        return msgspec.json.encode(["differs", str(error)])
    except Exception:
        return msgspec.json.encode(["failed", traceback.format_exc()])
