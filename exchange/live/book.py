"""The consumer that runs one class.

Each turn takes what is waiting, applies it, commits commands and events together, and only then
answers and publishes. Between turns the engine holds nothing uncommitted. If a commit fails the
consumer ends, and its host starts another from the journal.
"""

import asyncio
import logging
import time
from collections import Counter, deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from channels.consumer import AsyncConsumer, get_handler_name

from exchange.engine import wire
from exchange.engine.commands import AnyCommand, Recover, Tick
from exchange.live import messages, outbox, questions
from exchange.live.alarm import Alarm
from exchange.live.batch import Batch
from exchange.live.feeds import FLUSH_EVERY_S, Feeds
from exchange.live.figures import Figures
from exchange.live.journal import Entry
from exchange.live.mail import Mail
from exchange.live.messages import Committed, Failed, Goodbye, Pong, Release, Request, Submit
from exchange.live.state import BookState
from exchange.live.store import LeaseLost
from exchange.live.threads import in_thread

if TYPE_CHECKING:
    from exchange.live.host import Host

# A turn stops taking requests after this long, so that a flood delays no timer or answer.
TURN_S = 0.003
MAX_WAITING_REQUESTS = 20_000
# A guarded socket that its process has not vouched for in this many seconds has dropped.
MISSED_PINGS = 5

logger = logging.getLogger(__name__)


