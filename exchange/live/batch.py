"""One batch of a book: commands that the engine has run, and the journal has yet to commit."""

import logging
from collections.abc import Iterable

from exchange.engine import wire
from exchange.engine.commands import AnyCommand, Recover
from exchange.engine.core import TimerFailed
from exchange.live import audience, journal, replay
from exchange.live.clock import now_ms
from exchange.live.figures import Figures
from exchange.live.journal import Block, Entry, Notes
from exchange.live.state import BookState
from exchange.live.threads import in_thread

_MAX_FAILED_TIMERS = 5

logger = logging.getLogger(__name__)


class Batch:
    def __init__(self, symbol: str, state: BookState, figures: Figures) -> None:
        self.entries: list[Entry] = []
        self.notes = Notes()
        self.outbox: dict[int, int] = {}
        self.was_reloaded = False
        self._symbol = symbol
        self._state = state
        self._figures = figures

    async def run(self, commands: Iterable[AnyCommand], socket: str | None = None) -> list[Entry]:
        """Stamp and apply commands. Returns an entry for each, even one that was set aside."""
        state, entries, results = self._state, self.entries, []
        at_ms = max(now_ms(), state.engine.now_ms)
        first_seq = state.seq + len(entries) + 1
        for command in commands:
            command.at_ms = at_ms
            command.option_class = None
            try:
                entry = Entry(state.seq + len(entries) + 1, command, state.engine.apply(command))
                entries.append(entry)
            except Exception as error:
                entry = await self._survive(command, error)
            results.append(entry)
        if socket:
            self.notes.sockets.append((socket, first_seq, state.seq + len(entries)))
        return results

    def seal(self) -> Block:
        seqs = self._state.firm_seqs
        firms = sorted(audience.firms_concerned(self.entries))
        self.notes.firms = {efid: seqs.get(efid, 0) + 1 for efid in firms}
        return Block(self.entries, self.notes)

    async def _survive(self, command: AnyCommand, error: Exception) -> Entry:
        """The engine failed part of the way through something, and cannot be trusted."""
        at_ms, failed_timers = command.at_ms or 0, 0
        while True:
            await self._reload(command, error)
            if not isinstance(error, TimerFailed):
                return journal.set_aside(command, at_ms)
            # One series is halted for its own timer. If they keep failing, the class is.
            failed_timers += 1
            if failed_timers > _MAX_FAILED_TIMERS + 1:
                raise error
            series = error.series if failed_timers <= _MAX_FAILED_TIMERS else None
            try:
                self._apply(Recover(series=series, at_ms=at_ms))
                return self._apply(command)
            except Exception as again:
                error = again

    def _apply(self, command: AnyCommand) -> Entry:
        events = self._state.engine.apply(command)
        self.entries.append(Entry(self._state.seq + len(self.entries) + 1, command, events))
        return self.entries[-1]

    async def _reload(self, command: AnyCommand, error: Exception) -> None:
        what = "a timer ahead of" if isinstance(error, TimerFailed) else "set aside:"
        logger.error(
            "class=%s seq=%d the engine failed; %s %.2000s",
            self._symbol,
            self._state.seq + len(self.entries) + 1,
            what,
            wire.encode(command).decode(),
            exc_info=error,
        )
        self._figures.faults += 1
        self.was_reloaded = True
        committed, _ = await in_thread(replay.recover, self._symbol)
        if committed.is_salvaged:
            raise replay.ReplayDiffers("the book must start again from what was salvaged")
        for entry in self.entries:
            replay.apply_recorded(committed.engine, entry)
        self._state.engine = committed.engine
