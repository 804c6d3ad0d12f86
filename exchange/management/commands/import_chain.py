"""``import_chain``: list the series of a Cboe quote table, or only show what it holds."""

import json
from contextlib import suppress
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from exchange import deployment
from exchange.engine.prices import dollars
from exchange.engine.settings import SettingsError
from exchange.engine.symbols import parse_symbol
from exchange.files.chains import Chain, read_chain, rolled_forward
from exchange.files.errors import FileError
from exchange.files.tables import read_path


class Command(BaseCommand):
    help = "List the series of a quote table saved from Cboe's site, making its class if need be."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", help="the quote table, as text or XLSX")
        add("--dry-run", action="store_true", help="only read the file; needs no database")
        add("--json", action="store_true", help="print every series with its bid and offer")
        add("--class", dest="symbol", help="the class to list in (default: the file's underlying)")
        add("--roll", action="store_true", help="move an old file's expiries on by whole weeks")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            chain = read_chain(read_path(options["file"]), options["file"])
        except FileError as error:
            raise CommandError(error) from None
        if options["roll"]:
            chain = rolled_forward(chain, timezone.localdate())
        symbol = (options["symbol"] or chain.symbol).upper()
        lines = _summary(chain)
        if not options["dry_run"]:
            lines.append(_list(chain, symbol, options["file"]))
        self.stdout.write(json.dumps(_as_json(chain)) if options["json"] else "\n".join(lines))


def _as_json(chain: Chain) -> dict[str, Any]:
    return {
        "underlying_price": f"{chain.underlying_price:f}",
        "as_of": chain.as_of.isoformat(),
        "series": [
            {"series": series, "bid": dollars(bid), "ask": dollars(ask)}
            for series, bid, ask in chain.quotes
        ],
    }


def _summary(chain: Chain) -> list[str]:
    expiries = [parse_symbol(quote.series).expiry for quote in chain.quotes]
    lines = [
        f"{chain.symbol} at {chain.underlying_price:f} on {chain.as_of}: "
        f"{len(expiries):,} series, expiring from {min(expiries)} to {max(expiries)}."
    ]
    today = timezone.localdate()
    if expired := sum(expiry < today for expiry in expiries):
        lines.append(f"{expired:,} have expired; --roll moves the dates up to the present.")
    return lines


def _list(chain: Chain, symbol: str, file: str) -> str:
    # Imported here so that a dry run never loads the live exchange.
    from django.db import transaction

    from exchange.live import configuration

    deployment.migrate()
    series = [quote.series for quote in chain.quotes]
    made = False
    try:
        with transaction.atomic():  # A refused listing leaves no empty class behind.
            with suppress(configuration.Conflict):
                settings = {"symbol": symbol, **chain.class_settings}
                configuration.create_class(settings, reason="import_chain", wait=False)
                made = True
            saved = configuration.list_series(symbol, series, reason="import_chain", wait=False)
    except (SettingsError, configuration.SeriesError) as error:
        raise CommandError(f"{file}: {error}") from None
    # The book takes changes in order, so its answer to an empty one means that it has these too.
    is_live = configuration.list_series(symbol, []).applied
    known = len(series) - saved.series_count
    return (
        f"Listed {saved.series_count:,} series in {'the new class ' * made}{symbol}"
        f"{f'; {known:,} were listed already' if known else ''}."
        f"{'' if is_live else ' The book will have them when the exchange next runs.'}"
    )
