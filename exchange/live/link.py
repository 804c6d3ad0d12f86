"""A process's line to one class's book, wherever that is running at the moment.

A request is sent once, and only to a book that has just been heard from. While the book is away,
requests wait here in order; nothing is sent twice unless the book says that it never ran it.
"""

import asyncio
import itertools
import logging
import time
from typing import Any, Protocol

from exchange.live import messages
from exchange.live.messages import (
    Goodbye,
    Ping,
    Pong,
    Post,
    Reply,
    Request,
    Requests,
    Unavailable,
    Update,
)

PING_EVERY_S = 0.8
SEARCH_EVERY_S = 0.05
FRESH_S = 1.5
WAIT_FOR_BOOK_S = 8.0
WAIT_FOR_REPLY_S = 20.0
IDLE_S = 60.0

logger = logging.getLogger(__name__)
next_id = itertools.count(1).__next__


class Listener(Protocol):
    def on_update(self, update: Update) -> None: ...

    def on_position(self, position: tuple[int, int] | None) -> None: ...


class Link:
    def __init__(self, symbol: str, layer: Any, reply_to: str) -> None:
        self.symbol = symbol
        self.listeners: dict[str, set[Listener]] = {}
        self.guarded_sockets: set[str] = set()
        self._layer = layer
        self._channel = messages.book_channel(symbol)
        self._reply_to = reply_to
        self._loop = asyncio.get_running_loop()
        self._term = self._last_sent = 0
        self._heard = self._pinged = self._used = -IDLE_S
        self._unsent: list[Request] = []
        self._open: dict[int, tuple[Request, asyncio.Future[Reply], float]] = {}
        self._found: list[asyncio.Future[None]] = []
        self._wake = asyncio.Event()
        self._task: asyncio.Task[None] | None = None

    def request(self, request: Request) -> asyncio.Future[Reply]:
        """Requests reach the book in the order of these calls."""
        future = self._loop.create_future()
        self._open[request.id] = (request, future, time.monotonic())
        self._unsent.append(request)
        self._start()
        return future

    async def find(self) -> None:
        """Wait until the book answers a ping."""
        self._found = [future for future in self._found if not future.done()]
        self._found.append(future := self._loop.create_future())
        self._start()
        await future

    def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._unsent.clear()
        self._fail(list(self._open), "The exchange is shutting down")

    def receive(self, post: Post) -> None:
        if post.term < self._term and self._is_fresh():
            return  # A book that was frozen, and has not yet noticed its successor.
        if post.term != self._term:
            self._fail(self._sent(), f"The book of {self.symbol} restarted before it answered")
            self._term, self._last_sent = post.term, 0
        self._heard = time.monotonic()
        for item in post.items:
            if isinstance(item, Update):
                for listener in tuple(self.listeners.get(item.key, ())):
                    listener.on_update(item)
            elif isinstance(item, Pong):
                self._on_pong(item)
            elif isinstance(item, Goodbye):
                unrun = [self._open[sent][0] for sent in self._sent() if sent > item.last_id]
                self._unsent[:0] = unrun
                self._heard, self._last_sent = -IDLE_S, 0
            elif (entry := self._open.pop(item.id, None)) and not entry[1].done():
                entry[1].set_result(item)
        if self._unsent:
            self._wake.set()

    def _on_pong(self, pong: Pong) -> None:
        lost = [sent for sent in self._sent() if sent <= pong.settled_id]
        self._fail(lost, f"A message to or from the book of {self.symbol} was lost")
        for key, listeners in tuple(self.listeners.items()):
            for listener in tuple(listeners):
                listener.on_position(pong.positions.get(key))
        for future in self._found:
            if not future.done():
                future.set_result(None)
        self._found.clear()

    def _is_fresh(self) -> bool:
        return time.monotonic() - self._heard < FRESH_S

    def _sent(self) -> list[int]:
        unsent = {request.id for request in self._unsent}
        return [request_id for request_id in self._open if request_id not in unsent]

    def _start(self) -> None:
        self._used = time.monotonic()
        self._wake.set()
        if self._task is None:
            self._task = self._loop.create_task(self._run())

    async def _run(self) -> None:
        while self._open or self.listeners or self.guarded_sockets or not self._is_idle():
            self._wake.clear()
            if self._unsent and self._is_fresh():
                batch, self._unsent = self._unsent, []
                self._last_sent = batch[-1].id
                body = Requests(self._reply_to, self._term, batch)
                if not await self._send("book.requests", body):
                    lost = [request.id for request in batch]
                    self._fail(lost, f"The book of {self.symbol} cannot be reached")
            is_stuck = self._unsent and not self._is_fresh()
            is_sought = not all(future.done() for future in self._found)
            period = SEARCH_EVERY_S if is_stuck or is_sought else PING_EVERY_S
            wait_s = self._pinged + period - time.monotonic()
            if wait_s <= 0:
                await self._ping()
                continue
            timer = self._loop.call_later(wait_s + 0.001, self._wake.set)
            await self._wake.wait()
            timer.cancel()
        self._task = None

    def _is_idle(self) -> bool:
        return time.monotonic() - self._used > IDLE_S

    async def _ping(self) -> None:
        self._pinged = now = time.monotonic()
        ping = Ping(
            self._reply_to,
            list(self.listeners),
            list(self.guarded_sockets),
            self._term,
            self._last_sent,
        )
        await self._send("book.ping", ping)
        overdue = [key for key, entry in self._open.items() if now - entry[2] > WAIT_FOR_REPLY_S]
        self._fail(overdue, f"The book of {self.symbol} did not answer in time")
        stranded = [
            request.id
            for request in self._unsent
            if request.id not in self._open or now - self._open[request.id][2] > WAIT_FOR_BOOK_S
        ]
        if stranded and not self._is_fresh():
            self._fail(stranded, f"The book of {self.symbol} is not running")
        self._unsent = [request for request in self._unsent if request.id in self._open]

    async def _send(self, kind: str, body: Requests | Ping) -> bool:
        try:
            await self._layer.send(self._channel, messages.envelope(kind, body))
        except Exception as error:
            if self._is_fresh():
                logger.warning("class=%s cannot be reached: %r", self.symbol, error)
            self._heard = -IDLE_S
            return False
        return True

    def _fail(self, request_ids: list[int], message: str) -> None:
        for request_id in request_ids:
            if (entry := self._open.pop(request_id, None)) and not entry[1].done():
                entry[1].set_exception(Unavailable(message))
