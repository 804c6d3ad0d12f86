"""The compression optimiser against plain HiGHS on the same model and gap, and ten times larger.

Our time runs from lists in memory to a checked, paired proposal. The baseline's is the solver
alone. Neither reads files. The rounds are made up: see ``compression_rounds``.
"""

import multiprocessing
import random
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from benchmarks.compression_rounds import make_round
from benchmarks.figures import Figure
from exchange.compression.model import build
from exchange.compression.optimiser import optimise
from exchange.compression.program import Program
from exchange.compression.search import TARGET_GAP

BASELINE_CAP_S = 120
OWN_CAP_S = 1_800


class Size(NamedTuple):
    firms: int
    positions: int
    series: int

    def __str__(self) -> str:
        return f"{self.firms} firms × {self.positions:,} positions"


class Solved(NamedTuple):
    seconds: float
    gap: float
    peak_mb: float


def run(quick: bool) -> list[Figure]:
    usual = Size(4, 1_000, 2_000) if quick else Size(20, 2_500, 10_000)
    large = Size(usual.firms, 10 * usual.positions, 10 * usual.series)
    ours, tenfold = _apart(usual), _apart(large)
    plain = [_plain_seconds(usual, order) for order in range(1 if quick else 5)]
    median = statistics.median(plain)
    return [
        Figure(
            f"Compression, {usual}, against plain HiGHS",
            median / ours.seconds,
            detail=f"{ours.seconds:.1f} s; plain {median:.1f} s, the median of "
            f"{', '.join(f'{seconds:.0f}' for seconds in plain)} (capped at {BASELINE_CAP_S})",
            at_least=None if quick else 3,
        ),
        *(
            Figure(
                f"Compression, {size}: gap to the proven bound",
                100 * solved.gap,
                "%",
                f"{solved.seconds:.1f} s, {solved.peak_mb:,.0f} MB at the peak",
                at_most=100 * TARGET_GAP,
            )
            for size, solved in ((usual, ours), (large, tenfold))
        ),
    ]


def _apart(size: Size) -> Solved:
    """In a process of its own, so that the peak memory is this round's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, size).result()


def _solve(size: Size) -> Solved:
    lists, prices = make_round(*size)
    start = time.perf_counter()
    proposal = optimise(lists, prices, seed=1, time_limit_s=OWN_CAP_S)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Solved(seconds, proposal.gap, peak / (2**20 if sys.platform == "darwin" else 2**10))


def _plain_seconds(size: Size, order: int) -> float:
    model = build(*make_round(*size), random.Random(order))
    solver = Program(model, model.weights).load(
        whole=True, mip_rel_gap=TARGET_GAP, time_limit=float(BASELINE_CAP_S)
    )
    start = time.perf_counter()
    solver.run()
    return min(time.perf_counter() - start, BASELINE_CAP_S)
