"""What ``serve`` and the console ask of the demo."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.db import connection, transaction

from exchange.demo.errors import DemoError
from exchange.demo.logins import Logins, make_logins, remove_logins
from exchange.demo.runner import Runner, keep_going, today
from exchange.demo.seeding import Seeded, refuse_real_exchange, seed_classes
from exchange.demo.universe import INDEX
from exchange.engine.settings import SettingsError
from exchange.files.errors import FileError
from exchange.live import schedule
from exchange.live.configuration import SeriesError

__all__ = ["DemoError"]

COMPRESSION_STEP_S = 2

_runners: dict[str, Runner] = {}


@dataclass(frozen=True)
class Demo:
    logins: Logins
    classes: list[Seeded]

    def banner(self) -> str:
        names = self.logins.usernames
        width = max(map(len, names.values()))
        lines = ["Simulated firms trade these classes:"]
        lines += [f"  {seeded.spec.symbol:{width}}  {seeded.note}" for seeded in self.classes]
        lines += ["", "Log in as:"]
        lines += [f"  {name:{width}}  {role.about}" for role, name in names.items()]
        lines += ["", f"Password: {self.logins.password}", f"Bot token: {self.logins.token}"]
        return "\n".join(lines)

    async def run(self) -> None:
        """Trade until cancelled. Call it on the server's event loop."""
        _runners.update((seeded.spec.symbol, Runner(seeded)) for seeded in self.classes)
        try:
            await asyncio.gather(*(r.run() for r in _runners.values()), keep_going(_compress))
        finally:
            _runners.clear()


def prepare(chain: Path | None = None) -> Demo:
    """Make whatever the demo lacks in the store, or raise ``DemoError`` and change nothing."""
    try:
        with transaction.atomic():
            refuse_real_exchange()
            return Demo(make_logins(), seed_classes(chain, today()))
    except FileError as error:
        raise DemoError(str(error)) from None
    except (SeriesError, SettingsError) as error:
        raise DemoError(f"{chain or 'The demo'} cannot be listed: {error}") from None


def retire() -> str | None:
    """Remove the demo's logins, if the store has any, and say so."""
    names = remove_logins()
    if not names:
        return None
    return (
        f"This store was last served as a demo. Its logins ({', '.join(names)}) and their tokens "
        "have been removed; its classes, firms and trades remain."
    )


def is_running() -> bool:
    return bool(_runners)


def can_replay(symbol: str) -> bool:
    return symbol in _runners


def replay_opening(symbol: str) -> None:
    """Have the class close, queue for a few seconds and open again. Safe from any thread."""
    runner = _runners.get(symbol)
    if runner is None:
        raise DemoError(f"No simulated firms trade {symbol}, so its opening cannot be replayed.")
    schedule.take_over(symbol, reason="Opening replayed")
    runner.simulation.replay_wanted = True


async def _compress() -> None:
    """Keep a compression round ready in the index class."""
    from exchange.demo import compression  # brings in the solver, which a plain start can skip

    runner = _runners[INDEX.symbol]
    await runner.quoted.wait()
    market = runner.simulation.market
    quotes = [(series, *market.fair_market(series)) for series in market.options]
    await _in_thread(lambda: compression.seed(INDEX.symbol, quotes, market.spec.spot))
    while True:
        await asyncio.sleep(COMPRESSION_STEP_S)
        await _in_thread(compression.step)


async def _in_thread(work: Callable[[], object]) -> None:
    def run() -> None:
        try:
            work()
        finally:
            connection.close()  # the pool's threads would each keep one

    await asyncio.to_thread(run)
