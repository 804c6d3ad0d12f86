"""``run_all``: every process of the scaled deployment, on this machine."""

import asyncio
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from exchange.celery import LONG_JOBS, TIMERS
from exchange.processes import lifetime, supervisor, web

MAX_PROCESSES = 64


class Command(BaseCommand):
    help = "Start web, book, standby, worker and beat processes, and restart any that ends."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        web.add_arguments(parser)
        parser.add_argument("--webs", type=int, default=1, metavar="N", help="web processes")
        parser.add_argument(
            "--books", type=int, default=1, metavar="N", help="book processes, besides a standby"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        for name in ("webs", "books"):
            if not 1 <= options[name] <= MAX_PROCESSES:
                raise CommandError(f"--{name} must be from 1 to {MAX_PROCESSES}.")
        lifetime.prepare_scaled()
        listener = web.bind(options["host"], options["port"])
        fd = listener.fileno()
        clients = [
            *[["run_web", "--fd", str(fd)]] * options["webs"],
            ["run_worker", "--queue", TIMERS],
            ["run_worker", "--queue", LONG_JOBS],
            ["run_beat"],
        ]

        async def main(stop: asyncio.Event) -> None:
            self.stdout.write(f"Starting Strikebook at {web.address(listener)}")
            self.stdout.flush()
            # The standby goes before the books, or it would take over from them as they stop.
            stop_books = asyncio.Event()
            books = [
                supervisor.keep_running(["run_book"], stop_books) for _ in range(options["books"])
            ]
            running_books = asyncio.gather(*books)
            await asyncio.gather(
                supervisor.keep_running(["run_book", "--standby"], stop),
                *(supervisor.keep_running(one, stop, [fd] * ("--fd" in one)) for one in clients),
            )
            stop_books.set()
            await running_books

        lifetime.run(main)
