"""Checking a class's journal from its first entry, and every snapshot against it."""

from dataclasses import dataclass, field

from exchange.engine import snapshot
from exchange.engine.core import Engine
from exchange.live import journal, replay, snapshots
from exchange.models import Snapshot


@dataclass
class Verdict:
    entries: int = 0
    snapshots: int = 0
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def verify(symbol: str) -> Verdict:
    """Checksums, numbering, replayed events and snapshots. Safe while the exchange runs."""
    verdict = Verdict()
    stored = Snapshot.objects.filter(symbol=symbol)
    salvaged_at = dict(stored.values_list("seq", "salvaged"))
    engine: Engine | None = Engine()  # None from a difference until the next snapshot
    try:
        for entry in journal.entries(symbol, until=journal.last_seq(symbol)):
            verdict.entries += 1
            try:
                if engine is not None:
                    replay.apply_recorded(engine, entry)
            except replay.ReplayDiffers as error:
                engine = None
                rebuilt = [seq for seq, is_so in salvaged_at.items() if is_so and seq >= entry.seq]
                if rebuilt:
                    verdict.notes.append(f"{error}; the class was rebuilt at {min(rebuilt)}")
                else:
                    verdict.faults.append(str(error))
            if entry.seq in salvaged_at:
                engine = _compare(stored.get(seq=entry.seq), engine, verdict)
    except journal.JournalDamaged as error:
        verdict.faults.append(str(error))
    else:
        if max(salvaged_at, default=0) > verdict.entries:
            verdict.faults.append(
                f"the journal ends at {verdict.entries}, before the snapshot at {max(salvaged_at)}"
            )
    return verdict


def _compare(row: Snapshot, replayed: Engine | None, verdict: Verdict) -> Engine | None:
    """Returns the engine to carry on with."""
    verdict.snapshots += 1
    try:
        saved = snapshots.read(row).engine
    except ValueError as error:
        verdict.faults.append(f"the snapshot at {row.seq} cannot be read: {error}")
        return replayed
    if replayed is None or row.salvaged:
        return saved
    if snapshot.digest(saved) != snapshot.digest(replayed):
        verdict.faults.append(f"the snapshot at {row.seq} is not the state that a replay gives")
    return replayed
