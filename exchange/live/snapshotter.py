"""When a running book takes its snapshots."""

import asyncio
import logging
import time
from collections.abc import Callable

from exchange.live import forks, snapshots
from exchange.live.state import BookState
from exchange.live.threads import in_thread

# One is due when replaying what came after the last would take about a second.
AFTER_WORK_S = 0.5
AFTER_ENTRIES = 50_000

logger = logging.getLogger(__name__)


class Snapshotter:
    def __init__(self, symbol: str, state: BookState, seq: int) -> None:
        self.seq = seq  # Of the newest snapshot that has been saved.
        self.work_s = 0.0  # Spent in the engine since the last was started.
        self._symbol = symbol
        self._state = state
        self._started_seq = seq
        self._saving: asyncio.Task[None] | None = None

    def take_if_due(self) -> None:
        """Call it between turns, when all that the engine holds is committed."""
        seq = self._state.seq
        is_due = self.work_s > AFTER_WORK_S or seq - self._started_seq >= AFTER_ENTRIES
        if is_due and self._saving is None:
            self.work_s, self._started_seq = 0.0, seq
            try:
                collect = forks.in_child(self._state.dump)
            except OSError as error:
                self._report(seq, error)
            else:
                self._saving = asyncio.create_task(self._save(seq, collect))

    async def take_last(self) -> None:
        """With nothing to replay, the next release cannot replay it differently."""
        if self._state.seq > self.seq:
            await in_thread(self._store, self._state.seq, self._state.dump)

    async def _save(self, seq: int, collect: Callable[[], bytes]) -> None:
        started = time.monotonic()
        try:
            await in_thread(self._store, seq, collect)
        except Exception as error:
            self._report(seq, error)
        # However large the book, snapshots get a fifth of a core at most.
        await asyncio.sleep(4 * (time.monotonic() - started))
        self._saving = None

    def _store(self, seq: int, dump: Callable[[], bytes]) -> None:
        snapshots.save(self._symbol, seq, dump())
        self.seq = max(self.seq, seq)
        snapshots.thin_out(self._symbol)

    def _report(self, seq: int, error: Exception) -> None:
        logger.error("class=%s seq=%d no snapshot was taken: %r", self._symbol, seq, error)
