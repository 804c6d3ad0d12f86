"""``run_web``: one web process of the scaled deployment."""

import argparse
import asyncio
import socket
from typing import Any

from django.core.management import BaseCommand, CommandParser

from exchange.demo import service as demos
from exchange.live.threads import release_connection
from exchange.processes import lifetime, web


class Command(BaseCommand):
    help = "Serve the pages, REST and the WebSocket. Run as many as you like."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        web.add_arguments(parser)
        # For run_all, whose web processes share one port.
        parser.add_argument("--fd", type=int, help=argparse.SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        lifetime.prepare_scaled()
        if options["fd"] is None:
            listener = web.bind(options["host"], options["port"])
        else:
            listener = socket.socket(fileno=options["fd"])
        if notice := demos.retire():
            self.stdout.write(notice)
        release_connection()
        config = web.load()

        async def main(stop: asyncio.Event) -> None:
            async with web.running(config, listener):
                self.stdout.write(f"Serving at {web.address(listener)}")
                self.stdout.flush()
                await stop.wait()

        lifetime.run(main)
