"""``run_book``: one book process of the scaled deployment."""

import asyncio
from typing import Any

from django.core.management import BaseCommand, CommandParser

from exchange import native
from exchange.live import host
from exchange.live.recorder import Recorder, fork_writer
from exchange.live.store import PROCESS_NAME
from exchange.processes import lifetime


class Command(BaseCommand):
    help = "Run a share of the classes' books, and take over those of a process that fails."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--standby", action="store_true", help="take classes only when another process fails"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        write_records = fork_writer()
        lifetime.prepare_scaled()

        async def main(stop: asyncio.Event) -> None:
            async with host.running(Recorder(write_records), options["standby"]):
                role = "Standing by" if options["standby"] else "Running books"
                self.stdout.write(f"{role} as {PROCESS_NAME}")
                if notice := native.notice():
                    self.stdout.write(notice)
                self.stdout.flush()
                await stop.wait()

        lifetime.run(main)
