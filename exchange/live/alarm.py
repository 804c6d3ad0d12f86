"""When a book must wake for its engine's timers.

Celery has the first try. The book wakes itself for the end of an auction, for a deadline too near
to hand to a broker, and for any that Celery has missed by ``FALLBACK_MS``.
"""

import time

from exchange.engine.core import Engine
from exchange.live.wakeups import LEAD_MS, WakeUps

FALLBACK_MS = 50
# Redis delivers a distant ETA more than once, so a task is ordered only when its time is near.
_HORIZON_MS = 10_000
_LEAST_NOTICE_MS = 30
_EARLY_MS = LEAD_MS + 5


class Alarm:
    def __init__(self, symbol: str, wake_ups: WakeUps) -> None:
        self.deadline_ms: int | None = None
        self.auction_end_ms: int | None = None
        self._symbol = symbol
        self._wake_ups = wake_ups
        self._ordered: set[int] = set()
        self._celery_came_ms = 0.0

    def set(self, engine: Engine) -> None:
        self.deadline_ms = deadline_ms = engine.next_deadline_ms()
        self.auction_end_ms = engine.next_auction_end_ms()
        if deadline_ms is None or deadline_ms in self._ordered or self.is_for_auction:
            return
        now_ms = time.time() * 1000
        if _LEAST_NOTICE_MS < deadline_ms - now_ms < _HORIZON_MS:
            self._ordered = {deadline_ms, *(one for one in self._ordered if one > now_ms)}
            self._wake_ups.order(self._symbol, deadline_ms)

    def on_celery(self) -> None:
        self._celery_came_ms = time.time() * 1000

    @property
    def is_for_auction(self) -> bool:
        return self.auction_end_ms is not None and self.auction_end_ms == self.deadline_ms

    @property
    def has_celery_come(self) -> bool:
        """A worker's clock may be a little ahead of ours."""
        return self.deadline_ms is not None and self._celery_came_ms > self.deadline_ms - _EARLY_MS

    def wait_s(self) -> float:
        """How long until the book should tick. Not above zero means now."""
        if self.deadline_ms is None:
            return float("inf")
        is_celerys = self.deadline_ms in self._ordered and not self.has_celery_come
        wake_ms = self.deadline_ms + (FALLBACK_MS if is_celerys else 0)
        return min(wake_ms, self.auction_end_ms or wake_ms) / 1000 - time.time()
