"""Makes the demo's classes and lists their series, through the same service that staff use."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

from exchange.demo.errors import DemoError
from exchange.demo.logins import REASON
from exchange.demo.models import DemoListing, DemoLogin
from exchange.demo.universe import CLASSES, DemoClass
from exchange.demo.valuation import made_up_series
from exchange.engine.prices import TICK_SCHEMES, Ticks
from exchange.files.chains import Chain, read_chain, rolled_forward
from exchange.files.tables import read_path
from exchange.live import configuration
from exchange.models import OptionClass, Series


@dataclass(frozen=True)
class Seeded:
    spec: DemoClass
    file_markets: dict[str, tuple[int, int]]
    note: str


def refuse_real_exchange() -> None:
    """Classes that staff add during a demo are part of it. Any others are somebody's exchange."""
    real = OptionClass.objects.exclude(pk__in=DemoListing.objects.values("symbol"))
    if not DemoLogin.objects.exists() and (first := real.first()):
        raise DemoError(_holds_real(first.symbol))


def claim_class(symbol: str) -> None:
    """Mark as the demo's a class that it will make later."""
    _listing(symbol).save()


def seed_classes(chain_path: Path | None, today: datetime.date) -> list[Seeded]:
    """A class goes on quoting the last file that it was given."""
    chains: dict[str, tuple[Chain, str]] = {}
    if chain_path is not None:
        data = read_path(chain_path)
        chain = read_chain(data, str(chain_path))
        listing = _listing(chain.symbol)
        listing.file_name, listing.file = chain_path.name, data
        listing.save()
        chains[chain.symbol] = chain, chain_path.name
    for listing in DemoListing.objects.exclude(file_name="").exclude(pk__in=list(chains)):
        name = listing.file_name
        chains[listing.symbol] = read_chain(bytes(listing.file), name), name
    made_up = [_seed_made_up(spec, today) for spec in CLASSES if spec.symbol not in chains]
    return made_up + [_seed_file(chain, name, today) for chain, name in chains.values()]


def _seed_made_up(spec: DemoClass, today: datetime.date) -> Seeded:
    series = made_up_series(spec, today)
    _make_class(spec, series)
    return Seeded(spec, {}, f"{len(series):,} series")


def _seed_file(chain: Chain, name: str, today: datetime.date) -> Seeded:
    rolled = rolled_forward(chain, today)
    model = next(spec for spec in CLASSES if spec.rules["kind"] == chain.kind)
    rules = {**model.rules, "ticks": _coarsest_ticks(chain)}
    spec = replace(model, symbol=chain.symbol, spot=float(chain.underlying_price), rules=rules)
    markets = {quote.series: (quote.bid, quote.ask) for quote in rolled.quotes}
    _make_class(spec, list(markets))
    note = f"{len(markets):,} series from {name}"
    if weeks := (rolled.as_of - chain.as_of).days // 7:
        note += f", with expiries moved on {weeks:,} week{'s' * (weeks > 1)}"
    return Seeded(spec, markets, note)


def _make_class(spec: DemoClass, series: list[str]) -> None:
    """Settings that staff have changed stay as they are, and so do series that staff listed."""
    listing = _listing(spec.symbol)
    if not OptionClass.objects.filter(pk=spec.symbol).exists():
        configuration.create_class({"symbol": spec.symbol, **spec.rules}, None, REASON, wait=False)
    listed = set(Series.objects.filter(option_class=spec.symbol).values_list("pk", flat=True))
    if old := sorted(listed.intersection(listing.series).difference(series)):
        configuration.delist_series(spec.symbol, old, None, REASON, wait=False)
    # One that the demo listed before, and that is gone, was delisted by staff.
    known = listed.union(listing.series)
    if new := [name for name in series if name not in known]:
        configuration.list_series(spec.symbol, new, None, REASON, wait=False)
    listing.series = series
    listing.save()


def _listing(symbol: str) -> DemoListing:
    listing = DemoListing.objects.filter(pk=symbol).first()
    if listing is None and OptionClass.objects.filter(pk=symbol).exists():
        raise DemoError(_holds_real(symbol))
    return listing or DemoListing(symbol)


def _coarsest_ticks(chain: Chain) -> str:
    prices = {price for quote in chain.quotes for price in (quote.bid, quote.ask) if price}
    return next(name for name in TICK_SCHEMES if all(map(Ticks(name).is_valid, prices)))


def _holds_real(symbol: str) -> str:
    return (
        f"This store holds the class {symbol}, which the demo did not make, so the demo has left "
        "it alone: point STRIKEBOOK_DATA_DIR at another directory, or serve without --demo."
    )
