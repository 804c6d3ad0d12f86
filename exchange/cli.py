"""The entry point behind both ``manage.py`` and ``strikebook``."""

import os
import sys


def main() -> None:
    if sys.argv[1:2] == ["simulate"]:  # setting up Django would take longer than most scenarios
        from exchange.scenarios import simulate

        simulate.main(sys.argv[2:])
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exchange.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(sys.argv)
