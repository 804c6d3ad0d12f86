"""Long work on a frozen copy of this process, which carries on meanwhile.

Writing out a large book takes longer than an auction lasts. A fork gives the copy for next to
nothing, and takes its garbage away with it.
"""

import contextlib
import gc
import os
import select
import signal
import warnings
from collections.abc import Callable

_NICENESS = 5


def in_child(work: Callable[[], bytes], timeout_s: float = 120) -> Callable[[], bytes]:
    """Start ``work``, and return a function that waits for its result or raises ``OSError``.

    The child has no open files and no other threads: ``work`` must only compute.
    """
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()  # The warning is about other threads' locks.
        if child == 0:
            _work_and_exit(work, writing)
    except OSError:
        os.close(reading)
        raise
    finally:
        os.close(writing)

    def collect() -> bytes:
        with os.fdopen(reading, "rb") as pipe:
            poller = select.poll()
            poller.register(pipe)
            if not poller.poll(timeout_s * 1000):
                os.kill(child, signal.SIGKILL)
            result = pipe.read()
        if os.waitpid(child, 0)[1] != 0:
            raise OSError("the child process failed, or took too long")
        return result

    return collect


def _work_and_exit(work: Callable[[], bytes], pipe: int) -> None:
    status = 1
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        # Were the parent killed, these would keep its port and its leases.
        os.closerange(0, pipe)
        os.closerange(pipe + 1, min(os.sysconf("SC_OPEN_MAX"), 2**20))
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)
        with os.fdopen(pipe, "wb") as output:
            output.write(work())
        status = 0
    finally:
        os._exit(status)
