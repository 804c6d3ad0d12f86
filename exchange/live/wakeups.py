"""Celery's part in a book's timers: a task with an ETA says that a deadline has come.

Timers are the engine's own state. A late, lost or repeated wake-up changes no outcome.
"""

import datetime
import logging
import queue
import threading

from exchange.celery import app
from exchange.live import gateway
from exchange.live.clock import now_ms

# A wake-up sets out this early, to allow for its journey. The book waits for the exact moment.
LEAD_MS = 8
# A wake-up that a stopped worker finds this late is of no use to anyone.
_USELESS_AFTER_MS = 5_000

logger = logging.getLogger(__name__)


@app.task(name="strikebook.tick")
def tick(symbol: str, deadline_ms: int) -> None:
    if now_ms() < deadline_ms + _USELESS_AFTER_MS:
        gateway.nudge(symbol, "book.tick")


class WakeUps:
    """Hands tasks to the broker from a thread, since a broker that is down blocks its caller."""

    def __init__(self) -> None:
        self._queue: queue.Queue[tuple[str, int]] = queue.Queue(maxsize=1_000)
        threading.Thread(target=self._run, name="wake-ups", daemon=True).start()

    def order(self, symbol: str, deadline_ms: int) -> None:
        if not self._queue.full():
            self._queue.put((symbol, deadline_ms))

    def _run(self) -> None:
        while True:
            symbol, deadline_ms = self._queue.get()
            if deadline_ms < now_ms():
                continue
            eta = datetime.datetime.fromtimestamp((deadline_ms - LEAD_MS) / 1000, datetime.UTC)
            try:
                tick.apply_async((symbol, deadline_ms), eta=eta, retry=False)
            except Exception as error:
                logger.warning("class=%s will wake itself; the broker said %r", symbol, error)
