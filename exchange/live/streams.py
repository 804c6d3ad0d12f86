"""The subscriber's end of a stream. Whatever the channel layer loses, what comes out has no gap.

A market stream that falls behind starts again from a snapshot. A firm's stream catches up from the
journal instead.
"""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncGenerator
from typing import Any, Protocol

import msgspec
from django.db import Error as DatabaseError

from exchange import limits
from exchange.engine.wire import Malformed
from exchange.live import audience, frames, gateway, hub, journal
from exchange.live.link import next_id
from exchange.live.messages import Subscribe, Subscribed, Topic, Unavailable, Update
from exchange.live.threads import in_thread

MAX_MISSED_UPDATES = 10_000
_MAX_HELD_UPDATES = 5_000

logger = logging.getLogger(__name__)


class Reader(Protocol):
    @property
    def is_behind(self) -> bool:
        """Whether it has as much unread as it may."""

    def push(self, frame: bytes) -> None: ...


class Subscription:
    """Call ``fetch``, then ``begin`` with its result. Always ``close``."""

    def __init__(self, topic: Topic, reader: Reader) -> None:
        self.topic = topic
        self.cost_s = 0.0  # What its last snapshot took of the book's time.
        self._reader = reader
        self._link = hub.current().link(topic.symbol)
        self._position = (-1, -1)
        self._is_quiet = False
        # While a snapshot is on its way, updates wait here.
        self._held: deque[Update] | None = deque(maxlen=_MAX_HELD_UPDATES)
        self._catching_up: asyncio.Task[None] | None = None
        self._link.listeners.setdefault(topic.key, set()).add(self)

    async def fetch(self, from_seq: int | None = None) -> list[bytes]:
        """A snapshot; or, for a firm that has seen ``from_seq``, ``resumed`` and what it missed."""
        if from_seq is not None:
            seq = (await self._ask(snapshot=False)).seq
            if 0 <= seq - from_seq <= MAX_MISSED_UPDATES:
                missed = await in_thread(_missed_updates, self.topic, from_seq, seq)
                if missed is not None:
                    self._position = (0, seq)
                    return [frames.resumed(self.topic, from_seq), *missed]
        reply = await self._ask(snapshot=True)
        self._position, self.cost_s = (reply.run, reply.seq), reply.cost_s
        return [reply.frame]

    def begin(self, fetched: list[bytes]) -> None:
        for frame in fetched:
            self._reader.push(frame)
        held, self._held = self._held or (), None
        for update in held:
            self.on_update(update)

    def close(self) -> None:
        if self._catching_up is not None:
            self._catching_up.cancel()
        self._held = deque(maxlen=0)
        listeners = self._link.listeners.get(self.topic.key, set())
        listeners.discard(self)
        if not listeners:
            self._link.listeners.pop(self.topic.key, None)

    def on_update(self, update: Update) -> None:
        if self._held is not None:
            self._held.append(update)
            return
        run, seq = self._position
        if self._reader.is_behind or update.run != run or update.seq <= seq:
            return  # The next ping shows whether anything was missed.
        if update.seq == seq + 1 or update.is_snapshot:
            self._position = (run, update.seq)
            self._is_quiet = False
            self._reader.push(update.frame)
        else:
            self._catch_up()

    def on_position(self, position: tuple[int, int] | None) -> None:
        if self._held is not None or self._reader.is_behind:
            return
        if position != self._position:
            self._catch_up()
        elif self._is_quiet:
            self._reader.push(frames.heartbeat(self.topic, self._position[1]))
        self._is_quiet = True

    async def _ask(self, snapshot: bool) -> Subscribed:
        request = Subscribe(next_id(), self.topic, snapshot)
        return gateway.expect(Subscribed, await self._link.request(request))

    def _catch_up(self) -> None:
        self._held = deque(maxlen=_MAX_HELD_UPDATES)
        self._catching_up = asyncio.create_task(self._refetch())

    async def _refetch(self) -> None:
        from_seq = self._position[1] if self.topic.efid else None
        try:
            fetched = await self.fetch(from_seq)
        except (Unavailable, Malformed, DatabaseError, journal.JournalDamaged) as error:
            # The subscriber gets no heartbeats meanwhile, and the next ping tries again.
            logger.debug(
                "class=%s %s cannot catch up: %r", self.topic.symbol, self.topic.key, error
            )
            self._held = None
        else:
            self.begin(fetched[1:] if self._is_resumption(fetched, from_seq) else fetched)

    def _is_resumption(self, fetched: list[bytes], from_seq: int | None) -> bool:
        """``resumed`` is a reply, and nobody asked."""
        return from_seq is not None and fetched[0] == frames.resumed(self.topic, from_seq)


def _missed_updates(topic: Topic, after: int, until: int) -> list[bytes] | None:
    """None if they come to more than a socket may have waiting."""
    efid, missed, size = topic.efid or "", [], 0
    for block in journal.firm_blocks(topic.symbol, efid, after, until):
        seq = block.notes.firms[efid]
        events = audience.firm_events(topic.symbol, block.entries, {efid: seq})[efid]
        missed.append(frames.update(topic, seq, events))
        size += len(missed[-1])
        if size > limits.MAX_BACKLOG_BYTES:
            return None
    return missed[::-1]


class _Inbox(asyncio.Queue[bytes]):
    @property
    def is_behind(self) -> bool:
        return self.qsize() > 100

    def push(self, frame: bytes) -> None:
        self.put_nowait(frame)


async def watch(
    stream: str,
    symbol: str,
    *,
    series: str | None = None,
    expiry: str | None = None,
    efid: str | None = None,
) -> AsyncGenerator[dict[str, Any], None]:
    """A stream's snapshots and updates, decoded, for code on the server's loop."""
    inbox = _Inbox()
    subscription = Subscription(Topic(stream, symbol, series, expiry, efid), inbox)
    try:
        subscription.begin(await subscription.fetch())
        while True:
            frame = msgspec.json.decode(await inbox.get())
            if frame["type"] != "heartbeat":
                yield frame
    finally:
        subscription.close()
