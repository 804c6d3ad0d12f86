"""Before and after, as lines that a person can read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from admin_console import words
from exchange.engine.prices import cents
from exchange.models import Schedule

TABLES = ("max_composite_width", "opening_collar", "drill_buffer", "fat_finger")
BANDS = ("market_width", "quote_fat_finger")
_CHOICES: dict[str, Mapping[str, Any]] = {
    "kind": words.KINDS,
    "ticks": words.TICKS,
    "algorithm": words.ALGORITHMS,
    "session": words.SESSIONS,
    "schedule": dict(Schedule.choices),
}


@dataclass(frozen=True)
class Line:
    text: str
    differs: bool


@dataclass(frozen=True)
class Difference:
    name: str
    label: str
    before: list[Line]
    after: list[Line]


def differences(
    before: Mapping[str, Any] | None, after: Mapping[str, Any] | None
) -> list[Difference]:
    """Each value that differs. A name missing from one side has no lines on that side."""
    before, after = before or {}, after or {}
    # The form's order, since PostgreSQL does not keep the order of a stored object's names.
    names = dict.fromkeys((*words.SETTINGS, *before, *after))
    found = []
    for name in names:
        old = lines(name, before[name]) if name in before else []
        new = lines(name, after[name]) if name in after else []
        if old != new:
            found.append(
                Difference(name, words.in_words(name), _marked(old, new), _marked(new, old))
            )
    return found


def merged(name: str, base: Any, mine: Any, theirs: Any) -> Any:
    """Two edits of one setting. Rows are merged one by one; where both changed, ``mine`` stands."""
    if name not in (*TABLES, "appointments") or None in (base, mine, theirs):
        return mine
    key: Any = "efid" if name == "appointments" else 0
    base, mine, theirs = ({row[key]: row for row in rows} for rows in (base, mine, theirs))
    rows = [(theirs if mine.get(k) == base.get(k) else mine).get(k) for k in theirs | mine]
    kept = [row for row in rows if row is not None]
    return sorted(kept, key=lambda row: cents(row[0])) if name in TABLES else kept


def lines(name: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return ["On" if value else "Off"]
    if value is None and name in (*TABLES, *BANDS):
        return ["Off"]
    if value in (None, "", [], {}):
        return ["None"]
    if name in TABLES:
        return [f"from {start}: {amount}" for start, amount in value]
    if name in BANDS:
        return ["{percent}%, held between {minimum} and {maximum}".format_map(value)]
    if name == "overlays":
        return [f"{place}. {words.OVERLAYS[overlay]}" for place, overlay in enumerate(value, 1)]
    if name == "appointments":
        return [_appointment(row) for row in value]
    if name == "limits":
        return [risk_limit(row) for row in value]
    if name in _CHOICES:
        return [_CHOICES[name].get(value, value)]
    if isinstance(value, dict):
        return [f"{words.in_words(key)}: {', '.join(lines(key, value[key]))}" for key in value]
    if isinstance(value, list):
        return [", ".join(map(str, value))]
    return [f"{value:,}" if isinstance(value, int) else str(value)]


def risk_limit(row: Mapping[str, Any]) -> str:
    interval_ms, limit = row.get("interval_ms"), row["limit"]
    amount = (
        f"${limit:,} notional" if row["measure"] == "notional" else f"{limit:,} {row['measure']}"
    )
    return f"{amount} in {interval_ms / 1000:,.8g} s" if interval_ms else f"{amount} a day"


def _appointment(row: Mapping[str, Any]) -> str:
    floor = ", on the floor" if row.get("on_floor") else ""
    return f"{row['efid']}: {words.ROLES[row['role']]}{floor}"


def _marked(own: list[str], other: list[str]) -> list[Line]:
    return [Line(text, text not in other) for text in own]
