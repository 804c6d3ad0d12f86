"""A book's outgoing messages: one to each process for all that a batch has for it."""

import asyncio
import logging
from typing import Any

from exchange.live import messages
from exchange.live.messages import Item, Post

_MAX_WAITING_ITEMS = 20_000

logger = logging.getLogger(__name__)


class Mail:
    """Sends from its own task, so that a channel layer that is down does not stop the timers."""

    def __init__(self, symbol: str, term: int, layer: Any) -> None:
        self._symbol = symbol
        self._term = term
        self._layer = layer
        self._waiting: dict[str, list[Item]] = {}
        self._task: asyncio.Task[None] | None = None
        self._is_failing = False

    def post(self, hub: str, item: Item) -> None:
        items = self._waiting.setdefault(hub, [])
        if len(items) < _MAX_WAITING_ITEMS:
            items.append(item)
        if self._task is None:
            self._task = asyncio.create_task(self._send())

    async def drain(self, timeout_s: float) -> None:
        if self._task is not None:
            await asyncio.wait([self._task], timeout=timeout_s)

    async def _send(self) -> None:
        while self._waiting:
            hub = next(iter(self._waiting))
            post = Post(self._symbol, self._term, self._waiting.pop(hub))
            try:
                await self._layer.send(hub, messages.envelope("hub.post", post))
                self._is_failing = False
            except Exception as error:
                if not self._is_failing:
                    logger.warning("class=%s cannot publish: %r", self._symbol, error)
                self._is_failing = True
        self._task = None
