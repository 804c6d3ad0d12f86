"""``run_worker``: one Celery worker of the scaled deployment."""

from typing import Any

from django.core.management import BaseCommand, CommandParser

from exchange.celery import LONG_JOBS, TIMERS
from exchange.processes import lifetime, workers


class Command(BaseCommand):
    help = "Run Celery tasks from one queue. An exchange needs a worker for each of the two."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--queue",
            choices=[TIMERS, LONG_JOBS],
            default=TIMERS,
            help=f"{TIMERS}: wake-ups, the schedule and deadlines; {LONG_JOBS}: solves and replays",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        lifetime.prepare_scaled()
        lifetime.tune()
        workers.run_worker(options["queue"])
