"""How well the model prices a series whose market is missing, on a day of very wide markets.

A tenth of the good quotes are hidden altogether, so the model's price is not clipped to them, and
it counts as right if it lands inside the real bid and offer.
"""

import random
from collections.abc import Mapping

from exchange.compression.pricing import Widths, price_series
from exchange.engine.settings import DEFAULTS


def hidden_inside(closing: Mapping[str, tuple[int, int]], seed: int) -> tuple[int, int]:
    """How many hidden series are priced inside their market, and how many were hidden."""
    widths = Widths(DEFAULTS["max_composite_width"])
    good = sorted(series for series, market in closing.items() if widths.fault(*market) is None)
    hidden = random.Random(seed).sample(good, len(good) // 10)
    prices = price_series(hidden, {**closing, **dict.fromkeys(hidden, (0, 0))}).prices
    inside = sum(s in prices and closing[s][0] <= prices[s] <= closing[s][1] for s in hidden)
    return inside, len(hidden)
