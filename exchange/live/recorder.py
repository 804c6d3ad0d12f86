"""Keeps the records close behind the journal, where no answer waits for them."""

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Callable

from exchange.live import records
from exchange.live.threads import release_connection

PAUSE_S = 1
_RETRY_AFTER_S = 2
_NICENESS = 5

logger = logging.getLogger(__name__)


class Recorder:
    """A thread that writes the records of the classes that have been marked."""

    def __init__(self, write: Callable[[str], None] = records.catch_up) -> None:
        self._write = write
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
                    self._write(symbol)
                except Exception as error:
                    logger.error("class=%s records are behind: %r", symbol, error)
                    self._behind.add(symbol)
                    self._stopping.wait(_RETRY_AFTER_S)
                finally:
                    release_connection()


def fork_writer() -> Callable[[str], None]:
    """Start a child process that writes records, and return the way to ask it for a class's.

    Recording an order costs more than matching it, and a thread would take that time from the
    books. Call this before there are any threads or connections. The child ends with its parent.
    """
    reading, writing = os.pipe()
    if os.fork() == 0:
        os.close(writing)
        _write_until_orphaned(reading)
    os.close(reading)

    def write(symbol: str) -> None:
        try:
            os.write(writing, f"{symbol}\n".encode())
        except BrokenPipeError:
            records.catch_up(symbol)

    return write


def _write_until_orphaned(pipe: int) -> None:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)
        recorder = Recorder()
        with os.fdopen(pipe) as symbols:
            for symbol in symbols:
                recorder.mark(symbol.strip())
    finally:
        os._exit(0)
