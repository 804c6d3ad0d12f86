"""What the environment says about this deployment, and the store that it points to.

Nothing here touches the disk until a database is opened, so commands that need none leave no
data directory behind.
"""

import fcntl
import functools
import os
import re
import secrets
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection

DATA_DIR = Path(os.environ.get("STRIKEBOOK_DATA_DIR") or "data").expanduser().resolve()
DATABASE_FILE = DATA_DIR / "strikebook.sqlite3"
DATABASE_URL = os.environ.get("DATABASE_URL", "")
REDIS_URL = os.environ.get("REDIS_URL", "")
EMBEDDED = not (DATABASE_URL or REDIS_URL)

NO_SECRET_KEY = (
    "Set STRIKEBOOK_SECRET_KEY to a long random string, the same for every process: "
    "with DATABASE_URL or REDIS_URL set, Strikebook does not make its own."
)
_SECRET_KEY_NAMES = ("STRIKEBOOK_SECRET_KEY", "DJANGO_SECRET_KEY", "SECRET_KEY")
_MIGRATION_LOCK = 0x5354524B_4D494752


class StoreConnection(sqlite3.Connection):
    """Makes the data directory the first time that the database in it is opened."""

    def __init__(self, database: str, *args: Any, **kwargs: Any) -> None:
        if Path(database) == DATABASE_FILE:
            _make_data_dir()
        super().__init__(database, *args, **kwargs)


def database() -> dict[str, Any]:
    if not DATABASE_URL:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": str(DATABASE_FILE),
            "OPTIONS": {
                "factory": StoreConnection,
                "timeout": 30,
                "transaction_mode": "IMMEDIATE",
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    if DATABASE_URL.partition("://")[0] not in ("postgres", "postgresql"):
        raise SystemExit("DATABASE_URL must look like postgresql://user:password@host/database")
    config = dict(dj_database_url.parse(DATABASE_URL, conn_health_checks=True))
    # Each request has a thread of its own, so without a pool each would connect afresh.
    pool = {"min_size": 1, "max_size": 16, "max_idle": 30, "timeout": 10, "reconnect_timeout": 2}
    given: Any = config.get("OPTIONS", {})
    return config | {"OPTIONS": {"connect_timeout": 5, "pool": pool, **given}}


def default_redis_prefix() -> str:
    parts = (urlsplit(REDIS_URL).path or "0", urlsplit(DATABASE_URL).path or "sqlite")
    return ".".join(["strikebook", *(re.sub(r"[^A-Za-z0-9_-]", "", part)[:24] for part in parts)])


def has_secret_key() -> bool:
    return EMBEDDED or bool(_given_secret_key())


def require_secret_key() -> None:
    if not has_secret_key():
        raise CommandError(NO_SECRET_KEY)


@functools.cache
def secret_key() -> str:
    """The operator's key, or the one that an embedded exchange keeps beside its database."""
    require_secret_key()
    if given := _given_secret_key():
        return given
    fresh = secrets.token_urlsafe(50)
    if not DATA_DIR.is_dir():
        return fresh  # With no store there are no sessions for a lasting key to protect.
    path = DATA_DIR / "secret_key"
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR) as draft, suppress(FileExistsError):
            draft.write(fresh)
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text().strip()


def migrate() -> None:
    """Bring the database up to date, making it if need be. Safe to run in several processes."""
    from django.db.migrations.executor import MigrationExecutor

    try:
        with _migration_lock():
            executor = MigrationExecutor(connection)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    except (DatabaseError, OSError) as error:
        where = "the database at DATABASE_URL" if DATABASE_URL else f"the store in {DATA_DIR}"
        raise CommandError(f"Cannot open {where}: {str(error).splitlines()[0]}") from error


@contextmanager
def _migration_lock() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
    elif Path(connection.settings_dict["NAME"]) == DATABASE_FILE:
        _make_data_dir()
        with (DATA_DIR / "migrate.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
    else:
        yield


def _make_data_dir() -> None:
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)


def _given_secret_key() -> str:
    return next(filter(None, map(os.environ.get, _SECRET_KEY_NAMES)), "")
