"""Starting is recovering: the newest snapshot, then the journal after it, event for event."""

import logging
from typing import Any

from msgspec import to_builtins

from exchange.engine.core import Engine
from exchange.engine.events import AnyEvent
from exchange.engine.salvage import salvage
from exchange.live import journal, snapshots
from exchange.live.journal import Entry
from exchange.live.state import BookState

logger = logging.getLogger(__name__)


class ReplayDiffers(Exception):
    """This release does not give the events that the journal recorded."""


def apply_recorded(engine: Engine, entry: Entry) -> None:
    """Run a journal entry again. Raises ``ReplayDiffers``."""
    try:
        events = engine.apply(entry.command)
    except Exception as error:
        raise ReplayDiffers(f"entry {entry.seq} now fails with {error!r}") from error
    check(entry, events)


def check(entry: Entry, events: list[AnyEvent]) -> None:
    """Raises ``ReplayDiffers`` unless these are the events that the entry recorded."""
    if events != entry.events and _substance(events) != _substance(entry.events):
        raise ReplayDiffers(f"entry {entry.seq} now gives other events than it did")


def advance(symbol: str, state: BookState, until: int | None = None) -> BookState:
    """Bring a state forward through the journal. Raises ``ReplayDiffers``."""
    for block in journal.blocks(symbol, state.seq, until):
        for entry in block.entries:
            apply_recorded(state.engine, entry)
        state.note(block)
    return state


def engine_before(symbol: str, seq: int) -> Engine:
    """The engine as it stood before the entry ``seq``. Raises ``ReplayDiffers``."""
    state = snapshots.newest(symbol, seq - 1)
    return (advance(symbol, state, seq - 1) if state.seq < seq - 1 else state).engine


def recover(symbol: str) -> tuple[BookState, int]:
    """The class's present state, and the seq of the snapshot that it came from.

    If the replay differs, the recorded events stand: the class is rebuilt from them, halted.
    Only the holder of the lease may call this.
    """
    state = snapshots.newest(symbol)
    snapshot_seq = state.seq
    if snapshot_seq > journal.last_seq(symbol):
        raise journal.JournalDamaged(f"{symbol}'s journal ends before its snapshot {snapshot_seq}")
    try:
        return advance(symbol, state), snapshot_seq
    except ReplayDiffers as error:
        logger.error("class=%s seq=%d %s; rebuilding it, halted", symbol, state.seq, error)
    state = snapshots.newest(symbol)
    blocks = list(journal.blocks(symbol, state.seq))
    recorded = [(entry.command, entry.events) for block in blocks for entry in block.entries]
    state.engine = salvage(state.engine, recorded)
    for block in blocks:
        state.note(block)
    snapshots.save(symbol, state.seq, state.dump(), salvaged=True)
    state.is_salvaged = True
    return state, state.seq


def _substance(events: list[AnyEvent]) -> list[dict[str, Any]]:
    """Events less their sentences, which a release may reword."""
    return [to_builtins(event) | {"message": None} for event in events]
