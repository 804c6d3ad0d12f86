"""The Celery application: on Redis when scaled, on the memory broker when embedded."""

import os
from typing import Any

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exchange.settings")

TIMERS = "timers"
"""The default queue, for short tasks that must run on time."""

LONG_JOBS = "compression"
"""Solves and replays. They have their own worker, so that they delay no timer."""

TASK_MODULES = [
    "exchange.compression.rounds.tasks",
    "exchange.live.schedule",
    "exchange.live.wakeups",
    "exchange.study.jobs",
]

BEAT: dict[str, dict[str, Any]] = {
    "compression": {"task": "compression.advance", "schedule": 1, "options": {"expires": 5}},
    "study": {"task": "study.chase", "schedule": 15, "options": {"expires": 15}},
    "schedule": {"task": "exchange.schedule", "schedule": 1, "options": {"expires": 5}},
}


def configuration() -> dict[str, Any]:
    from django.conf import settings

    redis = {"global_keyprefix": f"{settings.REDIS_PREFIX}.", "socket_connect_timeout": 2}
    return {
        "broker_url": settings.REDIS_URL or "memory://localhost/",
        "broker_transport_options": redis if settings.REDIS_URL else {"polling_interval": 0.02},
        "broker_connection_max_retries": None,
        "broker_connection_retry_on_startup": True,
        "beat_schedule": BEAT,
        "imports": TASK_MODULES,
        "task_default_queue": TIMERS,
        "task_ignore_result": True,
        "worker_enable_remote_control": False,
        "worker_hijack_root_logger": False,
        # Tasks that wait for their ETA must not hold up those behind them.
        "worker_prefetch_multiplier": 0,
        "worker_redirect_stdouts": False,
        "worker_timer_precision": 0.005,
    }


app = Celery("strikebook")
app.add_defaults(configuration)
app.set_default()
