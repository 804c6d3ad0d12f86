"""The consumer that runs one class.

Each turn takes what is waiting, applies it, commits commands and events together, and only then
answers and publishes. Between turns the engine holds nothing uncommitted. If a commit fails the
consumer ends, and its host starts another from the journal.
"""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from channels.consumer import AsyncConsumer, get_handler_name

from exchange.engine import wire
from exchange.engine.commands import AnyCommand, Recover, Tick
from exchange.live import messages, outbox, questions
from exchange.live.alarm import Alarm
from exchange.live.batch import Batch
from exchange.live.book_desk import NOBODY, Desk
from exchange.live.feeds import FLUSH_EVERY_S, Feeds
from exchange.live.figures import Figures
from exchange.live.journal import Entry
from exchange.live.mail import Mail
from exchange.live.messages import Failed, Pong, Release, Submit
from exchange.live.snapshotter import Snapshotter
from exchange.live.stalls import Stopwatch
from exchange.live.state import BookState
from exchange.live.store import LeaseLost
from exchange.live.threads import in_thread

if TYPE_CHECKING:
    from exchange.live.host import Host

# A turn stops taking requests after this long, so that a flood delays no timer or answer.
TURN_S = 0.003
# A guarded socket that its process has not vouched for in this many seconds has dropped.
MISSED_PINGS = 5

logger = logging.getLogger(__name__)


