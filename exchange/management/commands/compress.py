"""``compress``: solve a compression round from files, with no database."""

import json
import math
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from django.core.management import BaseCommand, CommandError, CommandParser
from rich.console import Console
from rich.table import Table

from exchange.compression import DEFAULT_TIME_LIMIT_S, SEED_BITS, optimiser
from exchange.compression.pricing import price_series
from exchange.engine.prices import dollars
from exchange.files.chains import read_chain
from exchange.files.errors import FileError
from exchange.files.positions import PositionList, read_position_list, read_prices
from exchange.files.tables import read_path

T = TypeVar("T")


class Command(BaseCommand):
    help = "Find the closing trades that free the most capital within every firm's limits."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("lists", nargs="+", metavar="LIST", help="a position list, named EFID.csv or EFID.xlsx")
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument("--prices", metavar="FILE", help="a series,price table")
        source.add_argument("--chain", metavar="FILE", help="a quote table to work prices out from")
        add("--seed", type=int, metavar="N", help="decides ties (default: a random one)")
        add(
            "--time-limit",
            type=float,
            default=DEFAULT_TIME_LIMIT_S,
            metavar="SECONDS",
            help="then give the best checked proposal and its gap (default: %(default).0f)",
        )
        add("--json", action="store_true", help="print JSON instead of tables")

    def handle(self, *args: Any, **options: Any) -> None:
        if not 0 < options["time_limit"] < math.inf:
            raise CommandError("--time-limit must be a number of seconds above zero")
        lists, prices = _read_round(options["lists"], options["prices"], options["chain"])
        unpriced = {
            efid: missing
            for efid in sorted(lists)
            if (missing := sorted({p.series for p in lists[efid].positions} - prices.keys()))
        }
        for efid, series in unpriced.items():
            self.stderr.write(f"{efid}: left out for want of a price: {', '.join(series)}")
        seed = secrets.randbits(SEED_BITS) if options["seed"] is None else options["seed"]
        proposal = optimiser.optimise(lists, prices, seed, options["time_limit"])
        if options["json"]:
            self.stdout.write(json.dumps(_as_json(proposal, unpriced)))
        else:
            self.stdout.write(_as_text(proposal))


def _read_round(
    paths: list[str], prices_path: str | None, chain_path: str | None
) -> tuple[dict[str, PositionList], dict[str, int]]:
    """Reads every file before refusing any, so that one run shows all the faults."""
    faults: list[str] = []

    def read(reader: Callable[[bytes, str], T], path: str) -> T | None:
        try:
            return reader(read_path(path), path)
        except FileError as error:
            faults.append(str(error))
            return None

    lists = {}
    owners: dict[str, str] = {}
    for path in paths:
        efid = Path(path).stem
        if not (efid.isascii() and efid.isalnum() and len(efid) <= 8):
            faults.append(f"{path}: the file's name must be its EFID, 1 to 8 letters or digits")
        elif efid in owners:
            faults.append(f"{path}: the EFID {efid} already has a list, {owners[efid]}")
        owners.setdefault(efid, path)
        if listed := read(read_position_list, path):
            lists[efid] = listed
    prices = read(read_prices, prices_path) if prices_path is not None else None
    chain = read(read_chain, chain_path) if chain_path is not None else None
    if faults:
        raise CommandError("\n".join(faults))
    if chain:
        closing = {series: (bid, ask) for series, bid, ask in chain.quotes}
        held = {position.series for listed in lists.values() for position in listed.positions}
        prices = price_series(held & closing.keys(), closing).prices
    return lists, prices or {}


def _as_json(proposal: optimiser.Proposal, unpriced: dict[str, list[str]]) -> dict[str, Any]:
    return {
        "objective": proposal.objective,
        "bound": proposal.bound,
        "optimal": proposal.is_optimal,
        "gap": proposal.gap,
        "seed": proposal.seed,
        "trades": [trade._asdict() | {"price": dollars(trade.price)} for trade in proposal.trades],
        "unpriced": unpriced,
    }


def _as_text(proposal: optimiser.Proposal) -> str:
    trades = _table("Series", "Buyer", "Seller", numbers=("Price", "Contracts"))
    for series, price, quantity, buyer, seller in proposal.trades:
        trades.add_row(series, buyer, seller, dollars(price), f"{quantity:,}")
    firms = _table("Firm", numbers=("Capital saved", "Cost ($)"))
    for efid, outcome in proposal.outcomes.items():
        firms.add_row(efid, f"{outcome.capital:,f}", f"{outcome.cost:,.2f}")
    console = Console(width=120, color_system=None)
    with console.capture() as tables:
        console.print(*((trades, "", firms) if proposal.trades else ("No trades.",)))
    proof = f"not proven optimal: the gap is {proposal.gap:.4%}"
    return (
        f"{tables.get()}\nNormalised capital reduction {proposal.objective:,.4f}, bound "
        f"{proposal.bound:,.4f} ({'optimal' if proposal.is_optimal else proof}). "
        f"Seed {proposal.seed}."
    )


def _table(*words: str, numbers: tuple[str, ...]) -> Table:
    table = Table(*words, box=None, pad_edge=False)
    for heading in numbers:
        table.add_column(heading, justify="right")
    return table
