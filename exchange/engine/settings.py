"""Class settings as people write them: their defaults, and what makes them valid."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from exchange.engine.commands import EFID_PATTERN, MAX_QUANTITY, PRICE_PATTERN
from exchange.engine.prices import FRACTIONAL, TICK_SCHEMES, Ticks, cents, dollars

KINDS = ("equity", "etp", "index")
ALGORITHMS = ("price_time", "pro_rata")
OVERLAYS = ("priority_customer", "pmm", "dpm", "lmm", "small_order")
ROLES = ("mm", "dpm", "lmm")
MAX_TABLE_ROWS = 50
MAX_APPOINTMENTS = 500

_OPENING_WIDTHS = [
    ["0.00", "0.50"],
    ["2.00", "0.80"],
    ["5.01", "1.00"],
    ["10.01", "2.00"],
    ["20.01", "3.00"],
    ["50.01", "5.00"],
    ["100.01", "8.00"],
    ["200.01", "12.00"],
]

DEFAULTS: dict[str, Any] = {
    "kind": "equity",
    "ticks": "standard",
    "algorithm": "price_time",
    "overlays": [],
    "appointments": [],
    "max_composite_width": _OPENING_WIDTHS,
    "opening_collar": _OPENING_WIDTHS,
    "drill_buffer": [
        ["0.00", "0.10"],
        ["5.01", "0.20"],
        ["20.01", "0.30"],
        ["50.01", "0.40"],
        ["100.01", "0.50"],
    ],
    "fat_finger": [
        ["0.00", "0.50"],
        ["2.00", "0.75"],
        ["5.01", "1.00"],
        ["10.01", "1.50"],
        ["20.01", "2.00"],
        ["50.01", "3.00"],
        ["100.01", "4%"],
    ],
    "market_width": {"percent": "100", "minimum": "5.00", "maximum": "10.00"},
    "quote_fat_finger": {"percent": "5", "minimum": "0.05", "maximum": "1.00"},
    "drill_period_ms": 1_000,
    "aim_period_ms": 100,
    "sam_period_ms": 100,
    "forced_open_ms": 30_000,
    "opening_update_ms": 5_000,
    "small_order_size": 5,
    "sam_min_size": 500,
    "max_order_size": 25_000,
    "aim_enabled": True,
    "sam_enabled": True,
    "aim_shows_price": True,
    "auction_increment": "0.01",
    "max_price": "9999.90",
    "max_open_orders": 1_000_000,
}


class SettingsError(ValueError):
    """``faults`` maps each setting at fault to the reason."""

    def __init__(self, faults: dict[str, str]) -> None:
        super().__init__("; ".join(f"{name}: {reason}" for name, reason in faults.items()))
        self.faults = faults

    def rule_of(self, name: str) -> str | None:
        """The paragraph that the fault in a setting cites, if it cites one."""
        match = re.search(r"\(Rule (\S+)\)$", self.faults[name])
        return match[1] if match else None


def revise(current: Mapping[str, Any] | None, changes: Mapping[str, Any]) -> dict[str, Any]:
    """All of a class's settings after ``changes``, in canonical spelling, as a new dictionary.

    ``current`` is None for a new class. Raises ``SettingsError`` with every fault found.
    """
    revised: dict[str, Any] = {}
    faults: dict[str, str] = {}
    for name, value in {"symbol": None, **DEFAULTS, **(current or {}), **changes}.items():
        try:
            if name not in _CLEANERS:
                raise ValueError("there is no such setting")
            revised[name] = _CLEANERS[name](value)
        except ValueError as error:
            faults[name] = str(error)
    if current and revised.get("symbol", current["symbol"]) != current["symbol"]:
        faults["symbol"] = f"this class is {current['symbol']}, and a symbol cannot change"
    if not faults and cents(revised["max_price"]) < Ticks(revised["ticks"]).lowest:
        faults["max_price"] = "must be at least the lowest tick"
    if faults:
        raise SettingsError(faults)
    return revised


def _symbol(value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9.]{0,7}", value):
        raise ValueError("a class needs a symbol of 1 to 8 letters or digits, a letter first")
    return value.upper()


def _one_of(*choices: str) -> Callable[[object], str]:
    def clean(value: object) -> str:
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}, not {_shown(value)}")
        return value

    return clean


def _whole(lowest: int, highest: int) -> Callable[[object], int]:
    def clean(value: object) -> int:
        if type(value) is not int or not lowest <= value <= highest:
            raise ValueError(
                f"must be a whole number from {lowest:,} to {highest:,}, not {_shown(value)}"
            )
        return value

    return clean


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {_shown(value)}")
    return value


def _shown(value: object) -> str:
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else text[:40] + "…"


def _hundredths(value: object) -> int:
    text = str(value).strip() if isinstance(value, str | int | float | Decimal) else ""
    if re.match(PRICE_PATTERN, text.removeprefix("-")) is None:
        raise ValueError(f"{_shown(value)} is not an amount such as 1.05")
    if text.startswith("-"):
        raise ValueError(f"{text} is negative")
    if cents(text) == FRACTIONAL:
        raise ValueError(f"{text} has more than two decimal places")
    return cents(text)


def _amount(value: object) -> str:
    return dollars(_hundredths(value))


def _positive_amount(value: object) -> str:
    if _hundredths(value) == 0:
        raise ValueError("the amount must be above zero")
    return _amount(value)


def _percent(value: object) -> str:
    return _amount(value).rstrip("0").removesuffix(".")


def _amount_or_percent(value: object) -> str:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return _percent(value.rstrip()[:-1]) + "%"
    return _amount(value)


def _table(amount: Callable[[object], str]) -> Callable[[object], list[list[str]]]:
    def clean(value: object) -> list[list[str]]:
        if not isinstance(value, list | tuple) or not 1 <= len(value) <= MAX_TABLE_ROWS:
            raise ValueError(f"a table is 1 to {MAX_TABLE_ROWS} rows of [from_price, amount]")
        rows = []
        for number, row in enumerate(value, 1):
            if not isinstance(row, list | tuple) or len(row) != 2:
                raise ValueError(f"row {number} must be [from_price, amount]")
            try:
                rows.append([_amount(row[0]), amount(row[1])])
            except ValueError as error:
                raise ValueError(f"row {number}: {error}") from None
        if rows[0][0] != "0.00":
            raise ValueError(f"row 1 must start from 0.00, not {rows[0][0]}")
        for number, (above, row) in enumerate(pairwise(rows), 2):
            if cents(row[0]) <= cents(above[0]):
                raise ValueError(
                    f"rows must ascend, but row {number}, {row[0]}, follows {above[0]}"
                )
        return rows

    return clean


def _band(value: object) -> dict[str, str]:
    if not isinstance(value, dict) or set(value) != {"percent", "minimum", "maximum"}:
        raise ValueError("must have exactly percent, minimum and maximum, or be null for off")
    minimum, maximum = _amount(value["minimum"]), _amount(value["maximum"])
    if cents(minimum) > cents(maximum):
        raise ValueError(f"the minimum, {minimum}, is above the maximum, {maximum}")
    return {"percent": _percent(value["percent"]), "minimum": minimum, "maximum": maximum}


def _or_off(clean: Callable[[object], object]) -> Callable[[object], object]:
    return lambda value: None if value is None else clean(value)


def _overlays(value: object) -> list[str]:
    """Rule 5.32(a)(2): any sequence, with Priority Customers ahead of every other overlay."""
    if not isinstance(value, list | tuple):
        raise ValueError(f"must be a list drawn from {', '.join(OVERLAYS)}")
    overlays = [_one_of(*OVERLAYS)(overlay) for overlay in value]
    if len(set(overlays)) != len(overlays):
        raise ValueError("an overlay may appear only once")
    if overlays and overlays[0] != "priority_customer":
        raise ValueError(f"priority_customer must come ahead of {overlays[0]} (Rule 5.32(a)(2))")
    return overlays


def _appointment(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError("must be {efid, role, on_floor}")
    for name in value:
        if name not in ("efid", "role", "on_floor"):
            raise ValueError(f"unknown field {_shown(name)}")
    efid = value.get("efid")
    if not isinstance(efid, str) or re.match(EFID_PATTERN, efid) is None:
        raise ValueError(f"efid must be 1 to 8 letters or digits, not {_shown(efid)}")
    role = _one_of(*ROLES)(value.get("role"))
    return {"efid": efid, "role": role, "on_floor": _flag(value.get("on_floor", False))}


def _appointments(value: object) -> list[dict[str, Any]]:
    if not isinstance(value, list | tuple) or len(value) > MAX_APPOINTMENTS:
        raise ValueError(f"must be a list of at most {MAX_APPOINTMENTS} appointments")
    by_efid: dict[str, dict[str, Any]] = {}
    for number, row in enumerate(value, 1):
        try:
            appointment = _appointment(row)
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from None
        if by_efid.setdefault(appointment["efid"], appointment) is not appointment:
            raise ValueError(f"{appointment['efid']} is appointed twice")
    floors = [row["on_floor"] for row in by_efid.values() if row["role"] == "dpm"]
    if len(floors) != len(set(floors)):
        raise ValueError("a class has at most one DPM on the floor and one off it")
    return list(by_efid.values())


_CLEANERS: dict[str, Callable[[object], object]] = {
    "symbol": _symbol,
    "kind": _one_of(*KINDS),
    "ticks": _one_of(*TICK_SCHEMES),
    "algorithm": _one_of(*ALGORITHMS),
    "overlays": _overlays,
    "appointments": _appointments,
    "max_composite_width": _table(_amount),
    "opening_collar": _table(_amount),
    # A buffer of zero would iterate for ever without moving.
    "drill_buffer": _table(_positive_amount),
    "fat_finger": _or_off(_table(_amount_or_percent)),
    "market_width": _or_off(_band),
    "quote_fat_finger": _or_off(_band),
    "drill_period_ms": _whole(1, 3_000),
    "aim_period_ms": _whole(100, 3_000),
    "sam_period_ms": _whole(100, 3_000),
    "forced_open_ms": _whole(0, 86_400_000),
    "opening_update_ms": _whole(1, 86_400_000),
    "small_order_size": _whole(0, MAX_QUANTITY),
    "sam_min_size": _whole(1, MAX_QUANTITY),
    "max_order_size": _whole(1, MAX_QUANTITY),
    "aim_enabled": _flag,
    "sam_enabled": _flag,
    "aim_shows_price": _flag,
    "auction_increment": _positive_amount,
    "max_price": _positive_amount,
    "max_open_orders": _whole(1, MAX_QUANTITY),
}