class BookConsumer(AsyncConsumer):
    def __init__(
        self, host: "Host", symbol: str, term: int, state: BookState, snapshot_seq: int
    ) -> None:
        self.symbol = symbol
        self.state = state
        self.figures = Figures()
        self.is_running = False
        self.is_stopping = False
        self.last_order_at = 0.0
        self.snapshotter = Snapshotter(symbol, state, snapshot_seq)
        self._host = host
        self._term = term
        self._mail = Mail(symbol, term, host.layer)
        self.desk = Desk(symbol, self._mail)
        self._feeds = Feeds(symbol, state, self._mail.post)
        self._alarm = Alarm(symbol, host.wake_ups)
        self._wake = asyncio.Event()
        self._missed_pings: Counter[str] = Counter()
        self._has_outbox = True
        self._is_abandoned = False
        self._stalls = host.stalls.count()

    async def run(self, was_out: bool, on_open: Callable[[], None]) -> None:
        """Run until ``stop``. Raises if a commit fails or the lease is lost."""
        listener = asyncio.create_task(self._listen())
        try:
            await self._open(was_out)
            on_open()
            await self._work()
            if self._is_abandoned:
                raise LeaseLost(f"the lease of {self.symbol} could not be renewed")
        finally:
            self.is_running = False
            listener.cancel()
            self.desk.close()
            await asyncio.wait([listener])
            await self._mail.drain(timeout_s=1)

    def stop(self) -> None:
        self.is_stopping = True
        self._wake.set()

    def abandon(self) -> None:
        self._is_abandoned = True
        self.is_running = False
        self.stop()

    # Messages from the channel layer. These only take note: the work is done in turns.

    async def dispatch(self, message: dict[str, Any]) -> None:
        # The stock version visits a shared thread for every message.
        getattr(self, get_handler_name(message))(message)

    def book_ping(self, message: dict[str, Any]) -> None:
        ping = messages.decode_ping(message["data"])
        for socket in ping.sockets:
            self._missed_pings.pop(socket, None)
        if self.is_running:
            positions = self._feeds.positions(ping.sender, ping.keys)
            last_id = ping.last_id if ping.term == self._term else 0
            self._mail.post(ping.sender, Pong(positions, self.desk.settled(ping.sender, last_id)))

    def book_requests(self, message: dict[str, Any]) -> None:
        letter = messages.decode_requests(message["data"])
        if letter.term == self._term:
            self.desk.receive(letter)
            self._wake.set()

    def book_tick(self, message: object = None) -> None:
        self._alarm.on_celery()
        self._wake.set()

    def book_outbox(self, message: object = None) -> None:
        self._has_outbox = True
        self._wake.set()

    async def _listen(self) -> None:
        channel = messages.book_channel(self.symbol)
        while True:
            message = await self._host.layer.receive(channel)
            try:
                await self.dispatch(message)
            except Exception:
                logger.exception("class=%s seq=%d ignored a message", self.symbol, self.state.seq)

    # Turns.

    async def _open(self, was_out: bool) -> None:
        # Journaling something at once takes the next seq from any book that is still about.
        if self.state.seq:
            await self._commit_alone([Recover() if was_out or self.state.is_salvaged else Tick()])
        while self._has_outbox:
            await self._take_outbox()
        self.is_running = True

    async def _work(self) -> None:
        loop, alarm = asyncio.get_running_loop(), self._alarm
        flush_at = age_at = 0.0
        while not self.is_stopping:
            self._wake.clear()
            await self._turn()
            now = time.monotonic()
            if self._feeds.has_news and now >= flush_at:
                await asyncio.sleep(0)  # The answers go first.
                now = time.monotonic()
                self._feeds.flush()
                # A whole chain's rows take a while; they must not crowd out the orders.
                flush_at = now + max(FLUSH_EVERY_S, 5 * (time.monotonic() - now))
            if now >= age_at:
                self._age()
                age_at = now + 1
            self.snapshotter.take_if_due()
            alarm.set(self.state.engine)
            if self.desk.waiting or self._has_outbox:
                await asyncio.sleep(0)
                continue
            wait_s = min(alarm.wait_s(), (flush_at if self._feeds.has_news else age_at) - now)
            timer = loop.call_later(max(wait_s, 0.001), self._wake.set)
            await self._wake.wait()
            timer.cancel()

    async def _turn(self) -> None:
        if self._stalls != self._host.stalls.count():
            await self._commit_alone([])  # Running anything at all puts `recover` ahead of it.
        elif self._alarm.wait_s() <= 0:
            by_celery = self._alarm.has_celery_come and not self._alarm.is_for_auction
            self.figures.wakeups["celery" if by_celery else "book"] += 1
            await self._commit_alone([Tick()])
        if self._has_outbox:
            await self._take_outbox()
        if self.desk.waiting:
            await self._take_requests()

    async def _commit_alone(self, commands: list[AnyCommand]) -> None:
        batch = self._new_batch()
        await self._run(batch, commands)
        await self._commit(batch)

    async def _take_outbox(self) -> None:
        self._has_outbox = False
        if items := await in_thread(outbox.waiting, self.symbol):
            self._has_outbox = True
            batch = self._new_batch()
            for item_id, command in items:
                [entry] = await self._run(batch, [command])
                batch.outbox[item_id] = entry.seq
            await self._commit(batch)

    async def _take_requests(self) -> None:
        batch, desk, until = self._new_batch(), self.desk, time.monotonic() + TURN_S
        while desk.waiting and time.monotonic() < until:
            hub, request = desk.waiting[0]
            if batch.entries and not isinstance(request, Submit):
                break  # It needs committed state.
            desk.take()
            if isinstance(request, Submit):
                await self._submit(batch, hub, request)
            elif isinstance(request, Release):
                await self._release(batch, hub, request)
            else:
                reply = questions.answer(self.symbol, self.state, self._feeds, hub, request)
                self._mail.post(hub, reply)
        await self._commit(batch)

    async def _submit(self, batch: Batch, hub: str, request: Submit) -> None:
        try:
            commands = wire.decode_commands(request.commands)
        except wire.Malformed as error:
            self._mail.post(hub, Failed(request.id, str(error), invalid=True))
            return
        self.last_order_at = time.monotonic()
        entries = self.desk.await_commit(hub, request)
        entries += await self._run(batch, commands, request.socket)

    async def _release(self, batch: Batch, hub: str, request: Release) -> None:
        self.desk.await_commit(hub, request)
        guards = self.state.guards
        if request.socket in guards.sockets:
            cancels = guards.cancels(request.socket, self.state.engine) if request.dropped else []
            await self._run(batch, cancels or [Tick()])
            batch.notes.released.append(request.socket)

    def _new_batch(self) -> Batch:
        return Batch(self.symbol, self.state, self.figures)

    async def _run(
        self, batch: Batch, commands: list[AnyCommand], socket: str | None = None
    ) -> list[Entry]:
        if self._stalls != (stalls := self._host.stalls.count()):
            self._stalls = stalls
            logger.warning("class=%s seq=%d was stalled: recovering", self.symbol, self.state.seq)
            await self._run(batch, [Recover()])
        async with self._host.long_lease() if self._host.may_take_long(commands) else nullcontext():
            started = time.thread_time()
            entries = await batch.run(commands, socket)
        self.snapshotter.work_s += time.thread_time() - started
        return entries

    async def _commit(self, batch: Batch) -> None:
        block = batch.seal()
        if batch.was_reloaded:
            self._feeds.forget()
        if block.entries or batch.outbox:
            stopwatch = Stopwatch()
            await self._host.store.commit(self.symbol, block, batch.outbox)
            self._host.stalls.note(stopwatch)
            self.figures.commit_ms.add(stopwatch.elapsed_ms())
        self.desk.answer(block.notes.firms)
        if block.entries:
            self._note_lateness(block.entries)
            self.state.note(block)
            self._feeds.publish(block)
            self._alarm.set(self.state.engine)
            self._host.recorder.mark(self.symbol)

    def _note_lateness(self, entries: list[Entry]) -> None:
        """From a deadline until what it caused is durable."""
        deadline_ms, figures = self._alarm.deadline_ms, self.figures
        was_due = deadline_ms and deadline_ms <= (entries[-1].command.at_ms or 0)
        if deadline_ms and was_due and not isinstance(entries[0].command, Recover):
            is_auction = self._alarm.is_for_auction
            timings = figures.auction_lateness_ms if is_auction else figures.timer_lateness_ms
            timings.add(time.time() * 1000 - deadline_ms)

    def _age(self) -> None:
        """Counting turns, not seconds, blames nobody for the book's own delays."""
        self._feeds.age()
        missed = Counter({one: self._missed_pings[one] + 1 for one in self.state.guards.sockets})
        self._missed_pings = missed
        for socket, count in missed.items():
            if count > MISSED_PINGS:
                self.desk.waiting.append((NOBODY, Release(0, socket, dropped=True)))
