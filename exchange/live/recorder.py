"""Keeps the records close behind the journal, from a thread that no answer waits for."""

import logging
import threading

from exchange.live import records
from exchange.live.threads import release_connection

PAUSE_S = 0.25

logger = logging.getLogger(__name__)


class Recorder:
    def __init__(self) -> None:
        self._behind: set[str] = set()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="records", daemon=True)
        self._thread.start()

    def mark(self, symbol: str) -> None:
        self._behind.add(symbol)

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=5)

    def _run(self) -> None:
        # The pause is what makes the writes bulk ones.
        while not self._stopping.wait(PAUSE_S):
            for symbol in list(self._behind):
                self._behind.discard(symbol)
                try:
                    records.catch_up(symbol)
                except Exception as error:
                    logger.error("class=%s records are behind: %r", symbol, error)
                    self._behind.add(symbol)
                    self._stopping.wait(2)
                finally:
                    release_connection()
