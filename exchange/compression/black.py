"""Black-76, undiscounted, in terms of total deviation: volatility times the root of time."""

import math

_LOWEST, _HIGHEST = 1e-5, 10.0


def _cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2))


def value(forward: float, strike: float, deviation: float, is_put: bool) -> float:
    sign = -1 if is_put else 1
    d1 = math.log(forward / strike) / deviation + deviation / 2
    return sign * (forward * _cdf(sign * d1) - strike * _cdf(sign * (d1 - deviation)))


def delta(forward: float, strike: float, deviation: float, is_put: bool) -> float:
    return _cdf(math.log(forward / strike) / deviation + deviation / 2) - is_put


def vega(forward: float, strike: float, deviation: float) -> float:
    """The change in value for a unit of deviation."""
    d1 = math.log(forward / strike) / deviation + deviation / 2
    return forward * math.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)


def implied_deviation(forward: float, strike: float, price: float, is_put: bool) -> float | None:
    """None when no volatility gives the price, as when it is below intrinsic value."""
    low, high = _LOWEST, _HIGHEST
    if not value(forward, strike, low, is_put) < price < value(forward, strike, high, is_put):
        return None
    for _ in range(30):
        middle = math.sqrt(low * high)
        if value(forward, strike, middle, is_put) < price:
            low = middle
        else:
            high = middle
    return math.sqrt(low * high)
