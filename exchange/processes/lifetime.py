"""What every long-running command does at its start and its end."""

import asyncio
import gc
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Coroutine
from typing import Any, NoReturn

import redis
import uvloop
from django.conf import settings
from django.core.management import CommandError

from exchange import deployment
from exchange.live.store import PROCESS_NAME
from exchange.live.threads import release_connection
from exchange.processes import supervisor

_WEIGH_EVERY_S = 30


def prepare() -> None:
    """Check that the services are there, and bring the database up to date."""
    # So that a standby can find every session of a process that has frozen.
    os.environ["PGAPPNAME"] = PROCESS_NAME
    if bool(deployment.DATABASE_URL) != bool(settings.REDIS_URL):
        raise CommandError("Set both DATABASE_URL and REDIS_URL, or neither.")
    deployment.require_secret_key()
    if settings.REDIS_URL:
        try:
            with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=3) as client:
                client.ping()
        except (redis.RedisError, ValueError) as error:
            raise CommandError(f"Cannot reach Redis at REDIS_URL: {error}") from None
    deployment.migrate()
    release_connection()


def prepare_scaled() -> None:
    if not settings.SCALED:
        raise CommandError(
            "Separate processes need DATABASE_URL and REDIS_URL. Without them, use `serve`."
        )
    if supervisor_pid := os.environ.get(supervisor.PID_VARIABLE):
        threading.Thread(target=_end_with, args=[int(supervisor_pid)], daemon=True).start()
    prepare()


def _end_with(parent_pid: int) -> None:
    """A supervisor that was killed must not leave books running with nobody to stop them."""
    while os.getppid() == parent_pid:
        time.sleep(1)
    os.kill(os.getpid(), signal.SIGTERM)


def run(main: Callable[[asyncio.Event], Coroutine[Any, Any, None]]) -> NoReturn:
    """Run ``main``, which must return soon after its event is set by SIGINT or SIGTERM."""

    async def watched() -> None:
        stop = asyncio.Event()

        def on_signal(number: int) -> None:
            if stop.is_set() and number == signal.SIGINT:
                _exit(130)
            stop.set()

        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, on_signal, number)
        await main(stop)
        _exit(0)

    tune()
    uvloop.run(watched())
    raise AssertionError("unreachable")


def tune() -> None:
    """Keep the interpreter's own pauses well under a timer's tolerance."""
    # A thread that wants the interpreter waits this long for a busy one to give it up.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    # Small young generations are quick to collect. A full collection visits every resting order.
    gc.set_threshold(1_500, 1, 2**30)
    threading.Thread(target=_collect_when_doubled, name="garbage", daemon=True).start()


def _collect_when_doubled() -> None:
    lowest = sys.getallocatedblocks()
    while True:
        time.sleep(_WEIGH_EVERY_S)
        lowest = min(lowest, blocks := sys.getallocatedblocks())
        if blocks > 2 * lowest:
            gc.collect()
            lowest = sys.getallocatedblocks()


def _exit(status: int) -> NoReturn:
    """Leave without waiting for a solve or a replay. Those are safe to cut short."""
    logging.shutdown()
    sys.stdout.flush()
    os._exit(status)
