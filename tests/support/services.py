"""PostgreSQL and Redis for the tests that need them, and waiting without sleeping.

STRIKEBOOK_TEST_DATABASE_URL and STRIKEBOOK_TEST_REDIS_URL say where they are, if not on this
machine's usual ports. Tests make their own databases and key prefixes there.
"""

import contextlib
import functools
import getpass
import os
import secrets
import socket
import time
from urllib.parse import urlsplit

import psycopg
import pytest
import redis

REDIS_URL = os.environ.get("STRIKEBOOK_TEST_REDIS_URL", "redis://127.0.0.1:6379/0")


def require(is_present, reason):
    """Skip the test where something is absent; in CI, fail it."""
    if not is_present:
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)


def require_services():
    require(postgres_url(), "PostgreSQL is not running; set STRIKEBOOK_TEST_DATABASE_URL")
    require(has_redis(), "Redis is not running; set STRIKEBOOK_TEST_REDIS_URL")


@functools.cache
def postgres_url():
    """The address of a database from which others can be made, or None."""
    given = os.environ.get("STRIKEBOOK_TEST_DATABASE_URL")
    users = (getpass.getuser(), "postgres")
    for url in [given] if given else [f"postgresql://{u}@127.0.0.1:5432/postgres" for u in users]:
        with contextlib.suppress(psycopg.Error), psycopg.connect(url, connect_timeout=5):
            return url
    return None


@functools.cache
def has_redis():
    with contextlib.suppress(redis.RedisError), redis.Redis.from_url(REDIS_URL) as client:
        return client.ping()
    return False


@contextlib.contextmanager
def scaled_environment():
    """The environment of a scaled exchange with a new database and Redis prefix of its own."""
    require_services()
    name = f"strikebook_test_{secrets.token_hex(5)}"
    with psycopg.connect(postgres_url(), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
    try:
        yield {
            "DATABASE_URL": urlsplit(postgres_url())._replace(path=f"/{name}").geturl(),
            "REDIS_URL": REDIS_URL,
            "STRIKEBOOK_REDIS_PREFIX": name,
            "STRIKEBOOK_SECRET_KEY": secrets.token_urlsafe(50),
        }
    finally:
        with psycopg.connect(postgres_url(), autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
        with redis.Redis.from_url(REDIS_URL) as client:
            for key in client.scan_iter(f"{name}*"):
                client.delete(key)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(look, timeout_s=30, what=None):
    """Poll until ``look()`` is true, and return what it gave."""
    deadline, pause_s = time.monotonic() + timeout_s, 0.01
    while not (found := look()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Waited {timeout_s} s for {what or look}; last saw {found!r}")
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, 0.1)
    return found
