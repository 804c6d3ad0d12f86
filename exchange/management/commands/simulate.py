"""Lists ``simulate`` among the commands. From a shell, ``exchange.cli`` runs it without Django."""

from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from exchange.scenarios import simulate
from exchange.scenarios.reading import ScenarioError


class Command(BaseCommand):
    help = simulate.HELP
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        simulate.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            simulate.run(Namespace(**options))
        except ScenarioError as error:
            raise CommandError(error) from None
