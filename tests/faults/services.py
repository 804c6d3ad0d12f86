"""A PostgreSQL and a Redis of the run's own, on spare ports, for it to kill."""

import contextlib
import glob
import os
import shutil
import signal
import subprocess
from pathlib import Path

import psycopg
import redis

from tests.support.services import free_port, wait_for


def find_program(name):
    """Debian keeps PostgreSQL's server programs off the PATH."""
    return shutil.which(name) or max(glob.glob(f"/usr/lib/postgresql/*/bin/{name}"), default=None)


class Service:
    crash_signal = signal.SIGKILL

    def __init__(self, directory):
        self.directory = Path(directory)
        self.directory.mkdir()
        self.port = free_port()
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.crash()

    def start(self):
        with self.directory.with_suffix(".log").open("a") as log:
            self.process = subprocess.Popen(**self.launch(), stdout=log, stderr=log)
        wait_for(self.is_ready, 60, type(self).__name__)

    def crash(self):
        self.process.send_signal(self.crash_signal)
        self.process.wait(60)


class Postgres(Service):
    crash_signal = signal.SIGQUIT  # No checkpoint: the next start is crash recovery.

    def __init__(self, directory):
        super().__init__(directory)
        self.url = f"postgresql://strikebook@127.0.0.1:{self.port}/postgres"
        self.options = {"cwd": self.directory}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(self.directory, "nobody")
            self.options["user"] = "nobody"
        initdb = [find_program("initdb"), "-D", ".", "-U", "strikebook", "-A", "trust", "-N"]
        subprocess.run([*initdb, "-E", "UTF8"], check=True, capture_output=True, **self.options)

    def launch(self):
        where = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        return {"args": [find_program("postgres"), "-D", ".", *where], **self.options}

    def is_ready(self):
        with contextlib.suppress(psycopg.Error):
            return self.sql("SELECT 1")

    def sql(self, statement, *values):
        with psycopg.connect(self.url, autocommit=True, connect_timeout=5) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None


class Redis(Service):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def launch(self):
        where = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        return {"args": [find_program("redis-server"), *where], "cwd": self.directory}

    def is_ready(self):
        with contextlib.suppress(redis.RedisError), redis.Redis.from_url(self.url) as client:
            return client.ping()
