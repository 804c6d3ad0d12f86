"""The round with fractions of a contract allowed, and the bound that it proves.

Only the firms' limits tie one series to another. Give each limit a price, and every series can be
settled alone, by sorting; whatever the prices, the total bounds the whole problem (weak duality).
So HiGHS need only see the series whose best choice is in doubt: trial and error gives the first
prices, and any series that would choose otherwise at the new ones joins the next solve.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from exchange.compression.model import Floats, Ints, Model, dot
from exchange.compression.program import Program

SOLVED_WHOLE_UP_TO = 5_000
_PRICE_STEPS = 40
_DOUBTFUL_SHARE = 1 / 10
_CLOSE_ENOUGH = 1e-6


class Relaxed(NamedTuple):
    """``doubts`` is by series: the least that moving one contract loses, or −1 if not whole."""

    closed: Ints
    doubts: Floats
    limit_prices: Floats


def relax(model: Model, weights: Floats, seconds_left: Callable[[], float]) -> Relaxed | None:
    """None if the time runs out."""
    count = int(model.series.max()) + 1
    free = np.full(count, model.size <= SOLVED_WHOLE_UP_TO)
    prices = np.zeros(len(model.limits))
    if not free.all():
        prices = _estimate_prices(model, weights, seconds_left)
    fixed, doubts, _ = best_response(model, weights, prices)
    ranked = np.argsort(doubts, kind="stable")
    wanted = math.ceil(count * _DOUBTFUL_SHARE)
    while seconds_left() > 0:
        free[ranked[:wanted]] = True
        program = Program(model, weights, np.flatnonzero(free[model.series]), fixed)
        if (solved := _solve(program, len(prices), seconds_left())) is None:
            if free.all():
                break
            wanted *= 2  # The fixed series left no way to meet the limits.
            continue
        closed, prices = solved
        response, doubts, bound = best_response(model, weights, prices)
        restless = model.series[(response != fixed) & ~free[model.series]]
        if not len(restless) or bound - dot(weights, closed) <= _CLOSE_ENOUGH * bound:
            whole = np.rint(closed)
            doubts[model.series[np.abs(closed - whole) > 1e-7]] = -1
            return Relaxed(whole.astype(np.int64), doubts, prices)
        free[restless] = True
    return None


def best_response(model: Model, weights: Floats, prices: Floats) -> tuple[Ints, Floats, float]:
    """Each series' best closings when limits are priced, its doubt, and the bound that follows.

    The bound holds for any prices at all, so it owes nothing to the solver's tolerances.
    """
    gains, allowance = weights.copy(), 0.0
    for limit, price in zip(model.limits, prices, strict=True):
        if price and (side := limit.upper if price > 0 else limit.lower) is not None:
            gains[limit.columns] -= price * limit.scaled
            allowance += price * (side / limit.scale)

    # A series clears like an auction. In order of reserve, shorts close below the clearing point
    # and longs above it, and that point is as many contracts along as there are longs.
    reserves = model.signs * gains
    order = np.argsort(reserves)
    order = order[np.argsort(model.series[order] * model.size + np.arange(model.size))]
    series, most, is_long = model.series[order], model.most[order], model.signs[order] > 0
    starts = np.flatnonzero(np.diff(series, prepend=-1))
    before = np.cumsum(most) - most
    room = (np.add.reduceat(most * is_long, starts) + before[starts])[series] - before
    below = np.clip(room, 0, most)
    closed = np.empty_like(most)
    closed[order] = np.where(is_long, most - below, below)

    is_marginal = (room > 0) & (room <= most)
    distances = np.abs(reserves[order] - reserves[order][is_marginal][series])
    doubts = np.minimum.reduceat(np.where(is_marginal, math.inf, distances), starts)
    return closed, doubts, float(allowance) + dot(gains, closed)


def _estimate_prices(model: Model, weights: Floats, seconds_left: Callable[[], float]) -> Floats:
    """Raises the price of a limit that is broken and lowers that of one with room to spare.

    A step grows while it keeps its direction, and halves when it overshoots.
    """
    limits = model.limits
    lowers = np.array([-math.inf if one.lower is None else one.lower / one.scale for one in limits])
    uppers = np.array([math.inf if one.upper is None else one.upper / one.scale for one in limits])
    steps = np.full(len(limits), np.abs(weights).mean() / 10)
    prices, before = np.zeros(len(limits)), np.zeros(len(limits))
    for _ in range(_PRICE_STEPS):
        closed = best_response(model, weights, prices)[0]
        used = np.array([dot(one.scaled, closed[one.columns]) for one in limits])
        aims = np.where(prices > 0, uppers, np.where(prices < 0, lowers, used.clip(lowers, uppers)))
        directions = np.sign(used - aims)
        if not directions.any() or seconds_left() <= 0:
            break
        steps *= np.choose((directions * before + 1).astype(int), (0.5, 1, 1.3))
        moved = prices + directions * steps
        prices, before = np.where(moved * prices < 0, 0, moved), directions
    return prices


def _solve(program: Program, limits: int, seconds: float) -> tuple[Floats, Floats] | None:
    """The closings of every column, and the price of each limit."""
    solver = program.load(whole=False, time_limit=seconds)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = solver.getSolution()
    closed = program.fixed.astype(np.float64)
    closed[program.free] = solution.col_value
    duals = np.array(solution.row_dual)
    return closed, duals[len(duals) - limits :]
