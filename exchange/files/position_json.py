"""A position list as JSON: how programs send one, and how the exchange keeps it.

It is laid out as a table and read by the same code as a file. A fault's row is the position's
place in ``positions``, from 1.
"""

from collections.abc import Container
from decimal import Decimal
from typing import Any

import msgspec

from exchange.files.errors import Fault, FileError, shown
from exchange.files.limits import MAX_CONSTRAINTS
from exchange.files.numbers import Stored
from exchange.files.positions import (
    COLUMNS,
    COST_LIMITS,
    Constraint,
    Position,
    PositionList,
    position_list,
)
from exchange.files.tables import Row, Table

_NAME = "the list"


class _Constraint(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    minimum: Any = None
    maximum: Any = None


class _Position(msgspec.Struct, forbid_unknown_fields=True):
    series: str = ""
    quantity: Any = None
    capital: Any = None
    theoretical: Any = None
    risks: dict[str, Any] = {}


class _List(msgspec.Struct, forbid_unknown_fields=True):
    max_total_cost: Any = None
    max_cost_per_capital: Any = None
    constraints: list[_Constraint] = []
    positions: list[_Position] = []


def read(
    value: object, listed: Container[str] | None = None, min_constraints: int = 1
) -> PositionList:
    """From decoded JSON. Raises ``FileError`` with every fault."""
    try:
        given = msgspec.convert(value, _List)
    except msgspec.ValidationError as error:
        raise FileError(_NAME, f"{error!s:.200}") from None
    names = [constraint.name for constraint in given.constraints]
    if len(names) > MAX_CONSTRAINTS or not all(map(str.strip, names)):
        raise FileError(_NAME, f"there may be {MAX_CONSTRAINTS} constraints, each with a name")
    above = [Row(0, [label, _cell(getattr(given, label))]) for label in COST_LIMITS] + [
        Row(0, [bound, "", "", "", *(_cell(getattr(c, bound)) for c in given.constraints)])
        for bound in ("minimum", "maximum")
    ]
    rows, faults = [], []
    for number, one in enumerate(given.positions, 1):
        figures = [one.quantity, one.capital, one.theoretical, *map(one.risks.get, names)]
        rows.append(Row(number, [one.series.strip(), *map(_cell, figures)]))
        faults += [
            Fault(f"{shown(name)} is not among the list's constraints", number)
            for name in sorted(one.risks.keys() - names)
        ]
    table = Table(above, Row(0, [*COLUMNS, *names]), rows, None)
    try:
        found = position_list(table, _NAME, listed, min_constraints)
    except FileError as error:
        raise FileError(_NAME, faults + error.faults) from None
    if faults:
        raise FileError(_NAME, faults)
    return found


def _cell(value: object) -> str:
    return "" if value is None else Stored(str(value).strip())


def spelt(number: Decimal) -> str:
    """In full, with no exponent, no trailing zeros and no negative zero."""
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def dump(listed: PositionList) -> dict[str, Any]:
    names = [constraint.name for constraint in listed.constraints]
    return {
        **{label: spelt(getattr(listed, label)) for label in COST_LIMITS},
        "constraints": [
            {"name": name, "minimum": spelt(minimum), "maximum": spelt(maximum)}
            for name, minimum, maximum in listed.constraints
        ],
        "positions": [
            {
                "series": position.series,
                "quantity": position.quantity,
                "capital": spelt(position.capital),
                "theoretical": spelt(position.theoretical),
                "risks": dict(zip(names, map(spelt, position.risks), strict=True)),
            }
            for position in listed.positions
        ],
    }


def load(stored: dict[str, Any]) -> PositionList:
    """What ``dump`` wrote, which needs no second check."""
    constraints = tuple(
        Constraint(one["name"], Decimal(one["minimum"]), Decimal(one["maximum"]))
        for one in stored["constraints"]
    )
    positions = tuple(
        Position(
            one["series"],
            one["quantity"],
            Decimal(one["capital"]),
            Decimal(one["theoretical"]),
            tuple(Decimal(one["risks"][constraint.name]) for constraint in constraints),
        )
        for one in stored["positions"]
    )
    total, per_capital = (Decimal(stored[label]) for label in COST_LIMITS)
    return PositionList(total, per_capital, constraints, positions)
