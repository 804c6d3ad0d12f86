"""The fault run: a scaled exchange under load, a seeded series of faults, and then the checks.

The seed fixes the faults and each firm's commands. It cannot fix how they interleave.
"""

import contextlib
import os
import random
import secrets
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from tests.faults import checks
from tests.faults.faults import BOOKS, FAULTS, WEBS
from tests.faults.services import Postgres, Redis
from tests.faults.trader import Trader
from tests.support.server import Server
from tests.support.services import free_port, wait_for

RECOVER_WITHIN_S = 120


@dataclass
class Report:
    commands: int = 0
    trades: int = 0
    takeovers_s: dict = field(default_factory=lambda: defaultdict(list))
    findings: dict = field(default_factory=dict)


def seeded_faults(seed, count):
    """Every kind once, in a shuffled order, and so on round."""
    rng, faults = random.Random(seed), []
    while len(faults) < count:
        faults += rng.sample(FAULTS, len(FAULTS))
    return faults[:count]


def run(faults, seed, program=None, log=lambda line: None, keep=False):
    with contextlib.ExitStack() as stack:
        directory = (
            tempfile.mkdtemp() if keep else stack.enter_context(tempfile.TemporaryDirectory())
        )
        os.chmod(directory, 0o711)  # PostgreSQL may run as another user.
        log(f"Logs are in {directory}")
        rig = Rig(stack, Path(directory), seed, program)
        for number, fault in enumerate(faults, 1):
            started = time.monotonic()
            fault(rig)
            rig.recover()
            log(f"{number:>3} {fault.__name__}: trading after {time.monotonic() - started:.1f} s")
        return rig.finish()


class Rig:
    def __init__(self, stack, directory, seed, program):
        self.rng = random.Random(seed)
        self.report = Report()
        self.postgres = stack.enter_context(Postgres(directory / "postgres"))
        self.redis = stack.enter_context(Redis(directory / "redis"))
        env = {
            "DATABASE_URL": self.postgres.url,
            "REDIS_URL": self.redis.url,
            "STRIKEBOOK_SECRET_KEY": secrets.token_urlsafe(50),
            "STRIKEBOOK_OUTAGE_MS": "5000",
        }
        server = self.server = Server(directory, "scaled", env=env, program=program)
        self.ports = {"web": server.port, "web2": free_port()}
        del server.commands["long_worker"]
        server.commands |= {
            "web2": ["run_web", "--port", str(self.ports["web2"])],
            "book2": ["run_book"],
            "standby": ["run_book", "--standby"],
        }
        stack.enter_context(server)
        self.markets = [
            server.new_class(2, drill_period_ms=200),
            server.new_class(2, algorithm="pro_rata", overlays=["priority_customer"]),
        ]
        urls = [f"ws://127.0.0.1:{port}/ws/v1/" for port in self.ports.values()]
        self.traders = [Trader(server.user(), self.markets, urls, f"{seed}/{n}") for n in range(4)]
        for trader in self.traders:
            trader.start()
            stack.callback(setattr, trader, "is_watching", False)
        self.recover()

    def is_serving(self, name):
        with contextlib.suppress(httpx.TransportError):
            return self.server.anonymous.get(
                f"http://127.0.0.1:{self.ports[name]}/healthz"
            ).is_success

    def some_book(self):
        """A class, and the name of the process that runs it."""
        symbol = self.rng.choice(self.markets).symbol

        def owner():
            [(name,)] = self.postgres.sql(
                "SELECT owner FROM exchange_lease WHERE symbol=%s", symbol
            )
            processes = self.server.processes
            return next((one for one in BOOKS if f":{processes[one].pid}:" in name), None)

        return symbol, wait_for(owner, RECOVER_WITHIN_S, f"an owner of {symbol}")

    def time_takeover(self, how, symbol):
        """From now until a command sent after now is acknowledged."""
        started = time.monotonic()
        wait_for(lambda: self._command(symbol, "tick"), RECOVER_WITHIN_S, "a takeover")
        self.report.takeovers_s[how].append(time.monotonic() - started)

    def recover(self):
        """Wait until every process is back and every firm trading. Staff undo any halt."""

        def is_whole():
            self._restart_refused()
            alive = "SELECT count(*) FROM exchange_bookprocess WHERE expires_ms > %s AND name ~ %s"
            pids = "|".join(f":{self.server.processes[name].pid}:" for name in BOOKS)
            return (
                self.postgres.sql(alive, int(time.time() * 1000), pids) == [(len(BOOKS),)]
                and all(map(self.is_serving, WEBS))
                and all(self._command(market.symbol, "compel_open") for market in self.markets)
            )

        wait_for(is_whole, RECOVER_WITHIN_S, "every process to be back")
        for trader, before in [(trader, len(trader.answered)) for trader in self.traders]:
            wait_for(
                lambda t=trader, n=before: len(t.answered) > n + 10, RECOVER_WITHIN_S, "trading"
            )

    def _restart_refused(self):
        """A process that starts while a service is down says so and exits. No other may end."""
        for name, process in self.server.processes.items():
            if process.poll() is not None:
                log = self.server.log(name)
                assert log.splitlines()[-1].startswith("CommandError: Cannot"), log[-3000:]
                self.server.spawn(name)

    def finish(self):
        for trader in self.traders:
            trader.is_trading = False
        wait_for(lambda: not any(one.unanswered for one in self.traders), RECOVER_WITHIN_S)
        for market in self.markets:  # Let the last auctions end, and stop every iteration.
            time.sleep(0.2)
            wait_for(lambda symbol=market.symbol: self._command(symbol, "halt"), RECOVER_WITHIN_S)
        truths = {
            market.symbol: checks.read_truth(self.server, market.symbol) for market in self.markets
        }
        with contextlib.suppress(AssertionError):  # The last updates may be on their way.
            wait_for(lambda: not checks.streams(truths, self.traders), 8)

        report = self.report
        report.findings = {check.__name__: check(truths, self.traders) for check in checks.CHECKS}
        verified = self.server.manage("verify_journal")
        report.findings["replay"] = [verified.stdout + verified.stderr] * bool(verified.returncode)
        report.commands = sum(len(frame) for one in self.traders for frame, _ in one.answered)
        report.trades = sum(len(truth["kept"]["Fill"]) // 2 for truth in truths.values())
        return report

    def _command(self, symbol, kind):
        with contextlib.suppress(httpx.TransportError):
            path = f"/api/v1/classes/{symbol}/commands/"
            return self.server.staff.http.post(path, json={"type": kind}, timeout=0.5).is_success
