"""``restore``: a backup into a new store."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from exchange import deployment
from exchange.operations.backups import BackupError, restore


class Command(BaseCommand):
    help = "Load a backup into a new data directory or an empty PostgreSQL database."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        try:
            manifest = restore(path)
        except (BackupError, DatabaseError) as error:
            raise CommandError(f"Cannot restore {path}: {str(error).splitlines()[0]}") from None
        deployment.migrate()
        taken = f"{manifest.taken_at:%Y-%m-%d %H:%M:%S} UTC"
        self.stdout.write(f"Restored {manifest.rows:,} rows, as they stood at {taken}")
