"""The real exchange, as subprocesses, in either deployment.

``server`` (embedded) and ``scaled_server`` last for the session, and ``either_server`` runs a test
on both. Give each test its own class and firms::

    market = server.new_class(algorithm="pro_rata")
    buyer, seller = server.user(), server.user()
    seller.order(market.series[0], "sell", 10, "1.00")

A test that stops its server, or needs ``--demo``, makes its own with ``Server``.
"""

import contextlib
import datetime
import functools
import itertools
import json
import os
import signal
import ssl
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import httpx
import pytest

from tests.support import services
from tests.support.clients import TIMEOUT_S, User
from tests.support.services import wait_for

ROOT = Path(__file__).resolve().parents[2]
DEPLOYMENTS = ("embedded", "scaled")
EXPIRY = datetime.date(datetime.date.today().year + 2, 1, 15)

_START_WITHIN_S = 120
_numbers = itertools.count(1)
_no_certificates = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # Loading them is slow, and unneeded.


class Market(NamedTuple):
    symbol: str
    series: list[str]  # A call and then a put at each strike: 100, 105, 110…


class Server:
    """Use it in a ``with``. ``arguments`` go to ``serve``; ``program`` replaces ``manage.py``."""

    def __init__(self, directory, deployment="embedded", arguments=(), env=(), program=None):
        self.directory = Path(directory)
        self.deployment = deployment
        self.port = services.free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.socket_url = f"ws://127.0.0.1:{self.port}/ws/v1/"
        self.processes = {}
        self.commands = {"serve": ["serve", "--port", str(self.port), *map(str, arguments)]}
        if deployment == "scaled":
            self.commands = {
                "web": ["run_web", "--port", str(self.port)],
                "book": ["run_book"],
                "worker": ["run_worker"],
                "long_worker": ["run_worker", "--queue", "compression"],
                "beat": ["run_beat"],
            }
        self.env = {k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "REDIS_URL")}
        self.env |= {
            "DJANGO_SETTINGS_MODULE": "exchange.settings",
            "STRIKEBOOK_DATA_DIR": str(self.directory / "data"),
            # A busy machine must not be taken for an outage, unless that is the test.
            "STRIKEBOOK_OUTAGE_MS": "120000",
            **dict(env),
        }
        self._program = program or [str(ROOT / "manage.py")]
        self._cleanup = contextlib.ExitStack()

    def __enter__(self):
        with self._cleanup as cleanup:
            self.directory.mkdir(parents=True, exist_ok=True)
            if self.deployment == "scaled" and "DATABASE_URL" not in self.env:
                self.env |= cleanup.enter_context(services.scaled_environment())
            cleanup.callback(self.kill)
            self.start()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *exception):
        self._cleanup.close()

    # Processes.

    def start(self, *names):
        """Start those named in ``commands``, or all that are not running, and wait until ready."""
        for name in names or self.commands.keys() - self.processes.keys():
            self.spawn(name)
        self.wait_until_ready()

    def spawn(self, name, *command):
        command = self.commands.setdefault(name, command)
        with (self.directory / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [sys.executable, *self._program, *command],
                cwd=ROOT,
                env=self.env,
                stdout=log,
                stderr=log,
            )

    def wait_until_ready(self):
        def is_ready():
            for name, process in self.processes.items():
                assert process.poll() is None, f"{name} ended:\n{self.log(name)}"
            with contextlib.suppress(httpx.TransportError):
                return self.anonymous.get("/healthz").status_code == 200

        try:
            wait_for(is_ready, _START_WITHIN_S, "/healthz")
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.log()}") from None

    def kill(self, *names):
        """``kill -9`` those named, or all."""
        return self._end(names, signal.SIGKILL)

    def stop(self, *names):
        """Ask those named, or all, to shut down. Returns their exit statuses."""
        return self._end(names, signal.SIGTERM)

    def _end(self, names, number):
        ending = [self.processes.pop(name) for name in names or list(self.processes)]
        for process in ending:
            process.send_signal(number)
        return [process.wait(60) for process in ending]

    def log(self, name="*"):
        return "".join(path.read_text() for path in sorted(self.directory.glob(f"{name}.log")))

    def manage(self, *arguments, **options):
        """Run a management command on this server's store."""
        command = [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]
        return subprocess.run(command, env=self.env, capture_output=True, text=True, **options)

    def shell(self, code, **variables):
        """Run Python in another process on this store, and return its last expression.

        It has ``models``, ``accounts``, ``configuration``, ``journal``, ``outbox``, ``records``
        and ``connection``.
        """
        print(json.dumps([textwrap.dedent(code), variables]), file=self._shell.stdin, flush=True)
        value, failure = json.loads(self._shell.stdout.readline())
        assert failure is None, failure
        return value

    @functools.cached_property
    def _shell(self):
        command, pipe = [sys.executable, "-m", "tests.support.shell"], subprocess.PIPE
        shell = subprocess.Popen(
            command, cwd=ROOT, env=self.env, stdin=pipe, stdout=pipe, text=True
        )
        self._cleanup.enter_context(shell)
        self._cleanup.callback(shell.kill)
        return shell

    # Users and classes.

    def http(self, **options):
        # A connection that is kept would be found dead after a restart.
        limits = httpx.Limits(keepalive_expiry=0.5)
        options = {"timeout": TIMEOUT_S, "limits": limits, "verify": _no_certificates} | options
        client = httpx.Client(base_url=self.url, trust_env=False, **options)
        self._cleanup.callback(client.close)
        return client

    @functools.cached_property
    def anonymous(self):
        return self.http()

    @functools.cached_property
    def staff(self):
        return self.user(staff=True)

    def user(self, *efids, staff=False, broker=False, name=None):
        """A new user with a token and a password. A trader with no EFID given gets a new firm."""
        number = next(_numbers)
        efids = list(efids or ([] if staff or broker else [f"FIRM{number}"]))
        name = name or f"user{number}"
        token = self.shell("make_user(*a)", a=[name, efids, staff, broker])
        return User(self, name, efids, token)

    def new_class(self, strikes=3, state="open", symbol=None, **settings):
        """A new class with its series listed. ``state`` is open, or the name of a session state."""
        symbol = symbol or f"T{next(_numbers)}"
        series = [
            f"{symbol}{EXPIRY:%y%m%d}{right}{(100 + 5 * n) * 1000:08d}"
            for n in range(strikes)
            for right in "CP"
        ]
        created = self.staff.http.post("/api/v1/classes/", json={"symbol": symbol, **settings})
        assert created.is_success, created.text
        commands = [{"type": "list_series", "series": series}]
        if state == "open":
            commands += [{"type": "session", "state": "rth"}, {"type": "compel_open"}]
        elif state != "closed":
            commands += [{"type": "session", "state": state}]
        events = self.staff.send(symbol, *commands)
        assert not any(event["type"] == "rejected" for event in events), events
        return Market(symbol, series)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("embedded")) as running:
        yield running


@pytest.fixture(scope="session")
def scaled_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("scaled"), "scaled") as running:
        yield running


@pytest.fixture(params=DEPLOYMENTS)
def either_server(request):
    return request.getfixturevalue("server" if request.param == "embedded" else "scaled_server")
