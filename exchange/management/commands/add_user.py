"""``add_user``: make a user, or add to one, whether or not the exchange is running."""

import getpass
import sys
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import transaction

from exchange import deployment
from exchange.live import accounts


class Command(BaseCommand):
    help = "Make a user and any missing firm. For a user who exists, add to their rights."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("name", help="the login")
        add("--efid", action="append", default=[], help="a firm that the user acts for; repeatable")
        add("--staff", action="store_true", help="runs the exchange and sees every firm")
        add("--floor-broker", action="store_true", help="works the PAR queue")
        add(
            "--password",
            nargs="?",
            const="-",
            help="for the browser; with no value it is asked for, or read from standard input",
        )
        add("--print-token", action="store_true", help="make an API token and print it last")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["name"]
        password = _read_password() if options["password"] == "-" else options["password"]
        deployment.migrate()
        try:
            with transaction.atomic():
                known = User.objects.filter(username=name).first()
                held = accounts.describe_user(known)["efids"] if known else []
                user = accounts.save_user(
                    name,
                    efids=[*held, *options["efid"]],
                    is_staff=options["staff"] or None,
                    is_floor_broker=options["floor_broker"] or None,
                    password=password,
                    reason="add_user",
                )
                token = options["print_token"] and accounts.create_token(user, reason="add_user")
        except ValidationError as error:
            faults = (f"{field}: {' '.join(why)}" for field, why in error.message_dict.items())
            raise CommandError(" ".join(faults)) from None
        self.stdout.write(f"{'Updated' if known else 'Added'} {name}: {_summary(user)}.")
        if token:
            self.stdout.write(f"API token, shown only this once:\n{token}")


def _read_password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass()
    if password != getpass.getpass("Again: "):
        raise CommandError("The two passwords differ.")
    return password


def _summary(user: User) -> str:
    about = accounts.describe_user(user)
    parts = {
        f"acts for {', '.join(about['efids'])}": about["efids"],
        "staff": about["is_staff"],
        "floor broker": about["is_floor_broker"],
        "switched off": not user.is_active,
        "no password, so no browser login (see --password)": not user.has_usable_password(),
    }
    return "; ".join(text for text, holds in parts.items() if holds) or "sees the market only"
