"""Database work for code on an event loop.

Django's own adapters run everything on one shared thread, where a slow query holds up the rest.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from django.db import connection

P = ParamSpec("P")
T = TypeVar("T")

_threads = ThreadPoolExecutor(32, "database")


async def in_thread(work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    def run() -> T:
        try:
            return work(*args, **kwargs)
        finally:
            release_connection()

    return await asyncio.get_running_loop().run_in_executor(_threads, run)


def release_connection() -> None:
    """Give this thread's connection back to PostgreSQL's pool. SQLite's is kept: it has none."""
    if connection.vendor == "postgresql":
        connection.close()
