"""A process's one channel on the layer, shared by all its requests and sockets.

The in-memory layer is not thread-safe, so everything goes through one event loop: the server's,
or, in a process that has none (a Celery worker), one that is started here.
"""

import asyncio
import concurrent.futures
import contextlib
import logging
import threading
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import Any, TypeVar

from channels.layers import get_channel_layer
from django.conf import settings

from exchange.live import messages
from exchange.live.link import Link
from exchange.live.messages import Unavailable

T = TypeVar("T")
EVERY_HUB = "hubs"

logger = logging.getLogger(__name__)


class Hub:
    def __init__(self) -> None:
        self.loop = asyncio.get_running_loop()
        self.layer = get_channel_layer()
        self.rights_changed = asyncio.Event()
        self.channel = ""
        self._links: dict[str, Link] = {}
        self._tasks: set[asyncio.Task[Any]] = set()

    def link(self, symbol: str) -> Link:
        if symbol not in self._links:
            self._links[symbol] = Link(symbol, self.layer, self.channel)
        return self._links[symbol]

    def spawn(self, work: Coroutine[Any, Any, Any]) -> None:
        """Run something that nobody waits for, and whose loss a later poll makes good."""
        task = self.loop.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._forget)

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and task.exception():
            logger.warning("A message was not sent: %r", task.exception())

    async def _open(self) -> None:
        self.channel = await self.layer.new_channel()
        await self.layer.group_add(EVERY_HUB, self.channel)

    async def _listen(self) -> None:
        while True:
            message = await self.layer.receive(self.channel)
            try:
                if message["type"] == "hub.post":
                    post = messages.decode_post(message["data"])
                    self.link(post.symbol).receive(post)
                else:
                    self.rights_changed.set()
            except Exception:
                logger.exception("A message from a book could not be handled")

    async def _close(self) -> None:
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=2)
        for link in self._links.values():
            link.close()


_hub: Hub | None = None
_starting = threading.Lock()


@contextlib.asynccontextmanager
async def running() -> AsyncIterator[Hub]:
    """Make this event loop the one through which the process reaches the books."""
    global _hub
    hub = Hub()
    await hub._open()
    listener = asyncio.create_task(hub._listen())
    _hub = hub
    try:
        yield hub
    finally:
        await hub._close()
        _hub = None
        listener.cancel()
        await asyncio.wait([listener])


def current() -> Hub:
    """Raises ``Unavailable`` where no book can be reached: beside an embedded server, say."""
    if _hub is None and settings.REDIS_URL:
        with _starting:
            if _hub is None:
                _start_in_thread()
    if _hub is None:
        raise Unavailable("The exchange is not running in this process")
    return _hub


def _start_in_thread() -> None:
    settled = threading.Event()

    async def keep() -> None:
        try:
            async with running():
                settled.set()
                await asyncio.Event().wait()
        except Exception as error:
            logger.warning("Redis cannot be reached: %r", error)
            settled.set()

    threading.Thread(target=lambda: asyncio.run(keep()), name="hub", daemon=True).start()
    settled.wait()


async def call(work: Callable[[Hub], Coroutine[Any, Any, T]]) -> T:
    """Run ``work`` on the hub's loop, from any loop."""
    hub = current()
    if hub.loop is asyncio.get_running_loop():
        return await work(hub)
    return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work(hub), hub.loop))


def call_sync(work: Callable[[Hub], Coroutine[Any, Any, T]]) -> T:
    """Run ``work`` on the hub's loop, from any other thread."""
    hub = current()
    future = asyncio.run_coroutine_threadsafe(work(hub), hub.loop)
    # A thread that waited for ever on a loop that has stopped would keep the process alive.
    while not concurrent.futures.wait([future], timeout=0.5).done:
        if _hub is not hub:
            raise Unavailable("The exchange is shutting down")
    return future.result()


def tell(work: Callable[[Hub], Coroutine[Any, Any, Any]]) -> None:
    """Start ``work`` on the hub's loop if there is one, from any thread, and do not wait."""
    with contextlib.suppress(Unavailable, RuntimeError):
        hub = current()
        hub.loop.call_soon_threadsafe(lambda: hub.spawn(work(hub)))
