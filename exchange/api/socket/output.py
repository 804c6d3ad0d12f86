"""Frames on their way to one client. However slowly it reads, nobody else waits for it."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable

from exchange import limits


class Output:
    def __init__(self, send_text: Callable[[str], Awaitable[None]]) -> None:
        self._send_text = send_text
        self._frames: deque[bytes] = deque()
        self._size = self._written = 0
        self._has_frames = asyncio.Event()
        self._sending = asyncio.Lock()

    @property
    def is_behind(self) -> bool:
        return self._size > limits.MAX_BACKLOG_BYTES

    def push(self, frame: bytes) -> None:
        self._add(frame)
        self._has_frames.set()

    async def send(self, frame: bytes) -> None:
        """Like ``push``, but it waits until the frame has been written."""
        self._add(frame)
        await self.flush()

    async def flush(self) -> None:
        async with self._sending:
            while self._frames:
                frame = self._frames.popleft()
                await self._send_text(frame.decode())
                self._size -= len(frame)
                self._written += 1

    async def run(self) -> None:
        while True:
            await self._has_frames.wait()
            self._has_frames.clear()
            await self.flush()

    async def until_stalled(self) -> None:
        """Return when the client has had something to read for a long while, and has not."""
        while True:
            waiting_after = self._written if self._size else None
            await asyncio.sleep(limits.MAX_STALL_SECONDS)
            if self._written == waiting_after:
                return

    def _add(self, frame: bytes) -> None:
        self._frames.append(frame)
        self._size += len(frame)
