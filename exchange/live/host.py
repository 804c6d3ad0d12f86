"""A process that runs books: it takes leases, starts a consumer for each, and keeps them going."""

import asyncio
import contextlib
import logging
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

from channels.layers import get_channel_layer
from django.conf import settings

from exchange.engine import commands
from exchange.live import placement, replay
from exchange.live.book import BookConsumer
from exchange.live.clock import now_ms
from exchange.live.recorder import Recorder
from exchange.live.stalls import Stalls
from exchange.live.store import PROCESS_NAME, Store, Tenure
from exchange.live.threads import in_thread
from exchange.live.wakeups import WakeUps

BEAT_EVERY_S = 0.5
SURVEY_EVERY_S = 0.2
LEASE_MS = 2_500
# For work that can keep the process from its heartbeat: a recovery, or a whole chain's opening.
LONG_LEASE_MS = 20_000
UNCLAIMED_S = 1.0
QUIET_S = 2.0

_CLASS_WIDE = frozenset(
    {
        commands.Configure,
        commands.ListSeries,
        commands.DelistSeries,
        commands.SetSession,
        commands.Halt,
        commands.Resume,
        commands.CompelOpen,
        commands.Recover,
    }
)

logger = logging.getLogger(__name__)


class Host:
    def __init__(self, recorder: Recorder, standby: bool) -> None:
        self.layer = get_channel_layer()
        self.store = Store(standby)
        self.wake_ups = WakeUps()
        self.recorder = recorder
        self.stalls = Stalls()
        self.books: dict[str, BookConsumer] = {}
        self._tenures: dict[str, asyncio.Task[None]] = {}
        self._long_jobs = 0
        self._failures: Counter[str] = Counter()
        self._errors: dict[str, str] = {}
        self._free_since: dict[str, float] = {}
        self._silent: Counter[str] = Counter()
        self._survey: placement.Survey | None = None
        self._is_stopping = False

    async def settle(self) -> None:
        """Wait until every class that this process has taken is running, or has failed."""
        while self._survey is None or not all(map(self._is_settled, self._tenures)):
            await asyncio.sleep(0.02)

    def may_take_long(self, batch: list[commands.AnyCommand]) -> bool:
        """Whether a standby might mistake running these for death."""
        is_watched = self._survey is None or len(self._survey.processes) > 1
        return is_watched and not _CLASS_WIDE.isdisjoint(map(type, batch))

    @contextlib.asynccontextmanager
    async def long_lease(self) -> AsyncIterator[None]:
        self._long_jobs += 1
        try:
            await self._beat()
            yield
        finally:
            self._long_jobs -= 1
        await self._beat()

    def _is_settled(self, symbol: str) -> bool:
        return symbol in self._errors or (symbol in self.books and self.books[symbol].is_running)

    async def _repeat(self, period_s: float, work: Callable[[], Awaitable[None]]) -> None:
        is_failing = False
        while True:
            try:
                await work()
                is_failing = False
            except Exception as error:
                if not is_failing:
                    logger.error("The database cannot be reached: %r", error)
                is_failing = True
            await asyncio.sleep(period_s)

    async def _beat(self) -> None:
        lease_ms = LONG_LEASE_MS if self._long_jobs else LEASE_MS
        reports: dict[str, Any] = {one: {"error": error} for one, error in self._errors.items()}
        running = {symbol: book for symbol, book in self.books.items() if book.is_running}
        for symbol, book in running.items():
            reports[symbol] = book.figures.report() | {
                "seq": book.state.seq,
                "snapshot_seq": book.snapshotter.seq,
                "queue": len(book.desk.waiting),
            }
        held: set[str] = set()
        try:
            held = await self.store.beat(now_ms() + lease_ms, reports, list(running))
        finally:
            for symbol in running.keys() - held:
                running[symbol].abandon()

    async def _look(self) -> None:
        held = set(self._tenures)  # One that ends during the survey may still show as ours.
        survey = await in_thread(placement.survey)
        if self._is_stopping:
            return
        # Looking more than once spares a process that was only waiting on the same slow database.
        self._silent = Counter({name: self._silent[name] + 1 for name in survey.silent})
        for name, times in self._silent.items():
            if times >= 3:
                logger.warning("%s has gone silent: ending its leases", name)
                await in_thread(placement.evict, name)
        now, plan = time.monotonic(), survey.plan()
        self._free_since = {one: self._free_since.get(one, now) for one in survey.free()}
        for symbol, owner in survey.owners.items():
            if owner != PROCESS_NAME and owner in survey.processes:
                self._errors.pop(symbol, None)
            is_unclaimed = now - self._free_since.get(symbol, now) > UNCLAIMED_S
            is_mine = PROCESS_NAME in (owner, plan.get(symbol))
            if symbol not in held and (is_mine or is_unclaimed):
                self._tenures[symbol] = asyncio.create_task(self._hold(symbol))
        for symbol in survey.outbox & self.books.keys():
            self.books[symbol].book_outbox()
        if survey.is_overloaded(PROCESS_NAME) and all(map(self._is_settled, self._tenures)):
            self._hand_over(now)
        self._survey = survey

    def _hand_over(self, now: float) -> None:
        if not any(book.is_stopping for book in self.books.values()):
            quiet = (one for one in self.books.values() if now - one.last_order_at > QUIET_S)
            if book := next(quiet, None):
                book.stop()

    async def _hold(self, symbol: str) -> None:
        """One tenure of a class, from taking its lease to letting it go."""
        has_stopped_cleanly = False
        try:
            if tenure := await self.store.acquire(symbol):
                await self._run_book(symbol, tenure)
                has_stopped_cleanly = True
            self._failures[symbol] = 0
        except Exception as error:
            seq = self.books[symbol].state.seq if symbol in self.books else 0
            if self._errors.get(symbol) != repr(error):
                logger.exception("class=%s seq=%d stopped, and will recover", symbol, seq)
            self._errors[symbol] = repr(error)
            self._failures[symbol] += 1
        finally:
            self.books.pop(symbol, None)
            with contextlib.suppress(Exception):
                await self.store.release(symbol, has_stopped_cleanly)
            if self._failures[symbol] > 1 and not self._is_stopping:
                await asyncio.sleep(min(0.1 * self._failures[symbol], 2))
            del self._tenures[symbol]

    async def _run_book(self, symbol: str, tenure: Tenure) -> None:
        async with self.long_lease():
            state, snapshot_seq = await in_thread(replay.recover, symbol)
        outage_ms = now_ms() - max(tenure.last_alive_ms, state.engine.now_ms)
        was_out = state.seq > 0 and outage_ms > settings.OUTAGE_MS
        after = f" after an outage of {outage_ms / 1000:.1f} s" if was_out else ""
        book = self.books[symbol] = BookConsumer(self, symbol, tenure.term, state, snapshot_seq)

        def on_open() -> None:
            logger.info("class=%s seq=%d running%s", symbol, state.seq, after)
            self._errors.pop(symbol, None)
            self._failures[symbol] = 0

        if self._is_stopping:
            book.stop()
        await book.run(was_out, on_open)
        async with self.long_lease():
            await book.snapshotter.take_last()
        logger.info("class=%s seq=%d stopped", symbol, state.seq)


@contextlib.asynccontextmanager
async def running(recorder: Recorder, standby: bool = False) -> AsyncIterator[Host]:
    """Run books until the block ends; then each finishes its turn and saves a snapshot."""
    host = Host(recorder, standby)
    await host._beat()
    chores = [
        asyncio.create_task(host._repeat(BEAT_EVERY_S, host._beat)),
        asyncio.create_task(host._repeat(SURVEY_EVERY_S, host._look)),
        asyncio.create_task(host.stalls.watch()),
    ]
    try:
        yield host
    finally:
        host._is_stopping = True
        for book in host.books.values():
            book.stop()
        if host._tenures:
            await asyncio.wait(host._tenures.values(), timeout=30)
        for task in chores:
            task.cancel()
        await host.store.close()
        await asyncio.to_thread(host.recorder.stop)
