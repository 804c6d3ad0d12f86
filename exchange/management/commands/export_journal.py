"""``export_journal``: a class's commands, as a scenario."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from exchange.engine import wire
from exchange.live import journal
from exchange.operations.output import new_file
from exchange.operations.stores import chosen_classes, existing_store


class Command(BaseCommand):
    help = "Write a class's journal as a scenario, from which `simulate` gives the same events."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("symbol", metavar="CLASS")
        parser.add_argument("--output", type=Path, metavar="FILE", help="not standard output")
        parser.add_argument("--until", type=int, metavar="ENTRY", help="the last entry to write")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["output"]
        with existing_store():
            [symbol] = chosen_classes([options["symbol"]])
            until = journal.last_seq(symbol) if options["until"] is None else options["until"]
            with new_file(path) if path else nullcontext(sys.stdout.buffer) as file:
                for entry in journal.entries(symbol, until=until):
                    file.write(wire.encode(entry.command) + b"\n")
