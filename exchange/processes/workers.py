"""Celery's workers and beat: as threads of an embedded exchange, or as processes of their own."""

import os
import socket
import threading
from typing import Any

from celery import Celery
from celery.beat import Service
from celery.worker import WorkController

from exchange.celery import LONG_JOBS, TIMERS, app, configuration

# Every periodic task works out what is due from the database, so beat needs no memory of its own.
_SCHEDULER = "celery.beat:Scheduler"
_THREADS = {TIMERS: 8, LONG_JOBS: 2}


def start_threads() -> None:
    threading.Thread(target=_start_all, name="celery", daemon=True).start()


def run_worker(queue: str) -> None:
    # A worker that hoarded long jobs would leave the others idle.
    prefetch = 1 if queue == LONG_JOBS else 0
    _worker(app.Worker, queue, quiet=True, prefetch_multiplier=prefetch).start()


def run_beat() -> None:
    Service(app, max_interval=1, scheduler_cls=_SCHEDULER).start()


def _start_all() -> None:
    for queue in _THREADS:
        # An application has one choice of queues, so each worker needs its own.
        own = Celery(f"strikebook-{queue}", set_as_current=False)
        own.add_defaults(configuration)
        worker = _worker(lambda own=own, **options: WorkController(own, **options), queue)
        threading.Thread(target=worker.start, name=f"celery-{queue}", daemon=True).start()
    run_beat()


def _worker(make: Any, queue: str, **options: Any) -> Any:
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    return make(
        hostname=f"{queue}.{os.getpid()}@{socket.gethostname()}",
        queues=[queue],
        pool_cls="threads",
        concurrency=_THREADS[queue],
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
        **options,
    )
