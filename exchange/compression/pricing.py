"""Compression prices (Rule 6.10(c)(2)). Firms' theoretical values never come here."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exchange.compression.smile import Market, Smile, fit
from exchange.engine.rules import Table
from exchange.engine.settings import DEFAULTS
from exchange.engine.symbols import Contract, parse_symbol

Expiry = tuple[str, datetime.date]
"""A root and a date: SPX and SPXW may share a date, but settle hours apart."""


class Price(NamedTuple):
    """In cents. ``fault`` says why the model was needed; ``price`` is None if it could not help."""

    price: int | None
    bid: int
    ask: int
    fault: str | None


@dataclass
class Pricing:
    series: dict[str, Price] = field(default_factory=dict)
    smiles: dict[Expiry, Smile] = field(default_factory=dict)

    @property
    def prices(self) -> dict[str, int]:
        return {series: p.price for series, p in self.series.items() if p.price is not None}


def price_series(
    wanted: Iterable[str],
    closing: Mapping[str, tuple[int, int]],
    max_width: Sequence[Sequence[str]] = DEFAULTS["max_composite_width"],
) -> Pricing:
    """Prices ``wanted`` from the whole class's ``closing`` markets, where 0 is a missing side."""
    widths = Widths(max_width)
    markets: dict[Expiry, list[Market]] = defaultdict(list)
    for series, (bid, ask) in sorted(closing.items()):
        contract = parse_symbol(series)
        good = widths.fault(bid, ask) is None
        market = Market(contract.strike_mills / 1000, contract.is_put, bid / 100, ask / 100, good)
        markets[contract.root, contract.expiry].append(market)

    pricing = Pricing()
    smiles: dict[Expiry, Smile | None] = {}
    for series in sorted(wanted):
        contract = parse_symbol(series)
        expiry = contract.root, contract.expiry
        if expiry not in smiles:
            smiles[expiry] = fit(markets.get(expiry, [])) or fit(
                [m for (_, date), some in markets.items() if date == contract.expiry for m in some]
            )
        bid, ask = closing.get(series, (0, 0))
        fault = widths.fault(bid, ask)
        price = _modelled(contract, smiles[expiry], bid, ask) if fault else (bid + ask + 1) // 2
        pricing.series[series] = Price(price, bid, ask, fault)
    pricing.smiles = {expiry: smile for expiry, smile in smiles.items() if smile}
    return pricing


class Widths:
    """A class's maximum composite width, by bid."""

    def __init__(self, table: Sequence[Sequence[str]]) -> None:
        self._table = Table([list(row) for row in table])

    def fault(self, bid: int, ask: int) -> str | None:
        """Why the midpoint will not do. A zero bid with an offer is a market."""
        if not ask:
            return "no_offer"
        if bid > ask:
            return "crossed"
        return "too_wide" if ask - bid > self._table.amount(bid) else None


def _modelled(contract: Contract, smile: Smile | None, bid: int, ask: int) -> int | None:
    if smile is None:
        return None
    price = math.floor(100 * smile.value(contract.strike_mills / 1000, contract.is_put) + 0.5)
    if not ask:
        price = max(price, bid)
    elif bid <= ask:
        price = min(max(price, bid), ask)
    return max(price, 1)
