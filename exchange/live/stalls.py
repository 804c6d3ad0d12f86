"""Notices that a process which never stopped has had an outage all the same."""

import asyncio
import time

from django.conf import settings

# A process that got less than this done was not working, but stopped.
_LEAST_WORK_MS = 500
_LEAST_WORKING_SHARE = 0.05


class Stopwatch:
    def __init__(self) -> None:
        self._wall_s, self._cpu_s = time.time(), time.process_time()

    def elapsed_ms(self) -> float:
        return (time.time() - self._wall_s) * 1000

    def is_outage(self) -> bool:
        """Slow work, such as a whole chain's opening on a busy machine, is no outage."""
        elapsed_ms = self.elapsed_ms()
        if elapsed_ms <= settings.OUTAGE_MS:
            return False
        worked_ms = (time.process_time() - self._cpu_s) * 1000
        return worked_ms < max(_LEAST_WORK_MS, elapsed_ms * _LEAST_WORKING_SHARE)


class Stalls:
    """Counts the times that the process was frozen, or its database, for longer than an outage."""

    def __init__(self) -> None:
        self._count = 0
        self._since_seen = Stopwatch()

    def count(self) -> int:
        if self._since_seen.is_outage():
            self._count += 1
            self._since_seen = Stopwatch()
        return self._count

    def note(self, commit: Stopwatch) -> None:
        self._count += commit.is_outage()

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(0.2)
            self.count()
            self._since_seen = Stopwatch()
