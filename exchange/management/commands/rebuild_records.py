"""``rebuild_records``: orders, fills, positions and auctions, afresh from the journal."""

from typing import Any

from django.core.management import BaseCommand, CommandParser

from exchange.live import journal, records
from exchange.operations.stores import chosen_classes, existing_store


class Command(BaseCommand):
    help = "Write the orders, fills, positions and auctions again from the journal."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("classes", nargs="*", metavar="CLASS", help="by default, all")

    def handle(self, *args: Any, **options: Any) -> None:
        with existing_store():
            for symbol in chosen_classes(options["classes"]):
                # Read it through first: records must not be given up for a damaged journal.
                entries = sum(len(block.entries) for block in journal.blocks(symbol))
                records.rebuild(symbol)
                self.stdout.write(f"{symbol}: rebuilt from {entries:,} entries")
