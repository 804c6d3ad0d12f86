"""The records as light rows, and their bulk reading and writing.

Model instances cost several times what the database does, so the writer works without them.
Each row's fields are its model's columns. Those that can change come last.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model, QuerySet
from msgspec import Struct
from msgspec.structs import astuple

_KEYS_AT_ONCE = 5_000


class Row(Struct, gc=False):
    id: int | None
    option_class_id: str
    series: str


class OrderRow(Row):
    efid: str
    client_id: str
    kind: str
    side: str
    capacity: str
    tif: str
    stop_price_cents: int | None
    accepted_at_ms: int
    auction_id: int | None
    price_cents: int | None
    quantity: int
    updated_at_ms: int
    entry: int
    index: int
    filled_quantity: int = 0
    status: str = "open"
    cancel_code: str = ""
    cancel_message: str = ""
    cancel_rule: str = ""


class FillRow(Row):
    trade_id: int
    at_ms: int
    efid: str
    client_id: str
    side: str
    capacity: str
    quote: bool
    price_cents: int
    quantity: int
    reason: str
    auction_id: int | None
    entry: int
    index: int


class PositionRow(Row):
    efid: str
    quantity: int = 0
    cost_cents: int = 0
    realized_cents: int = 0


class AuctionRow(Row):
    auction_id: int
    mechanism: str
    side: str
    quantity: int
    stop_cents: int
    agency_efid: str
    agency_id: str
    contra_efid: str
    contra_id: str
    nbb_cents: int | None
    nbo_cents: int | None
    started_at_ms: int
    improvement_cents: int | None
    ended_at_ms: int | None = None
    end_reason: str = ""
    cap_cents: int | None = None
    filled_quantity: int = 0
    contra_quantity: int = 0


R = TypeVar("R", bound=Row)


def load(
    kind: type[R], stored: QuerySet[Any], field: str, keys: Iterable[tuple[str, str]]
) -> list[R]:
    """The stored rows whose ``efid`` and ``field`` are among ``keys``."""
    by_firm = defaultdict(list)
    for efid, value in keys:
        by_firm[efid].append(value)
    rows = []
    for efid, values in by_firm.items():
        for start in range(0, len(values), _KEYS_AT_ONCE):
            part = {"efid": efid, f"{field}__in": values[start : start + _KEYS_AT_ONCE]}
            rows += [
                kind(*row) for row in stored.filter(**part).values_list(*kind.__struct_fields__)
            ]
    return rows


def save(model: type[Model], rows: Collection[Row], first_changing: str = "id") -> None:
    """Update the stored rows, from the field ``first_changing`` on, and insert the new ones."""
    if not rows:
        return
    names = next(iter(rows)).__struct_fields__
    start = names.index(first_changing)
    if stored := [(*astuple(row)[start:], row.id) for row in rows if row.id is not None]:
        _update(model, names[start:], stored)
    if new := [astuple(row)[1:] for row in rows if row.id is None]:
        _insert(model, names[1:], new)


def _insert(model: type[Model], names: tuple[str, ...], values: list[tuple[Any, ...]]) -> None:
    target = f'"{model._meta.db_table}" ({_columns(names)})'
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({_places(names)})", values)


def _update(model: type[Model], names: tuple[str, ...], values: list[tuple[Any, ...]]) -> None:
    table = f'"{model._meta.db_table}"'
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # One statement for the batch: a round trip for each row would be ten times slower.
            fields: list[Any] = [model._meta.get_field(name) for name in (*names, "id")]
            arrays = ", ".join(f"%s::{field.rel_db_type(connection)}[]" for field in fields)
            changes = ", ".join(f'"{name}" = new."{name}"' for name in names)
            cursor.execute(
                f"UPDATE {table} SET {changes} FROM unnest({arrays}) AS new({_columns(names)}, id) "
                f"WHERE {table}.id = new.id",
                list(map(list, zip(*values, strict=True))),
            )
        else:
            changes = ", ".join(f'"{name}" = %s' for name in names)
            cursor.executemany(f"UPDATE {table} SET {changes} WHERE id = %s", values)


def _columns(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _places(names: Iterable[str]) -> str:
    return ", ".join("%s" for _ in names)
