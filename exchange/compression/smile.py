"""One expiry's model: the forward from put-call parity, and volatility by strike."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exchange.compression import black

# However wide a cheap option's market, its price is known no better than the tick.
_TICK = 0.05
# How far from 1 the discount factor is expected to be, when the quotes say little about it.
_DISCOUNT_SPREAD = 0.05


class Market(NamedTuple):
    """In dollars. A good market is one whose midpoint is its compression price."""

    strike: float
    is_put: bool
    bid: float
    ask: float
    is_good: bool

    @property
    def middle(self) -> float:
        return (self.bid + self.ask) / 2

    @property
    def error(self) -> float:
        return max(self.ask - self.bid, _TICK) / 2


@dataclass(frozen=True)
class Smile:
    forward: float
    discount: float
    strikes: list[float]
    deviations: list[float]

    def deviation(self, strike: float) -> float:
        """Linear between quoted strikes, and flat beyond them."""
        return float(np.interp(strike, self.strikes, self.deviations))

    def value(self, strike: float, is_put: bool) -> float:
        return self.discount * black.value(self.forward, strike, self.deviation(strike), is_put)


def fit(markets: Sequence[Market]) -> Smile | None:
    """None if the markets give no forward, or no good one gives a volatility."""
    # When no strike is good on both sides, wide markets still say where the forward is.
    parity = _parity([m for m in markets if m.is_good]) or _parity(
        [m for m in markets if 0 < m.bid <= m.ask or m.is_good]
    )
    if parity is None:
        return None
    forward, discount = parity
    readings: dict[float, list[tuple[float, float]]] = defaultdict(list)
    for market in markets:
        if market.is_good and (reading := _reading(market, forward, discount)):
            readings[market.strike].append(reading)
    if not readings:
        return None
    strikes = sorted(readings)
    return Smile(forward, discount, strikes, [_weighted_mean(readings[k]) for k in strikes])


def _parity(markets: Sequence[Market]) -> tuple[float, float] | None:
    """Fits call − put = discount × (forward − strike), trusting tight markets most."""
    puts = {market.strike: market for market in markets if market.is_put}
    pairs = [(m, puts[m.strike]) for m in markets if not m.is_put and m.strike in puts]
    if not pairs:
        return None
    strikes = np.array([call.strike for call, _ in pairs])
    gaps = np.array([call.middle - put.middle for call, put in pairs])
    errors = np.array([math.hypot(call.error, put.error) for call, put in pairs])
    weights = errors**-2
    for _ in range(8):
        centre, level = np.average(strikes, weights=weights), np.average(gaps, weights=weights)
        moment = weights * (strikes - centre)
        prior = _DISCOUNT_SPREAD**-2
        discount = (prior - moment @ (gaps - level)) / (prior + moment @ (strikes - centre))
        # A stale pair, far off the line, loses its say.
        misses = (gaps - level + discount * (strikes - centre)) / errors
        weights = errors**-2 / (1 + misses**2)
    if not 0.3 < discount < 1.2 or (forward := centre + level / discount) <= 0:
        return None
    return float(forward), float(discount)


def _reading(market: Market, forward: float, discount: float) -> tuple[float, float] | None:
    """The deviation that a midpoint implies, and its weight."""
    deviation = black.implied_deviation(
        forward, market.strike, market.middle / discount, market.is_put
    )
    if deviation is None:
        return None
    return deviation, (black.vega(forward, market.strike, deviation) / market.error) ** 2 + 1e-300


def _weighted_mean(readings: list[tuple[float, float]]) -> float:
    return sum(value * weight for value, weight in readings) / sum(w for _, w in readings)
