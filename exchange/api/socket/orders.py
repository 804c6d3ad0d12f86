"""A socket's commands: from a frame to their books, and back as one answer."""

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable
from itertools import groupby
from operator import itemgetter

from exchange.api.socket import routes
from exchange.engine import wire
from exchange.engine.commands import AnyCommand
from exchange.live import audience, configuration_commands, gateway, hub, metrics
from exchange.live.journal import Answer
from exchange.live.link import next_id
from exchange.live.messages import Committed, Release, Reply, Unavailable
from exchange.live.rights import Rights
from exchange.live.threads import in_thread

_Sent = tuple[str, list[AnyCommand], asyncio.Future[Reply]]


class Orders:
    def __init__(self) -> None:
        # The name by which books know this socket, while it has cancel on disconnect.
        self._guard: str | None = None
        self._guarded_classes: set[str] = set()
        self._last_sent: asyncio.Future[Reply] | None = None

    async def start(
        self, commands: list[AnyCommand], rights: Rights
    ) -> Callable[[], Awaitable[bytes]]:
        """Put checked commands in line at their books. Returns a function to await the answer."""
        symbols = await routes.classes_of(commands)
        metrics.socket_commands.inc(len(commands))
        parts: list[_Sent | Answer] = []
        for symbol, pairs in groupby(zip(symbols, commands, strict=True), itemgetter(0)):
            run = [command for _, command in pairs]
            if symbol is None:
                parts += [gateway.unlisted(one, routes.named_series(one)[0]) for one in run]
            elif configuration_commands.SAVED.isdisjoint(map(type, run)):
                parts.append((symbol, run, self._send(symbol, run)))
            else:
                # These go by way of the database, and must not overtake what went before.
                if self._last_sent is not None:
                    await asyncio.wait([self._last_sent])
                parts.append(await in_thread(configuration_commands.submit, symbol, run, rights))
        return lambda: _answer(parts, rights)

    def guard(self) -> None:
        self._guard = self._guard or secrets.token_hex(8)

    def release(self, dropped: bool) -> list[asyncio.Future[Reply]]:
        """End cancel on disconnect. If this is lost, the books take the socket to have dropped."""
        guard, self._guard = self._guard, None
        replies = []
        while guard and self._guarded_classes:
            link = hub.current().link(self._guarded_classes.pop())
            link.guarded_sockets.discard(guard)
            replies.append(_unwatched(link.request(Release(next_id(), guard, dropped))))
        return replies

    async def unguard(self) -> None:
        for reply in self.release(dropped=False):
            gateway.expect(Committed, await reply)

    async def drop(self) -> None:
        with contextlib.suppress(Unavailable):
            if replies := self.release(dropped=True):
                await asyncio.wait(replies, timeout=2)

    def _send(self, symbol: str, commands: list[AnyCommand]) -> asyncio.Future[Reply]:
        if self._guard and symbol not in self._guarded_classes:
            self._guarded_classes.add(symbol)
            hub.current().link(symbol).guarded_sockets.add(self._guard)
        self._last_sent = _unwatched(gateway.start(symbol, commands, self._guard))
        return self._last_sent


async def _answer(parts: list[_Sent | Answer], rights: Rights) -> bytes:
    events = []
    for part in parts:
        answer = part if isinstance(part, Answer) else gateway.to_answer(*part[:2], await part[2])
        events += audience.visible(answer, rights.efids, rights.is_staff, rights.is_floor_broker)
    return wire.encode({"type": "answer", "events": events})


def _unwatched(reply: asyncio.Future[Reply]) -> asyncio.Future[Reply]:
    """A socket may close before its replies come; their failure is then nobody's news."""
    reply.add_done_callback(lambda done: done.cancelled() or done.exception())
    return reply
