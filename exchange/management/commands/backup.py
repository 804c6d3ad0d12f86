"""``backup``: the whole store in one file."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from exchange.operations.backups import back_up
from exchange.operations.output import new_file
from exchange.operations.stores import existing_store


class Command(BaseCommand):
    help = "Save the whole exchange, running or not, to a file that either deployment can restore."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a new file, such as today.zip")

    def handle(self, *args: Any, **options: Any) -> None:
        with existing_store(), new_file(options["file"]) as file:
            manifest = back_up(file)
        self.stdout.write(f"Saved {manifest.rows:,} rows to {options['file']}")
