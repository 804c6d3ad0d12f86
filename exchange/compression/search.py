"""The search for the greatest normalised capital reduction (Rule 6.10(c)(1)).

A small round goes to HiGHS whole, and is solved to optimality. A large one is first relaxed: that
proves a bound for the whole problem, and nearly every series comes out in whole contracts. Those
are fixed and the rest solved; while the gap is too wide more series are freed, and in the end all.

Every stage but the last is limited by a count of nodes, not by the clock, so that a seed gives the
same answer however busy the machine, unless it reaches the time limit.
"""

import math
import random
import time
from collections.abc import Callable

import highspy
import numpy as np

from exchange.compression.model import Floats, Ints, Limit, Model
from exchange.compression.program import Program
from exchange.compression.relaxation import Relaxed, best_response, relax

EXACT_SIZE = 400
TARGET_GAP = 1e-4

Progress = Callable[[str, float, float], None]
"""Told the stage, the best checked objective so far, and the proven bound."""

# The largest weight as HiGHS sees it. Its tolerances are absolute, and must not blur weights.
_TOP_WEIGHT = 1e4
_NUDGE = 1e-6
_NODES = 200


class Search:
    """``best`` always passes every limit in exact arithmetic; closing nothing always does."""

    def __init__(
        self, model: Model, rng: random.Random, deadline: float, progress: Progress
    ) -> None:
        self.model = model
        self.deadline = deadline
        self.progress = progress
        self.scale = _TOP_WEIGHT / float(np.abs(model.weights).max(initial=1e-200))
        self.weights = model.weights * self.scale
        self.draws = np.array([rng.random() for _ in range(model.size)])
        self.exact: set[Limit] = set()
        self.best = np.zeros(model.size, dtype=np.int64)
        unpriced = np.zeros(len(model.limits))
        self.bound = best_response(model, self.weights, unpriced)[2] if model.size else 0.0

    @property
    def value(self) -> float:
        return math.fsum(self.weights * self.best)

    @property
    def is_optimal(self) -> bool:
        return self.bound - self.value <= 1e-5 + 1e-11 * self.bound

    def run(self) -> None:
        if self.is_optimal:
            return
        if self.model.size <= EXACT_SIZE:
            self._solve_whole(self.weights, 0)
            self._break_ties()
        else:
            self._solve_large()

    def _solve_large(self) -> None:
        # Among outcomes this close, the seed chooses. Nudging upward keeps any bound valid.
        nudged = self.weights + _NUDGE * self.draws * np.abs(self.weights)
        self._report("Solving the relaxation")
        if relaxed := relax(self.model, nudged, self._seconds_left):
            *_, bound = best_response(self.model, self.weights, relaxed.limit_prices)
            self.bound = min(self.bound, bound)
            self._round(nudged, relaxed)
        if self._goes_on():
            self._solve_whole(nudged, TARGET_GAP * 0.9)

    def _round(self, nudged: Floats, relaxed: Relaxed) -> None:
        ranked = np.argsort(relaxed.doubts, kind="stable")
        count = max(2 * int((relaxed.doubts < 0).sum()), 8)
        while self._goes_on() and count < len(ranked):
            self._report(f"Rounding {count:,} of {len(ranked):,} series to whole contracts")
            self._solve(
                nudged,
                np.flatnonzero(np.isin(self.model.series, ranked[:count])),
                relaxed.closed,
                mip_rel_gap=TARGET_GAP / 10,
                objective_target=self.bound * (1 - TARGET_GAP * 0.9),
                mip_max_nodes=_NODES,
            )
            count *= 3

    def _goes_on(self) -> bool:
        return self.bound - self.value > TARGET_GAP * self.value and self._seconds_left() > 0

    def _solve_whole(self, weights: Floats, gap: float) -> None:
        self._report("Solving the whole round in whole contracts")
        self._solve(weights, None, None, mip_rel_gap=gap)

    def _solve(
        self, weights: Floats, free: Ints | None, fixed: Ints | None, **options: float
    ) -> None:
        """Improves ``best`` if it can. With nothing fixed, it improves the bound too."""
        strict: dict[str, float] = {}
        while self._seconds_left() > 0:
            program = Program(self.model, weights, free, fixed, self.exact)
            solver = self._run(program, **options, **strict)
            closed = program.closings(solver)
            if free is None and closed is not None:
                self.bound = min(self.bound, solver.getInfo().mip_dual_bound)
            if closed is None or self.offer(closed):
                return
            broken = {limit for limit in self.model.limits if not limit.holds(closed)}
            if broken <= self.exact and strict:
                return
            if broken <= self.exact:
                strict = {"mip_feasibility_tolerance": 1e-9}
            self.exact |= broken

    def _break_ties(self) -> None:
        """Rule 6.10(c)(1)(D): of the outcomes as good as the best, take a random extreme."""
        if not self.best.any() or self._seconds_left() <= 0:
            return
        self._report("Choosing among equal outcomes")
        program = Program(self.model, self.draws - 0.5, exact=self.exact)
        program.add_row(program.free, self.weights, self.value - 1e-6, math.inf)
        closed = program.closings(self._run(program, mip_max_nodes=_NODES))
        if closed is not None:
            self.offer(closed, tie=True)

    def _run(self, program: Program, **options: float) -> highspy.Highs:
        solver = program.load(whole=True, time_limit=self._seconds_left(), **options)
        if self.best.any():
            start = self.best[program.free].astype(np.float64)
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        solver.run()
        return solver

    def offer(self, closed: Ints, tie: bool = False) -> bool:
        """Keeps ``closed`` if it is sound and better. Returns whether it is sound."""
        model = self.model
        sound = model.is_balanced(closed) and all(limit.holds(closed) for limit in model.limits)
        terms = self.weights * (closed - self.best)
        rounding = 1e-15 * float(np.abs(terms).sum())
        if sound and math.fsum(terms) > (-rounding if tie else rounding):
            self.best = closed
        return sound

    def _seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def _report(self, stage: str) -> None:
        self.progress(stage, self.value / self.scale, self.bound / self.scale)
