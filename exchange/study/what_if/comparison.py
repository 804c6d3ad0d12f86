"""The two runs of a trial side by side: what ``simulate --what-if --json`` prints."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from msgspec import Struct

from exchange.study.what_if.tally import Tally
from exchange.study.what_if.trial import Trial

NOTICE = (
    "Traders' reactions are not modelled. Both runs are given exactly the same orders, quotes and"
    " cancels, although firms would have sent others under other settings."
)
CURVE_POINTS = 200


class Row(Struct):
    """A ``name`` that ends ``_ms`` or ``_cents`` has that unit. Null means nothing to measure."""

    name: str
    baseline: int | None
    what_if: int | None


class Curve(Struct):
    """A running total in each run, at each of the times in ``ms``."""

    ms: list[int]
    baseline: list[int]
    what_if: list[int]


class Comparison(Struct):
    notice: str
    before: dict[str, Any]
    changes: dict[str, Any]
    commands: int
    from_ms: int
    to_ms: int
    identical: bool
    first_difference_ms: int | None
    totals: list[Row]
    firms: list[Row]
    capacities: list[Row]
    steps: list[Row]
    opening: list[Row]
    rejections: list[Row]
    cancellations: list[Row]
    improvement: list[Row]
    contracts_by_time: Curve
    opened_by_wait: Curve


def compare(trial: Trial) -> Comparison:
    one, two = trial.baseline, trial.what_if

    def measured(measure: Callable[[Tally], dict[str, int | None]]) -> list[Row]:
        first, second = measure(one), measure(two)
        return [Row(name, first[name], second[name]) for name in first]

    improvement = []
    for kind in ("aim", "sam", "marketable"):
        if one.improvement[kind] or two.improvement[kind]:
            improvement += [
                Row(f"{kind}_{name}", one.improvement[kind][name], two.improvement[kind][name])
                for name in ("contracts", "better", "worse", "cents")
            ]
    longest_ms = max([0, *one.waits_ms, *two.waits_ms])
    return Comparison(
        notice=NOTICE,
        before=trial.before,
        changes=trial.changes,
        commands=trial.commands,
        from_ms=trial.from_ms,
        to_ms=trial.to_ms,
        identical=trial.first_difference_ms is None,
        first_difference_ms=trial.first_difference_ms,
        totals=measured(_totals),
        firms=_counted(one.firms, two.firms),
        capacities=_counted(one.capacities, two.capacities),
        steps=_counted(one.steps, two.steps),
        opening=measured(_opening),
        rejections=_counted(one.rejections, two.rejections),
        cancellations=_counted(one.cancellations, two.cancellations),
        improvement=improvement,
        contracts_by_time=_curve(one.contracts_at, two.contracts_at, trial.from_ms, trial.to_ms),
        opened_by_wait=_curve(one.waits_ms, two.waits_ms, 0, longest_ms),
    )


def _totals(run: Tally) -> dict[str, int | None]:
    return {
        "contracts": run.steps.total(),
        "trades": run.trades,
        "auctions": run.auctions,
        "rejections": run.rejections.total(),
        "improvement_cents": sum(counts["cents"] for counts in run.improvement.values()),
    }


def _opening(run: Tally) -> dict[str, int | None]:
    waits = sorted(run.waits_ms)
    opened = list(accumulate(run.waits_ms[wait] for wait in waits))

    def percentile(percent: int) -> int | None:
        """The nearest rank."""
        return waits[bisect_left(opened, -(-opened[-1] * percent // 100))] if waits else None

    waited_ms = sum(wait * count for wait, count in run.waits_ms.items())
    return {
        **{how: run.openings[how] for how in ("rotation", "forced", "compelled")},
        "not_opened": run.not_opened,
        "mean_ms": round(waited_ms / opened[-1]) if waits else None,
        "median_ms": percentile(50),
        "p95_ms": percentile(95),
        "longest_ms": percentile(100),
    }


def _counted(one: Counter[str], two: Counter[str]) -> list[Row]:
    """Largest first."""
    names = sorted(one | two, key=lambda name: (-max(one[name], two[name]), name))
    return [Row(name, one[name], two[name]) for name in names]


def _curve(one: Counter[int], two: Counter[int], first_ms: int, last_ms: int) -> Curve:
    """Exact where few moments matter, and otherwise sampled evenly."""
    times = sorted({first_ms, last_ms, *(max(at_ms, first_ms) for at_ms in (*one, *two))})
    if len(times) > CURVE_POINTS:
        span_ms = last_ms - first_ms
        times = [first_ms + span_ms * n // (CURVE_POINTS - 1) for n in range(CURVE_POINTS)]

    def running(counts: Counter[int]) -> list[int]:
        moments = sorted(counts)
        totals = [0, *accumulate(counts[moment] for moment in moments)]
        return [totals[bisect_right(moments, at_ms)] for at_ms in times]

    return Curve(times, running(one), running(two))
