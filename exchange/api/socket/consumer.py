"""One client's socket. Each frame gets one reply, in order; a client need not wait for it.

Three tasks share the work: one reads frames and starts them, one finishes them in turn, and one
writes what the streams bring.
"""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from channels.consumer import AsyncConsumer

from exchange import limits
from exchange.api.socket import credentials, requests, roster
from exchange.api.socket.errors import Refused, error_frame
from exchange.api.socket.orders import Orders
from exchange.api.socket.output import Output
from exchange.api.socket.requests import CancelOnDisconnect, Subscribe, Unsubscribe
from exchange.engine import wire
from exchange.engine.commands import AnyCommand
from exchange.live.messages import Topic
from exchange.live.rights import NOBODY
from exchange.live.streams import Subscription

PATH = "/ws/v1/"
REVOKED = 4401

# Past this much unanswered input the socket is not read, so one client cannot fill a book's queue.
MAX_UNANSWERED_BYTES = 256 * 1024
_SMALLEST_FRAME_BYTES = 512
_CHEAP_FRAME_BYTES = 4_096
# A snapshot counts as this many more subscriptions for each second that it takes of the book.
_SUBSCRIPTIONS_A_BOOK_SECOND = 4 * limits.SUBSCRIPTIONS_PER_SECOND
_STATUSES = {credentials.UNAUTHENTICATED: 401, "forbidden": 403, "not_found": 404, "too_many": 429}

Finish = Callable[[], Awaitable[bytes | None]]


class SocketConsumer(AsyncConsumer):
    credential = credentials.Credential()
    rights = NOBODY

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        # The stock loop gives each socket its own channel, and visits a thread for each message.
        self.scope, self.base_send = scope, send
        self._output = Output(lambda text: send({"type": "websocket.send", "text": text}))
        self._orders = Orders()
        self._subscriptions: dict[str, Subscription] = {}
        self._unanswered: asyncio.Queue[tuple[Finish, int]] = asyncio.Queue()
        self._unanswered_bytes = 0
        self._has_room = asyncio.Event()
        self._is_revoked = asyncio.Event()
        await receive()
        with contextlib.suppress(OSError):  # The client went away.
            if await self._admit():
                try:
                    await send({"type": "websocket.accept"})
                    await self._serve(receive)
                finally:
                    roster.leave(self)

    def revoke(self) -> None:
        self._is_revoked.set()

    async def _admit(self) -> bool:
        headers = {name.decode(): value.decode("latin-1") for name, value in self.scope["headers"]}
        try:
            if self.scope["path"] not in (PATH, PATH.rstrip("/")):
                raise Refused("not_found", f"the WebSocket is at {PATH}")
            self.credential = credentials.presented(headers)
            if not await roster.admit(self):
                what = "token is unknown or revoked" if self.credential.token else "login has ended"
                raise Refused(credentials.UNAUTHENTICATED, f"the {what}")
        except Exception as error:
            status = _STATUSES[error.code] if isinstance(error, Refused) else 503
            start = {"status": status, "headers": [(b"content-type", b"application/json")]}
            await self.send({"type": "websocket.http.response.start", **start})
            await self.send({"type": "websocket.http.response.body", "body": error_frame(error)})
            return False
        return True

    async def _serve(self, receive: Any) -> None:
        jobs = (self._read(receive), self._reply(), self._output.run())
        endings = (self._is_revoked.wait(), self._output.until_stalled())
        tasks = [asyncio.create_task(job) for job in (*jobs, *endings)]
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            outcomes = await asyncio.gather(*tasks, return_exceptions=True)
            for subscription in self._subscriptions.values():
                subscription.close()
            await self._orders.drop()
        if self._is_revoked.is_set():
            reason = "Your token, login or rights have been revoked"
            async with asyncio.timeout(5):
                await self.send({"type": "websocket.close", "code": REVOKED, "reason": reason})
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome

    async def _read(self, receive: Any) -> None:
        while (message := await receive())["type"] == "websocket.receive":
            frame = message.get("bytes") or (message.get("text") or "").encode()
            try:
                finish = await self._start(frame)
            except Exception as error:
                finish = partial(_just, error_frame(error))
            size = max(len(frame), _SMALLEST_FRAME_BYTES)
            self._unanswered.put_nowait((finish, size))
            self._unanswered_bytes += size
            while self._unanswered_bytes > MAX_UNANSWERED_BYTES:
                self._has_room.clear()
                await self._has_room.wait()

    async def _reply(self) -> None:
        while True:
            finish, size = await self._unanswered.get()
            try:
                reply = await finish()
            except Exception as error:
                reply = error_frame(error)
            await (self._output.flush() if reply is None else self._output.send(reply))
            self._unanswered_bytes -= size
            self._has_room.set()

    async def _start(self, frame: bytes) -> Finish:
        request, rights = await _parse(frame), self.rights
        if isinstance(request, list):
            rights.check(request)
            limits.admit(request, rights.username, limits.user_frames)
            return await self._orders.start(request, rights)
        limits.user_frames.spend({rights.username: 1})
        if isinstance(request, Subscribe):
            limits.user_subscriptions.spend({rights.username: 1})
            topic = await requests.topic_of(request, rights)
            return partial(self._subscribe, topic, request.from_seq)
        if isinstance(request, Unsubscribe):
            return partial(self._unsubscribe, request.sub)
        return await self._cancel_on_disconnect(request)

    async def _subscribe(self, topic: Topic, from_seq: int | None) -> None:
        if earlier := self._subscriptions.pop(topic.key, None):
            earlier.close()
        if len(self._subscriptions) >= limits.MAX_SUBSCRIPTIONS:
            raise Refused("too_many", f"a socket may have {limits.MAX_SUBSCRIPTIONS} subscriptions")
        subscription = Subscription(topic, self._output)
        try:
            subscription.begin(await subscription.fetch(from_seq))
        except BaseException:
            subscription.close()
            raise
        self._subscriptions[topic.key] = subscription
        cost = int(subscription.cost_s * _SUBSCRIPTIONS_A_BOOK_SECOND)
        with contextlib.suppress(limits.OverRate):
            limits.user_subscriptions.spend({self.rights.username: cost})

    async def _unsubscribe(self, key: str) -> bytes:
        if subscription := self._subscriptions.pop(key, None):
            subscription.close()
        return wire.encode({"type": "unsubscribed", "sub": key})

    async def _cancel_on_disconnect(self, request: CancelOnDisconnect) -> Finish:
        if request.enabled:
            self._orders.guard()
        else:
            await self._orders.unguard()
        return partial(_just, wire.encode(request))


async def _parse(frame: bytes) -> requests.Request | list[AnyCommand]:
    started_s = time.monotonic()
    try:
        if len(frame) > MAX_UNANSWERED_BYTES:
            return await asyncio.to_thread(requests.read, frame)
        return requests.read(frame)
    except (wire.Malformed, Refused):
        # No rate counts a frame that cannot be read, so one that is costly to refuse pays in time.
        if len(frame) > _CHEAP_FRAME_BYTES:
            await asyncio.sleep(min(4 * (time.monotonic() - started_s), 2))
        raise


async def _just(reply: bytes) -> bytes:
    return reply
