"""A firm's position list, with every refusal of Rule 6.10(b), and a table of prices."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from exchange.engine.commands import MAX_QUANTITY
from exchange.engine.symbols import compact, parse_symbol
from exchange.files.errors import Fault, FileError, shown
from exchange.files.limits import MAX_CONSTRAINTS, MAX_NAME_LENGTH, MAX_POSITIONS
from exchange.files.numbers import readings, whole_cents
from exchange.files.tables import Row, Table, key, read_table

COLUMNS = ("series", "quantity", "capital", "theoretical")
COST_LIMITS = {"max_total_cost": "6.10(b)(3)", "max_cost_per_capital": "6.10(b)(4)"}

_BOUNDS = {"minimum": "minimum", "min": "minimum", "maximum": "maximum", "max": "maximum"}
_MISSING = {
    "series": "the series is missing",
    "quantity": "the quantity is missing",
    "capital": "the capital reduction is missing (Rule 6.10(b)(1))",
    "theoretical": "the theoretical value is missing (Rule 6.10(b)(2))",
}
_MISSING_RISK = "the risk figure is missing; write 0 if there is none (Rule 6.10(b)(5))"


class Position(NamedTuple):
    """``quantity`` is signed, long positive. The figures are per contract; risks per long one."""

    series: str
    quantity: int
    capital: Decimal
    theoretical: Decimal
    risks: tuple[Decimal, ...]


class Constraint(NamedTuple):
    name: str
    minimum: Decimal
    maximum: Decimal


@dataclass(frozen=True)
class PositionList:
    max_total_cost: Decimal
    max_cost_per_capital: Decimal
    constraints: tuple[Constraint, ...]
    positions: tuple[Position, ...]


def read_position_list(
    data: bytes, name: str, listed: Container[str] | None = None, min_constraints: int = 1
) -> PositionList:
    """Raises ``FileError`` with every fault. A series must be in ``listed``, if that is given."""
    table = read_table(
        data,
        name,
        lambda keys: len(set(keys) & set(COLUMNS)) >= 2,
        f"a position list's headings: {', '.join(COLUMNS)}, then the risk constraints",
    )
    return position_list(table, name, listed, min_constraints)


def position_list(
    table: Table, name: str, listed: Container[str] | None = None, min_constraints: int = 1
) -> PositionList:
    reader = _ListReader(table)
    limits = [reader.cost_limit(label) for label in COST_LIMITS]
    constraints = reader.constraints(min_constraints)
    positions = tuple(reader.positions(listed))
    if reader.faults:
        raise FileError(name, reader.faults)
    return PositionList(limits[0], limits[1], constraints, positions)


def read_prices(data: bytes, name: str) -> dict[str, int]:
    """Cents by series, from a ``series,price`` table."""
    table = read_table(data, name, _starts_prices, "the headings series and price")
    if "series" not in table.keys:
        table = replace(table, header=Row(0, ["series", "price"]), rows=[table.header, *table.rows])
    reader = _Reader(table, ("series", "price"))
    column = reader.columns["price"]
    reader.numbers = table.numbers(row.at(column) for row in table.rows)
    prices = {}
    for row in table.rows:
        if fault := table.overflow(row):
            reader.faults.append(fault)
        series = reader.series(row, None)
        if (price := reader.number(row, column, "the price is missing")) is not None:
            try:
                prices[series] = whole_cents(price)
                if not prices[series]:
                    raise ValueError("a compression price is at least 0.01")
            except ValueError as error:
                reader.fault(str(error), row, column)
    if not table.rows:
        reader.fault("there are no prices below the headings", table.header)
    if reader.faults:
        raise FileError(name, reader.faults)
    return prices


def _starts_prices(keys: list[str]) -> bool:
    """Two columns need no headings, so the table may start with its first price."""
    is_price = any(keys[1:2]) and re.fullmatch(r"[a-z][a-z0-9_]*\d{6}[cp]\d{8}", keys[0])
    return {"series", "price"} <= set(keys) or bool(is_price)


class _Reader:
    """Notes a fault and reads on, so that a file's faults are all reported at once."""

    def __init__(self, table: Table, required: tuple[str, ...]) -> None:
        self.table = table
        self.faults: list[Fault] = []
        self.numbers = table.numbers(())
        self.columns: dict[str, int] = {}
        self._first_rows: dict[str, int] = {}
        for column, heading in enumerate(table.keys):
            if heading in required and self.columns.setdefault(heading, column) != column:
                self.fault("this heading is repeated", table.header, column)
        for heading in required:
            if heading not in self.columns:
                self.fault(f"the column {heading} is missing", table.header)

    def fault(self, message: str, row: Row | None = None, column: int | None = None) -> None:
        heading = None if column is None else self.table.header.at(column) or str(column + 1)
        self.faults.append(Fault(message, row and row.number, heading and heading[:40]))

    def number(self, row: Row, column: int | None, missing: str) -> Decimal | None:
        if column is None:
            return None
        try:
            if not row.at(column):
                raise ValueError(missing)
            return self.numbers.read(row.at(column))
        except ValueError as error:
            self.fault(str(error), row, column)
            return None

    def series(self, row: Row, listed: Container[str] | None) -> str:
        if (column := self.columns.get("series")) is None:
            return ""
        series = compact(row.at(column))
        try:
            if not series:
                raise ValueError(_MISSING["series"])
            parse_symbol(row.at(column)[:60])
            if listed is not None and series not in listed:
                raise ValueError(f"{series} is not a listed series of this class")
            if (first := self._first_rows.setdefault(series, row.number)) != row.number:
                raise ValueError(f"{series} is repeated; it is also on row {first}")
        except ValueError as error:
            self.fault(str(error), row, column)
        return series


