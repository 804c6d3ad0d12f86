"""A comparison as titled tables, for the console and the terminal alike."""

from typing import NamedTuple

from exchange.study import words
from exchange.study.what_if.comparison import Comparison, Row

_BOTH_SIDES = "Bought and sold, so each contract counts twice."
_SECTIONS = {
    "totals": ("Totals", "Measure", ""),
    "firms": ("Contracts by firm", "Firm", _BOTH_SIDES),
    "capacities": ("Contracts by capacity", "Capacity", _BOTH_SIDES),
    "steps": ("Contracts by allocation step", "Step", ""),
    "opening": ("Time to open", "Measure", "From each series' trigger, for those that opened."),
    "rejections": (
        "Rejections",
        "Cause",
        "These include cancels and modifies of orders that had filled, or were never accepted.",
    ),
    "cancellations": ("Cancellations", "Cause", ""),
    "improvement": (
        "Price improvement",
        "Measure",
        "Against the NBBO when an auction began, or when an order that could trade arrived."
        " Trading through it, as in drill-through, counts against.",
    ),
}
_LABELS = {
    "totals": {"improvement_cents": "Price improvement"},
    "capacities": words.CAPACITIES,
    "opening": {
        "rotation": "Opened by rotation",
        "forced": "Forced open",
        "compelled": "Compelled open",
        "not_opened": "Triggered, but did not open",
        "mean_ms": "Mean wait",
        "median_ms": "Median wait",
        "p95_ms": "95th percentile wait",
        "longest_ms": "Longest wait",
    },
    "cancellations": {"user": "On request"},
    "improvement": {
        f"{kind}_{name}": f"{who}: {what}"
        for kind, who in (("aim", "AIM"), ("sam", "SAM"), ("marketable", "Marketable orders"))
        for name, what in (
            ("contracts", "contracts"),
            ("better", "at a better price"),
            ("worse", "at a worse price"),
            ("cents", "saved"),
        )
    },
}


class Line(NamedTuple):
    row: Row
    label: str
    baseline: str
    what_if: str
    change: str  # Empty where there is none.


class Section(NamedTuple):
    name: str
    title: str
    heading: str
    note: str
    lines: list[Line]


def sections(comparison: Comparison) -> dict[str, Section]:
    return {
        name: Section(name, *texts, [_line(name, row) for row in getattr(comparison, name)])
        for name, texts in _SECTIONS.items()
    }


def _line(section: str, row: Row) -> Line:
    named = _LABELS.get(section, {}).get(row.name)
    label = row.name if section == "firms" else named or words.label(row.name)
    change = ""
    if row.baseline is not None and row.what_if is not None and row.baseline != row.what_if:
        difference = row.what_if - row.baseline
        change = ("+" if difference > 0 else "") + _figure(row.name, difference)
    return Line(row, label, _figure(row.name, row.baseline), _figure(row.name, row.what_if), change)


def _figure(name: str, value: int | None) -> str:
    if value is None:
        return "–"
    sign, size = "−" if value < 0 else "", abs(value)
    if name.endswith("_cents"):
        return f"{sign}${size // 100:,}.{size % 100:02d}"
    return f"{sign}{size / 1000:,.3f} s" if name.endswith("_ms") else f"{sign}{size:,}"
