"""``run_beat``: Celery's clock, for the scaled deployment."""

import signal
from typing import Any

from django.core.management import BaseCommand

from exchange.processes import lifetime, workers


class Command(BaseCommand):
    help = "Send the periodic tasks: the trading schedule and compression's deadlines."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        lifetime.prepare_scaled()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        workers.run_beat()
