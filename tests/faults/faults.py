"""The faults. Each does its damage, lets it last a while, and undoes what it can."""

import contextlib
import signal
import time

from tests.support.services import wait_for

BOOKS = ("book", "book2", "standby")
WEBS = ("web", "web2")


def kill_book(rig):
    symbol, name = rig.some_book()
    rig.server.kill(name)
    rig.time_takeover("killed", symbol)
    rig.server.spawn(name)


def freeze_book(rig):
    """It wakes after its lease has gone to another process, with commands still in hand."""
    symbol, name = rig.some_book()
    with _frozen(rig, name):
        rig.time_takeover("frozen", symbol)


def pause_book(rig):
    """About as long as a lease lasts, so that it and its successor race."""
    with _frozen(rig, rig.some_book()[1]):
        time.sleep(rig.rng.uniform(0.5, 3.5))


def kill_every_book(rig):
    rig.server.kill(*BOOKS)
    time.sleep(rig.rng.uniform(0, 4))
    for name in BOOKS:
        rig.server.spawn(name)


def kill_web(rig):
    _restart(rig, rig.rng.choice(WEBS))


def freeze_web(rig):
    with _frozen(rig, rig.rng.choice(WEBS)):
        time.sleep(rig.rng.uniform(0.5, 5))


def kill_worker(rig):
    _restart(rig, rig.rng.choice(["worker", "beat"]))


def freeze_worker(rig):
    with _frozen(rig, "worker"):
        time.sleep(rig.rng.uniform(0.5, 2))


def restart_postgres(rig):
    rig.postgres.crash()
    time.sleep(rig.rng.uniform(0, 2))
    rig.postgres.start()


def restart_redis(rig):
    rig.redis.crash()
    time.sleep(rig.rng.uniform(0, 2))
    rig.redis.start()


def fail_commits(rig):
    """The journal's insert succeeds, and its commit is refused."""
    rig.postgres.sql(
        """
        CREATE OR REPLACE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN RAISE EXCEPTION 'refused on purpose'; END $$;
        CREATE CONSTRAINT TRIGGER refuse AFTER INSERT ON exchange_journalblock
            INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse()
        """
    )
    time.sleep(rig.rng.uniform(0.2, 1.5))
    rig.postgres.sql("DROP TRIGGER refuse ON exchange_journalblock")


def cut_connections(rig):
    """A commit in flight may have succeeded, with nobody left to hear of it."""
    rig.postgres.sql(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
        " WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
    )


def _restart(rig, name):
    rig.server.kill(name)
    rig.server.spawn(name)
    if name in WEBS:
        wait_for(lambda: rig.is_serving(name), 120, name)


@contextlib.contextmanager
def _frozen(rig, name):
    process = rig.server.processes[name]
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


FAULTS = (
    kill_book,
    freeze_book,
    pause_book,
    kill_every_book,
    kill_web,
    freeze_web,
    kill_worker,
    freeze_worker,
    restart_postgres,
    restart_redis,
    fail_commits,
    cut_connections,
)
