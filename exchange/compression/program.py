"""The model, or a part of it, as HiGHS takes it."""

import math
from collections.abc import Collection, Sequence

import highspy
import numpy as np
from numpy.typing import ArrayLike

from exchange.compression.model import Floats, Ints, Limit, Model, dot

DIGIT_BASE = 1_000


class Program:
    """Maximises ``weights`` over the ``free`` columns, with the others as they are in ``fixed``.

    ``free`` holds whole series. A limit in ``exact`` is written digit by digit. The series'
    rows come first, then the limits'.
    """

    def __init__(
        self,
        model: Model,
        weights: Floats,
        free: Ints | None = None,
        fixed: Ints | None = None,
        exact: Collection[Limit] = (),
    ) -> None:
        self.free = np.arange(model.size, dtype=np.int64) if free is None else free
        self.fixed = np.zeros(model.size, dtype=np.int64) if fixed is None else fixed.copy()
        self.fixed[self.free] = 0
        self._weights = weights
        self._bounds = [(0.0, float(most)) for most in model.most[self.free]]
        self._rows: list[tuple[Ints, Floats, float, float]] = []
        self._place = np.full(model.size, -1, dtype=np.int64)
        self._place[self.free] = np.arange(len(self.free))

        by_series = self.free[np.argsort(model.series[self.free], kind="stable")]
        for columns in np.split(by_series, np.flatnonzero(np.diff(model.series[by_series])) + 1):
            self.add_row(self._place[columns], model.signs[columns], 0, 0)
        for limit in model.limits:
            self._add_limit(limit, limit in exact)

    def add_row(self, places: ArrayLike, values: ArrayLike, lower: float, upper: float) -> None:
        row = np.asarray(places, dtype=np.int64), np.asarray(values, dtype=np.float64)
        self._rows.append((*row, lower, upper))

    def _add_limit(self, limit: Limit, exact: bool) -> None:
        places = self._place[limit.columns]
        kept = np.flatnonzero(places >= 0)
        used = limit.total(self.fixed) if self.fixed.any() else 0
        if not exact:
            lower = -math.inf if limit.lower is None else (limit.lower - used) / limit.scale
            upper = math.inf if limit.upper is None else (limit.upper - used) / limit.scale
            self.add_row(places[kept], limit.scaled[kept], lower, upper)
            return
        for sign, bound in ((1, limit.upper), (-1, limit.lower)):
            if bound is not None:
                coefficients = [sign * limit.coefficients[index] for index in kept]
                self._add_digits(places[kept].tolist(), coefficients, sign * (bound - used))

    def _add_digits(self, places: list[int], coefficients: Sequence[int], bound: int) -> None:
        """``Σ coefficient × x ≤ bound`` as in long addition: a row for each digit, with carries.

        It admits exactly the same whole solutions, but its numbers are small, so that a breach of
        one part in 10²⁰ is a breach of at least 1, which no tolerance hides.
        """
        reach = 2 + sum(self._bounds[place][1] for place in places)
        carry: list[int] = []
        while max(map(abs, coefficients), default=0) > DIGIT_BASE:
            higher = [(c + DIGIT_BASE // 2) // DIGIT_BASE for c in coefficients]
            digits = [c - DIGIT_BASE * h for c, h in zip(coefficients, higher, strict=True)]
            bound, digit = divmod(bound, DIGIT_BASE)
            self._bounds.append((-reach, reach))
            out = len(self._bounds) - 1
            values = [*digits, *[1] * len(carry), -DIGIT_BASE]
            self.add_row([*places, *carry, out], values, -math.inf, digit)
            coefficients, carry = higher, [out]
        self.add_row([*places, *carry], [*coefficients, *[1] * len(carry)], -math.inf, bound)

    def load(self, whole: bool, **options: float | str) -> highspy.Highs:
        """A solver that holds the program, in whole contracts or as its relaxation."""
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self._bounds), len(self._rows)
        lp.sense_ = highspy.ObjSense.kMaximize
        lp.offset_ = dot(self._weights, self.fixed)
        lp.col_cost_ = np.pad(self._weights[self.free], (0, len(self._bounds) - len(self.free)))
        lp.col_lower_, lp.col_upper_ = np.array(self._bounds).T
        places, values, lowers, uppers = zip(*self._rows, strict=True)
        lp.row_lower_, lp.row_upper_ = np.array(lowers), np.array(uppers)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0, *map(len, places)])
        lp.a_matrix_.index_ = np.concatenate(places)
        lp.a_matrix_.value_ = np.concatenate(values)
        if whole:
            lp.integrality_ = [highspy.HighsVarType.kInteger] * len(self._bounds)
        solver = highspy.Highs()
        # One thread keeps the search, and so the answer, the same on every run.
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            solver.setOptionValue(name, value)
        solver.passModel(lp)
        return solver

    def closings(self, solver: highspy.Highs) -> Ints | None:
        """The solver's answer for every column of the model, if it has one."""
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        closed = self.fixed.copy()
        closed[self.free] = np.rint(solver.getSolution().col_value[: len(self.free)])
        return closed
