"""Notices that a process which never stopped has had an outage all the same."""

import asyncio
import time

from django.conf import settings


class Stalls:
    """Counts the times that the process was frozen, or its database, for longer than an outage."""

    def __init__(self) -> None:
        self._count = 0
        self._mark()

    def count(self) -> int:
        gap_s = time.time() - self._wall_s
        if gap_s * 1000 > settings.OUTAGE_MS:
            # Time spent working, on a whole chain's opening for one, is no outage.
            self.note_wait(gap_s - (time.process_time() - self._cpu_s))
            self._mark()
        return self._count

    def note_wait(self, wait_s: float) -> None:
        if wait_s * 1000 > settings.OUTAGE_MS:
            self._count += 1

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(0.2)
            self.count()
            self._mark()

    def _mark(self) -> None:
        self._wall_s, self._cpu_s = time.time(), time.process_time()
