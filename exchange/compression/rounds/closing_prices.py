"""Fixes a round's prices, once, after submission has ended (Rule 6.10(c)(2))."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils import timezone

from exchange.compression.pricing import Price, Pricing, price_series
from exchange.compression.rounds.models import Round, Workings
from exchange.compression.rounds.timetable import BEFORE_THE_CLOSE
from exchange.engine.prices import cents
from exchange.engine.symbols import parse_symbol
from exchange.files.positions import PositionList
from exchange.live import gateway


class StillTrading(Exception):
    """The class's RTH has yet to close."""


def fix(round: Round, lists: Mapping[str, PositionList]) -> dict[str, int]:
    """Cents by series. Raises ``StillTrading`` or ``gateway.Unavailable``."""
    workings = Workings.objects.filter(round=round).first()
    if workings is None:
        pricing = _for_a_test(lists) if round.is_test else _from_the_close(round, lists)
        fields = {
            "prices": pricing.series,
            "smiles": _smiles(pricing, timezone.localdate(round.submit_by)),
        }
        workings = Workings.objects.get_or_create(fields, round=round)[0]
    return {series: row[0] for series, row in workings.prices.items() if row[0]}


def _from_the_close(round: Round, lists: Mapping[str, PositionList]) -> Pricing:
    option_class = round.option_class
    if gateway.ask_sync(option_class.symbol, "status")["session"] in BEFORE_THE_CLOSE:
        raise StillTrading
    closing = {
        series: (cents(bid or "0"), cents(ask or "0"))
        for series, (bid, ask) in gateway.ask_sync(option_class.symbol, "closing_markets").items()
    }
    tradable = option_class.series.all()
    if option_class.follows_schedule:  # It is about to delist the series that expire today.
        tradable = tradable.filter(expiry__gt=timezone.localdate(round.submit_by))
    wanted = {position.series for listed in lists.values() for position in listed.positions}
    gone = wanted.difference(tradable.values_list("symbol", flat=True))
    pricing = price_series(wanted - gone, closing, option_class.max_composite_width)
    pricing.series |= dict.fromkeys(gone, Price(None, 0, 0, "expired"))
    return pricing


def _for_a_test(lists: Mapping[str, PositionList]) -> Pricing:
    """The firm's own values stand in, so that a test tells nobody a real compression price."""
    return Pricing(
        {
            position.series: Price(max(1, round(position.theoretical * 100)), 0, 0, None)
            for listed in lists.values()
            for position in listed.positions
        }
    )


def _smiles(pricing: Pricing, day: date) -> dict[str, dict[str, Any]]:
    """What the plot of each expiry needs, with volatility in percent a year."""
    smiles: dict[str, dict[str, Any]] = {}
    for series, price in pricing.series.items():
        root, expiry, _, strike_mills = parse_symbol(series)
        if (smile := pricing.smiles.get((root, expiry))) is None:
            continue
        percent = 100 / math.sqrt(max((expiry - day).days, 1) / 365)
        if (name := expiry_name(series)) not in smiles:
            quoted = zip(smile.strikes, smile.deviations, strict=True)
            smiles[name] = {
                "forward": smile.forward,
                "discount": smile.discount,
                "quoted": [[strike, deviation * percent] for strike, deviation in quoted],
                "modelled": [],
            }
        if price.fault and price.price:
            strike = strike_mills / 1000
            smiles[name]["modelled"].append([strike, smile.deviation(strike) * percent])
    return smiles


def expiry_name(series: str) -> str:
    contract = parse_symbol(series)
    return f"{contract.expiry} {contract.root}"
