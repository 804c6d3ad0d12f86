"""What ``serve`` and the console ask of the demo."""

import asyncio
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

from exchange.demo import compression
from exchange.demo.errors import DemoError
from exchange.demo.logins import Logins, make_logins, remove_logins
from exchange.demo.runner import Runner, keep_going, today
from exchange.demo.seeding import Seeded, claim_class, refuse_real_exchange, seed_classes
from exchange.engine.settings import SettingsError
from exchange.files.errors import FileError
from exchange.live import schedule
from exchange.live.configuration import SeriesError
from exchange.live.threads import in_thread

__all__ = ["DemoError"]

COMPRESSION_STEP_S = 1.5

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
        lines += [
            f"  {compression.SYMBOL:{width}}  closed, with a compression round to take part in"
        ]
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
            claim_class(compression.SYMBOL)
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
    """Keep a compression round ready, once the makers have had the machine to themselves."""
    for runner in _runners.values():
        await runner.quoted.wait()
    while True:
        await in_thread(compression.step)
        await asyncio.sleep(COMPRESSION_STEP_S)
