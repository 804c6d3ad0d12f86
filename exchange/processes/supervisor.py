"""Runs the scaled deployment's processes on one machine, and restarts any that ends."""

import asyncio
import contextlib
import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import exchange

PID_VARIABLE = "STRIKEBOOK_SUPERVISOR_PID"
_RESTART_AFTER_S = 1
_STOP_WITHIN_S = 40

logger = logging.getLogger(__name__)


async def keep_running(
    command: Sequence[str], stop: asyncio.Event, fds: Sequence[int] = ()
) -> None:
    """Run a management command until ``stop`` is set."""
    paths = [str(Path(exchange.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    env = {"PYTHONPATH": os.pathsep.join(filter(None, paths)), PID_VARIABLE: str(os.getpid())}
    stopped = asyncio.create_task(stop.wait())
    while not stop.is_set():
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "django", *command),
            env=os.environ | env,
            pass_fds=fds,
            # Out of reach of the terminal's Ctrl-C, so that they stop in order.
            start_new_session=True,
        )
        logger.info("%s is process %d", " ".join(command), process.pid)
        ended = asyncio.create_task(process.wait())
        await asyncio.wait([ended, stopped], return_when=asyncio.FIRST_COMPLETED)
        if ended.done():
            logger.warning("%s ended with status %d", command[0], ended.result())
            await asyncio.wait([stopped], timeout=_RESTART_AFTER_S)
            continue
        for end in (process.terminate, process.kill):
            with contextlib.suppress(ProcessLookupError):
                end()
            await asyncio.wait([ended], timeout=_STOP_WITHIN_S)
