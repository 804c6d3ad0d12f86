"""How well the model prices a series whose market is missing, on a real chain.

A tenth of the good quotes are hidden altogether, so the model's price is not clipped to them, and
it counts as right if it lands inside the real bid and offer.
"""

import os
import random
from collections.abc import Mapping

from benchmarks.figures import Figure
from exchange.compression.pricing import Widths, price_series
from exchange.engine.settings import DEFAULTS
from exchange.files.chains import read_chain
from exchange.files.tables import read_path


def run(quick: bool) -> list[Figure]:
    if not (path := os.environ.get("STRIKEBOOK_BENCHMARK_CHAIN")):
        return []
    closing = {series: (bid, ask) for series, bid, ask in read_chain(read_path(path), path).quotes}
    draws = [hidden_inside(closing, seed) for seed in range(1 if quick else 10)]
    inside, hidden = map(sum, zip(*draws, strict=True))
    detail = f"{inside:,} of {hidden:,} hidden quotes, a tenth at a time"
    name = "Modelled compression prices inside the real bid and offer"
    return [Figure(name, 100 * inside / hidden, "%", detail, at_least=95)]


def hidden_inside(closing: Mapping[str, tuple[int, int]], seed: int) -> tuple[int, int]:
    """How many hidden series are priced inside their market, and how many were hidden."""
    widths = Widths(DEFAULTS["max_composite_width"])
    good = sorted(series for series, market in closing.items() if widths.fault(*market) is None)
    hidden = random.Random(seed).sample(good, len(good) // 10)
    prices = price_series(hidden, {**closing, **dict.fromkeys(hidden, (0, 0))}).prices
    inside = sum(s in prices and closing[s][0] <= prices[s] <= closing[s][1] for s in hidden)
    return inside, len(hidden)
