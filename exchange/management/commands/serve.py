"""``serve``: the whole exchange in one process."""

import asyncio
import contextlib
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from exchange import native
from exchange.demo import service as demos
from exchange.live import host, store
from exchange.live.recorder import Recorder
from exchange.live.threads import in_thread, release_connection
from exchange.processes import lifetime, web, workers


class Command(BaseCommand):
    help = "Migrate, then run the web server, the books and Celery in this one process."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        web.add_arguments(parser)
        parser.add_argument("--demo", action="store_true", help="add simulated firms, and logins")
        parser.add_argument(
            "--chain", type=Path, metavar="FILE", help="a Cboe quote table for the demo to quote"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["chain"] and not options["demo"]:
            raise CommandError("--chain needs --demo. To list a file's series, use import_chain.")
        listener = web.bind(options["host"], options["port"])
        lifetime.prepare()
        with contextlib.nullcontext() if settings.SCALED else store.lock_data_dir():
            demo = self._prepare_demo(options["demo"], options["chain"])
            config = web.load()

            async def main(stop: asyncio.Event) -> None:
                async with host.running(Recorder()) as books:
                    await books.settle()
                    async with web.running(config, listener):
                        workers.start_threads()
                        self._announce(web.address(listener), demo)
                        trading = asyncio.create_task(demo.run() if demo else asyncio.sleep(0))
                        await stop.wait()
                        trading.cancel()
                        await asyncio.wait([trading], timeout=2)
                await in_thread(_fold_in_log)

            lifetime.run(main)

    def _prepare_demo(self, is_wanted: bool, chain: Path | None) -> demos.Demo | None:
        try:
            if is_wanted:
                return demos.prepare(chain)
            if notice := demos.retire():
                self.stdout.write(notice)
            return None
        except demos.DemoError as error:
            raise CommandError(str(error)) from None
        finally:
            release_connection()

    def _announce(self, address: str, demo: demos.Demo | None) -> None:
        store_name = "PostgreSQL and Redis" if settings.SCALED else settings.DATA_DIR
        self.stdout.write(f"Strikebook is running at {address}")
        self.stdout.write(f"Its data is in {store_name}. Press Ctrl-C to stop.")
        if notice := native.notice():
            self.stdout.write(notice)
        if demo:
            self.stdout.write(f"\n{demo.banner()}")
        self.stdout.flush()


def _fold_in_log() -> None:
    """Leave a stopped SQLite store whole in its one file."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA busy_timeout=1000")
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
