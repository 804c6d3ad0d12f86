"""Reads and writes a batch of record rows in one statement, passing them as one JSON value.

A round trip for each row would be slow on PostgreSQL. On SQLite each row would give up the
interpreter's lock, and wait to get it back from a busy book, all while holding the write lock.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeVar

import msgspec
from django.db import connection
from django.db.models import Model
from msgspec.structs import astuple

from exchange.live.records_rows import Row

R = TypeVar("R", bound=Row)


def load(
    model: type[Model],
    kind: type[R],
    symbol: str,
    field: str,
    keys: Collection[tuple[str, str]],
    only_open: bool = False,
) -> list[R]:
    """The class's stored rows for each key, which is an EFID and a value of ``field``."""
    if not keys:
        return []
    table, columns = model._meta.db_table, _columns(kind.__struct_fields__, "stored.")
    first, second = _items(2)
    match = f"stored.option_class_id = %s AND stored.efid = {first} AND stored.{field} = {second}"
    match += " AND stored.status = 'open'" if only_open else ""
    # Both spellings make the database look each key up, whatever it guesses of the table's size.
    if connection.vendor == "postgresql":
        query = (
            f"SELECT coalesce(json_agg(json_build_array({columns})), '[]')::text FROM {_given()}, "
            f"LATERAL (SELECT * FROM {table} stored WHERE {match} LIMIT 1) stored"
        )
    else:
        query = (
            f"SELECT json_group_array(json_array({columns})) "
            f"FROM {_given()} CROSS JOIN {table} stored WHERE {match}"
        )
    with connection.cursor() as cursor:
        cursor.execute(query, [_json(keys), symbol])
        rows: Any = list[kind]  # type: ignore[valid-type]
        return msgspec.json.decode(cursor.fetchone()[0], type=rows)


def save(model: type[Model], rows: Collection[Row], first_changing: str = "id") -> None:
    """Insert the new rows, and update the stored ones from the field ``first_changing`` on."""
    if not rows:
        return
    names = next(iter(rows)).__struct_fields__
    write = _save_on_postgresql if connection.vendor == "postgresql" else _save_on_sqlite
    with connection.cursor() as cursor, connection.wrap_database_errors:
        write(cursor, model, rows, names, names.index(first_changing))


def _save_on_sqlite(
    cursor: Any, model: type[Model], rows: Collection[Row], names: Sequence[str], start: int
) -> None:
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in names[start:])
    cursor.execute(
        f"INSERT INTO {model._meta.db_table} ({_columns(names)}) "
        f"SELECT {', '.join(_items(len(names)))} FROM {_given()} "
        f"WHERE true ON CONFLICT (id) DO UPDATE SET {changes}",
        [_json(rows)],
    )


def _save_on_postgresql(
    cursor: Any, model: type[Model], rows: Collection[Row], names: Sequence[str], start: int
) -> None:
    table = model._meta.db_table
    if stored := [row for row in rows if row.id is not None]:
        fields: list[Any] = [model._meta.get_field(name) for name in names]
        items = _items(len(names))
        changes = ", ".join(
            f'"{field.column}" = ({item})::{field.db_type(connection)}'
            for field, item in zip(fields[start:], items[start:], strict=True)
        )
        cursor.execute(
            f"UPDATE {table} SET {changes} FROM {_given()} WHERE id = ({items[0]})::bigint",
            [_json(stored)],
        )
    if new := [row for row in rows if row.id is None]:
        with cursor.copy(f"COPY {table} ({_columns(names[1:])}) FROM STDIN") as copy:
            for row in new:
                copy.write_row(astuple(row)[1:])


def _given() -> str:
    """A table of the JSON parameter's rows."""
    if connection.vendor == "postgresql":
        return "jsonb_array_elements(%s::jsonb) AS given"
    # The offset keeps the subquery apart; merged, it would spell out a row again for each item.
    return "(SELECT value FROM json_each(%s) LIMIT -1 OFFSET 0) AS given"


def _items(count: int) -> list[str]:
    """The first items of a row of ``_given``."""
    if connection.vendor == "postgresql":
        return [f"given.value->>{place}" for place in range(count)]
    return [f"json_extract(given.value, '$[{place}]')" for place in range(count)]


def _columns(names: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f'{prefix}"{name}"' for name in names)


def _json(rows: Iterable[Any]) -> str:
    return msgspec.json.encode(list(rows)).decode()