class BookConsumer(AsyncConsumer):
    def __init__(self, host: "Host", symbol: str, term: int, state: BookState) -> None:
        self.symbol = symbol
        self.state = state
        self.figures = Figures()
        self.is_running = False
        self.is_stopping = False
        self.last_order_at = 0.0
        self.work_s = 0.0  # Spent in the engine since the last snapshot.
        self.waiting: deque[tuple[str, Request]] = deque()
        self._host = host
        self._term = term
        self._mail = Mail(symbol, term, host.layer)
        self._feeds = Feeds(symbol, state, self._mail.post)
        self._alarm = Alarm(symbol, host.wake_ups)
        self._wake = asyncio.Event()
        self._taken: dict[str, int] = {}  # The last request taken up from each process.
        self._unanswered: list[tuple[str, Request, list[Entry]]] = []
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
        except Exception:
            for hub, request, _ in self._unanswered:
                self._mail.post(hub, Failed(request.id, f"{self.symbol} could not commit"))
            raise
        finally:
            self.is_running = False
            listener.cancel()
            for hub, last_id in self._taken.items():
                self._mail.post(hub, Goodbye(last_id))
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
            self._taken.setdefault(ping.sender, 0)
            self._mail.post(ping.sender, Pong(self._feeds.positions(ping.sender, ping.keys)))

    def book_requests(self, message: dict[str, Any]) -> None:
        letter = messages.decode_requests(message["data"])
        if letter.term != self._term:
            return
        for request in letter.items:
            if len(self.waiting) < MAX_WAITING_REQUESTS:
                self.waiting.append((letter.sender, request))
            else:
                self._mail.post(letter.sender, Failed(request.id, f"{self.symbol} is overloaded"))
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
            try:
                await self.dispatch(await self._host.layer.receive(channel))
            except Exception as error:
                logger.error("class=%s cannot take a message: %r", self.symbol, error)
                self.stop()
                return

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
                self._feeds.flush()
                # A whole chain's rows take a while; they must not crowd out the orders.
                flush_at = now + max(FLUSH_EVERY_S, 5 * (time.monotonic() - now))
            if now >= age_at:
                self._age()
                age_at = now + 1
            self._host.after_turn(self)
            alarm.set(self.state.engine)
            if self.waiting or self._has_outbox:
                await asyncio.sleep(0)
                continue
            wait_s = min(alarm.wait_s(), (flush_at if self._feeds.has_news else age_at) - now)
            timer = loop.call_later(max(wait_s, 0.001), self._wake.set)
            await self._wake.wait()
            timer.cancel()

    async def _turn(self) -> None:
        if self._stalls != (stalls := self._host.stalls.count()):
            self._stalls = stalls
            logger.warning("class=%s seq=%d was stalled: recovering", self.symbol, self.state.seq)
            await self._commit_alone([Recover()])
        elif self._alarm.wait_s() <= 0:
            by_celery = self._alarm.has_celery_come and not self._alarm.is_for_auction
            self.figures.wakeups["celery" if by_celery else "book"] += 1
            await self._commit_alone([Tick()])
        if self._has_outbox:
            await self._take_outbox()
        if self.waiting:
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
        batch, until = self._new_batch(), time.monotonic() + TURN_S
        while self.waiting and time.monotonic() < until:
            hub, request = self.waiting[0]
            if isinstance(request, Submit):
                self._take()
                await self._submit(batch, hub, request)
            elif batch.entries:
                break  # The rest need committed state.
            elif isinstance(request, Release):
                self._take()
                await self._release(batch, hub, request)
            else:
                self._take()
                reply = questions.answer(self.symbol, self.state, self._feeds, hub, request)
                self._mail.post(hub, reply)
        await self._commit(batch)

    def _take(self) -> None:
        hub, request = self.waiting.popleft()
        if hub:
            self._taken[hub] = request.id

    async def _submit(self, batch: Batch, hub: str, request: Submit) -> None:
        try:
            commands = wire.decode_commands(request.commands)
        except wire.Malformed as error:
            self._mail.post(hub, Failed(request.id, str(error), invalid=True))
            return
        self.last_order_at = time.monotonic()
        self._unanswered.append((hub, request, await self._run(batch, commands, request.socket)))

    async def _release(self, batch: Batch, hub: str, request: Release) -> None:
        guards = self.state.guards
        if request.socket in guards.sockets:
            cancels = guards.cancels(request.socket, self.state.engine) if request.dropped else []
            await self._run(batch, cancels or [Tick()])
            batch.notes.released.append(request.socket)
        if hub:
            self._unanswered.append((hub, request, []))

    def _new_batch(self) -> Batch:
        return Batch(self.symbol, self.state, self.figures)

    async def _run(
        self, batch: Batch, commands: list[AnyCommand], socket: str | None = None
    ) -> list[Entry]:
        if self._host.may_take_long(commands):
            await self._host.extend_leases()
        started = time.monotonic()
        entries = await batch.run(commands, socket)
        self.work_s += time.monotonic() - started
        return entries

    async def _commit(self, batch: Batch) -> None:
        block, started = batch.seal(), time.monotonic()
        if batch.was_reloaded:
            self._feeds.forget()
        if block.entries or batch.outbox:
            await self._host.store.commit(self.symbol, block, batch.outbox)
            self._host.stalls.note_wait(time.monotonic() - started)
            self.figures.commit_ms.add((time.monotonic() - started) * 1000)
        for hub, request, entries in self._unanswered:
            seqs, events = [one.seq for one in entries], [one.events for one in entries]
            self._mail.post(
                hub, Committed(request.id, seqs, wire.encode(events), block.notes.firms)
            )
        self._unanswered.clear()
        if block.entries:
            self._note_lateness(block.entries[-1].command)
            self.state.note(block)
            self._feeds.publish(block)
            self._alarm.set(self.state.engine)
            self._host.recorder.mark(self.symbol)

    def _note_lateness(self, last: AnyCommand) -> None:
        """From a deadline until what it caused is durable."""
        alarm, figures = self._alarm, self.figures
        if alarm.deadline_ms and alarm.deadline_ms <= (last.at_ms or 0):
            if isinstance(last, Recover):
                return
            timings = (
                figures.auction_lateness_ms if alarm.is_for_auction else figures.timer_lateness_ms
            )
            timings.add(time.time() * 1000 - alarm.deadline_ms)

    def _age(self) -> None:
        """Counting turns, not seconds, blames nobody for the book's own delays."""
        self._feeds.age()
        missed = Counter({one: self._missed_pings[one] + 1 for one in self.state.guards.sockets})
        self._missed_pings = missed
        for socket, count in missed.items():
            if count > MISSED_PINGS:
                self.waiting.append(("", Release(0, socket, dropped=True)))
