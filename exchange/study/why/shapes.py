"""What an explanation is made of. These are also the API's answer."""

from typing import Any, Literal

from msgspec import Struct, field

MAX_ROWS = 200

Row = dict[str, Any]


class Table(Struct):
    """A row marked ``focus`` is the one being explained. ``more`` rows were left off."""

    caption: str
    columns: list[str]
    rows: list[Row]
    more: int


class Step(Struct):
    """``decisive`` marks the step that gave the result. ``figures`` repeat its main numbers.

    ``own_decision`` says that the working is Strikebook's own, though the ``rule`` is Cboe's.
    """

    step: str
    title: str
    rule: str | None
    lines: list[str] = []
    tables: list[Table] = []
    figures: dict[str, Any] = {}
    decisive: bool = False
    own_decision: bool = False

    def add_table(self, caption: str, rows: list[Row]) -> None:
        """Columns with nothing in them are dropped, and so is a table with no rows."""
        kept = [row for place, row in enumerate(rows) if place < MAX_ROWS or row.get("focus")]
        filled = {name for row in kept for name, value in row.items() if value is not None}
        columns = [name for name in (kept[0] if kept else ()) if name in filled - {"focus"}]
        if kept:
            shown = [
                {name: row.get(name) for name in columns} | {"focus": bool(row.get("focus"))}
                for row in kept
            ]
            self.tables.append(Table(caption, columns, shown, len(rows) - len(kept)))


class Point(Struct):
    """Contracts that would buy, and sell, at a price."""

    price: str
    demand: int
    supply: int


class Curves(Struct):
    """An opening. With ``at_least``, the points are only what the firm can tell must be there."""

    points: list[Point]
    collar_low: str
    collar_high: str
    price: str | None
    quantity: int
    at_least: bool


class Explanation(Struct, kw_only=True):
    """If the replay ``differs`` from the journal, or is ``unavailable``, there are no steps."""

    option_class: str = field(name="class")
    entry: int
    index: int
    at_ms: int
    kind: Literal["fill", "rejection", "cancellation"]
    audience: Literal["firm", "staff"]
    event: dict[str, Any]
    headline: str
    series: str | None = None
    cause: str | None = None
    replay: Literal["matches", "differs", "unavailable"] = "matches"
    warning: str | None = None
    steps: list[Step] = []
    curves: Curves | None = None