class _ListReader(_Reader):
    def __init__(self, table: Table) -> None:
        super().__init__(table, COLUMNS)
        self.labelled: dict[str, Row] = {}
        self.rows: list[Row] = []
        for row in table.above:
            self._take_labelled(row)
        for row in table.rows:
            if not self._take_labelled(row):
                self.rows.append(row)
        self.bounds = [self.labelled[b] for b in ("minimum", "maximum") if b in self.labelled]
        last = self.columns.get("theoretical", max(self.columns.values()))
        # A column ahead of `theoretical` is the firm's own note, unless it is given limits.
        self.risks = [
            column
            for column, heading in enumerate(table.header.cells)
            if heading
            and key(heading) not in COLUMNS
            and (column > last or any(readings(row.at(column)) for row in self.bounds))
        ]
        numeric = [*self.columns.values(), *self.risks]
        self.numbers = table.numbers(
            [cell for row in self.labelled.values() for cell in row.cells]
            + [row.at(column) for row in self.rows for column in numeric]
        )

    def _take_labelled(self, row: Row) -> bool:
        """Sets aside a row that gives a cost limit, the minimums or the maximums."""
        first = next(filter(None, row.cells))
        for label in map(key, {row.at(self.columns.get("series", 0)), first}):
            label = _BOUNDS.get(label, label)
            if label in COST_LIMITS or label in _BOUNDS:
                if (earlier := self.labelled.setdefault(label, row)) is not row:
                    self.fault(f"{label} is repeated; it is also on row {earlier.number}", row)
                return True
        return False

    def cost_limit(self, label: str) -> Decimal:
        missing = f"{label} is missing (Rule {COST_LIMITS[label]})"
        if (row := self.labelled.get(label)) is None:
            self.fault(missing)
            return Decimal(0)
        cells = [cell for cell in row.cells if cell and key(cell) != label]
        try:
            if not cells:
                raise ValueError(missing)
            if any(map(readings, cells[1:])):
                raise ValueError("there is more than one value; a number with a comma needs quotes")
            limit = self.numbers.read(cells[0])
            if limit < 0:
                raise ValueError(f"the limit may not be negative, and is {limit:f}")
        except ValueError as error:
            self.faults.append(Fault(str(error), row.number, label))
            return Decimal(0)
        return limit

    def constraints(self, at_least: int) -> tuple[Constraint, ...]:
        header = self.table.header
        if not at_least <= len(self.risks) <= MAX_CONSTRAINTS:
            self.fault(
                f"a list needs {at_least} to {MAX_CONSTRAINTS} risk constraints, as columns after "
                f"theoretical, and this one has {len(self.risks)} (Rule 6.10(b)(5))",
                header,
            )
            del self.risks[MAX_CONSTRAINTS:]
        for row in self.bounds:
            if fault := self.table.overflow(row):
                self.faults.append(fault)
            for heading, column in self.columns.items():
                if readings(row.at(column)):
                    self.fault(f"{heading} takes no limit; is the row shifted?", row, column)
        names: set[str] = set()
        for column in self.risks:
            name = header.at(column)
            if name.casefold() in names:
                self.fault("this heading is repeated", header, column)
            if len(name) > MAX_NAME_LENGTH or not name.replace("\n", " ").isprintable():
                self.fault(f"a name is up to {MAX_NAME_LENGTH} visible characters", header, column)
            names.add(name.casefold())
        return tuple(
            Constraint(
                " ".join(header.at(column).split()),
                self._bound("minimum", column),
                self._bound("maximum", column),
            )
            for column in self.risks
        )

    def _bound(self, label: str, column: int) -> Decimal:
        missing = f"the risk constraint has no {label} (Rule 6.10(b)(5))"
        if (row := self.labelled.get(label)) is None:
            self.fault(missing, None, column)
            return Decimal(0)
        value = self.number(row, column, missing) or Decimal(0)
        if value > 0 if label == "minimum" else value < 0:
            side = "above" if value > 0 else "below"
            self.fault(f"the {label}, {value:f}, is {side} zero (Rule 6.10(b)(5))", row, column)
        return value

    def positions(self, listed: Container[str] | None) -> Iterator[Position]:
        """What this yields is of no use once a fault has been noted."""
        if not 1 <= len(self.rows) <= MAX_POSITIONS:
            self.fault(
                f"a list needs 1 to {MAX_POSITIONS:,} positions, and this one has "
                f"{len(self.rows):,}",
                self.table.header,
            )
            return
        zero = Decimal(0)
        for row in self.rows:
            if fault := self.table.overflow(row):
                self.faults.append(fault)
            series = self.series(row, listed)
            quantity = self._quantity(row)
            capital, theoretical = (
                self.number(row, self.columns.get(heading), _MISSING[heading]) or zero
                for heading in ("capital", "theoretical")
            )
            risks = tuple(self.number(row, column, _MISSING_RISK) or zero for column in self.risks)
            yield Position(series, quantity, capital, theoretical, risks)

    def _quantity(self, row: Row) -> int:
        column = self.columns.get("quantity")
        quantity = self.number(row, column, _MISSING["quantity"])
        if quantity is None or column is None:
            return 0
        if quantity != int(quantity) or not 0 < abs(quantity) <= MAX_QUANTITY:
            self.fault(
                f"{shown(row.at(column))} is not a whole number of contracts, long or short, "
                f"from 1 to {MAX_QUANTITY:,}",
                row,
                column,
            )
        return int(quantity)
