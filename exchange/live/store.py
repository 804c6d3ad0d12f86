"""The journal's own thread and connection, and the leases that go with them.

On PostgreSQL a lease is an advisory lock of the same session that commits, so a process that has
lost one has also lost the means to write. On SQLite one file lock covers every class.
"""

import asyncio
import contextlib
import fcntl
import os
import secrets
import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any, NamedTuple, TypeVar

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, connections, transaction
from django.db.models import F

from exchange.live import journal
from exchange.live.clock import now_ms
from exchange.live.journal import Block
from exchange.models.journal import BookProcess, JournalBlock, Lease, OutboxItem

T = TypeVar("T")

PROCESS_NAME = f"{socket.gethostname()[:32]}:{os.getpid()}:{secrets.token_hex(2)}"
LEASE_SESSION = "{} leases"
"""The ``application_name`` of a process's journal connection. Its others have its bare name."""

_INSERT = (
    f"INSERT INTO {JournalBlock._meta.db_table} ({', '.join(journal.COLUMNS)}) "
    f"VALUES ({', '.join(['%s'] * len(journal.COLUMNS))})"
)
_WAIT_FOR_FILE_LOCK_S = 3


class LeaseLost(Exception):
    pass


class Tenure(NamedTuple):
    term: int
    last_alive_ms: int


def lock_data_dir() -> IO[str]:
    """Become the one process that runs an SQLite store's books, until the file is closed."""
    lock = (settings.DATA_DIR / "books.lock").open("w")
    deadline = time.monotonic() + _WAIT_FOR_FILE_LOCK_S
    while True:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return lock
        except BlockingIOError:
            if time.monotonic() > deadline:
                lock.close()
                raise CommandError(f"Another exchange is running in {settings.DATA_DIR}") from None
            time.sleep(0.05)


class Store:
    def __init__(self, standby: bool) -> None:
        self._standby = standby
        self._thread = ThreadPoolExecutor(1, "journal", initializer=_use_own_connection)
        self._held: set[str] = set()
        self._session: Any = None

    async def acquire(self, symbol: str) -> Tenure | None:
        """Take a class's lease, unless another process has it."""
        return await self._run(self._acquire, symbol)

    async def release(self, symbol: str, was_running: bool) -> None:
        await self._run(self._release, symbol, was_running)

    async def commit(self, symbol: str, block: Block, outbox: dict[int, int]) -> None:
        """Journal a batch, and mark the outbox items that it came from with their entries."""
        await self._run(self._commit, symbol, block, outbox)

    async def beat(self, expires_ms: int, books: dict[str, Any], running: list[str]) -> set[str]:
        """Say that this process is alive. Returns the classes whose leases it still holds."""
        return await self._run(self._beat, expires_ms, books, running)

    async def close(self) -> None:
        with contextlib.suppress(Exception):
            await self._run(lambda: BookProcess.objects.filter(name=PROCESS_NAME).delete())
        self._thread.submit(lambda: connection.close())
        self._thread.shutdown(wait=False)

    def _run(self, work: Callable[..., T], *arguments: Any) -> asyncio.Future[T]:
        return asyncio.get_running_loop().run_in_executor(self._thread, self._do, work, arguments)

    def _do(self, work: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        try:
            connection.ensure_connection()
            if connection.connection is not self._session:
                self._session = connection.connection
                self._held = set()
            return work(*arguments)
        except Exception:
            if connection.connection is not None and not connection.is_usable():
                connection.close()
            raise

    def _acquire(self, symbol: str) -> Tenure | None:
        if symbol not in self._held and not _advisory("pg_try_advisory_lock", symbol):
            return None
        self._held.add(symbol)
        with transaction.atomic():
            before, _ = Lease.objects.get_or_create(symbol=symbol)
            Lease.objects.filter(symbol=symbol).update(owner=PROCESS_NAME, term=F("term") + 1)
        return Tenure(before.term + 1, before.alive_ms)

    def _release(self, symbol: str, was_running: bool) -> None:
        if symbol in self._held:
            try:
                alive = {"alive_ms": now_ms()} if was_running else {}
                Lease.objects.filter(symbol=symbol).update(owner="", **alive)
            finally:
                self._held.remove(symbol)
                _advisory("pg_advisory_unlock", symbol)

    def _commit(self, symbol: str, block: Block, outbox: dict[int, int]) -> None:
        if symbol not in self._held:
            raise LeaseLost(f"the lease of {symbol} went with its database connection")
        # A lone statement is its own transaction, and saves two round trips.
        with transaction.atomic() if outbox else contextlib.nullcontext():
            if block.entries:
                with connection.cursor() as cursor:
                    cursor.execute(_INSERT, journal.to_row(symbol, block))
            for item_id, seq in outbox.items():
                OutboxItem.objects.filter(pk=item_id).update(seq=seq)

    def _beat(self, expires_ms: int, books: dict[str, Any], running: list[str]) -> set[str]:
        fields = {"standby": self._standby, "expires_ms": expires_ms, "books": books}
        with transaction.atomic():
            if not BookProcess.objects.filter(name=PROCESS_NAME).update(**fields):
                BookProcess.objects.create(name=PROCESS_NAME, **fields)
            Lease.objects.filter(symbol__in=self._held & set(running)).update(alive_ms=now_ms())
        return set(self._held)


def _advisory(function: str, symbol: str) -> bool:
    if connection.vendor != "postgresql":
        return True
    with connection.cursor() as cursor:
        # A symbol is at most eight bytes, so it can be its own key.
        cursor.execute(f"SELECT {function}(%s::bigint)", [-int.from_bytes(symbol.encode())])
        return bool(cursor.fetchone()[0])


def _use_own_connection() -> None:
    """Keep this thread out of the pool: advisory locks belong to a session."""
    own = connection.copy()
    if own.vendor == "postgresql":
        own.settings_dict["CONN_HEALTH_CHECKS"] = False
        own.settings_dict["OPTIONS"] |= {
            "pool": False,
            "application_name": LEASE_SESSION.format(PROCESS_NAME),
            "prepare_threshold": 2,
            "server_side_binding": True,
            "tcp_user_timeout": 5_000,
        }
    connections["default"] = own
