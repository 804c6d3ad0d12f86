"""``verify_journal``: replay each class from its first entry."""

from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from exchange.operations.stores import chosen_classes, existing_store
from exchange.operations.verification import verify


class Command(BaseCommand):
    help = "Check the journal's checksums and numbering, replay it, and compare the snapshots."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("classes", nargs="*", metavar="CLASS", help="by default, all")

    def handle(self, *args: Any, **options: Any) -> None:
        failed = []
        with existing_store():
            for symbol in chosen_classes(options["classes"]):
                verdict = verify(symbol)
                counts = f"{verdict.entries:,} entries, {verdict.snapshots:,} snapshots"
                self.stdout.write(f"{symbol}: {counts}: {'FAILED' if verdict.faults else 'sound'}")
                for line in verdict.faults + verdict.notes:
                    self.stdout.write(f"  {line}")
                if verdict.faults:
                    failed.append(symbol)
        if failed:
            raise CommandError(f"Faults were found in {', '.join(failed)}")
