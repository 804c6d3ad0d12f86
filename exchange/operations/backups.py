"""A backup: every table of a store, in a form that SQLite and PostgreSQL both restore.

It is a ZIP file. ``manifest.json`` gives the format, the migrations that the tables had reached,
and each table's columns and number of rows. Each table is JSON Lines, a list of values to a row.
A later release restores it by building the tables as they were, loading them, and migrating.
"""

import datetime
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

import msgspec
from django.apps import apps
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

VERSION = 1
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 1_000_000
MAX_ROW_BYTES = 2**30

# These describe running processes and logins, which a restored exchange starts without.
_LEFT_OUT = ("exchange.bookprocess", "exchange.lease", "sessions.", "axes.")
# A store with a row in either is somebody's exchange.
_SIGNS_OF_USE = ("exchange_optionclass", "auth_user")
_ROWS_AT_ONCE = 100


class BackupError(Exception):
    """One sentence. Nothing was restored."""


class Table(msgspec.Struct):
    columns: list[str]
    rows: int


class _Versioned(msgspec.Struct):
    strikebook_backup: int


class Manifest(_Versioned):
    taken_at: datetime.datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def back_up(file: IO[bytes]) -> Manifest:
    """One moment of the whole store, without holding up an exchange that is running."""
    migrations = MigrationExecutor(connection).loader.graph.leaf_nodes()
    manifest = Manifest(VERSION, datetime.datetime.now(datetime.UTC), migrations, {})
    with (
        _one_moment(),
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for model in apps.get_models(include_auto_created=True):
            label = model._meta.label_lower
            if label.startswith(_LEFT_OUT):
                continue
            table = manifest.tables[label] = Table([f.attname for f in model._meta.local_fields], 0)
            rows = model._base_manager.order_by("pk").values_list(*table.columns)
            with archive.open(f"{label}.jsonl", "w", force_zip64=True) as member:
                for row in rows.iterator(_ROWS_AT_ONCE):
                    member.write(msgspec.json.encode(row) + b"\n")
                    table.rows += 1
        archive.writestr(MANIFEST, msgspec.json.encode(manifest))
    return manifest


@contextmanager
def _one_moment() -> Iterator[None]:
    """A reading transaction. Django's own would take SQLite's one write lock."""
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN" if is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def restore(path: Path) -> Manifest:
    """Load a backup into an unused store, in one transaction. The caller then migrates it."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _read_manifest(archive)
            _check_unused()
            models = _build_tables(manifest)
            with transaction.atomic():
                for label, table in manifest.tables.items():
                    _load(archive, models[label], table)
                resets = connection.ops.sequence_reset_sql(no_style(), list(models.values()))
                with connection.cursor() as cursor:
                    for statement in resets:
                        cursor.execute(statement)
            return manifest
    except OSError as error:
        raise BackupError(error.strerror or str(error)) from None
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise BackupError(f"it is damaged, or is not a backup ({error})") from None
    except (KeyError, ValueError, ValidationError, FieldDoesNotExist, msgspec.DecodeError) as error:
        raise BackupError(f"it is not a whole Strikebook backup ({error})") from None


def _read_manifest(archive: zipfile.ZipFile) -> Manifest:
    with archive.open(MANIFEST) as member:
        data = member.read(MAX_MANIFEST_BYTES)
    version = msgspec.json.decode(data, type=_Versioned).strikebook_backup
    if version > VERSION:
        raise BackupError(f"it has format {version}, and this release reads up to {VERSION}")
    return msgspec.json.decode(data, type=Manifest)


def _check_unused() -> None:
    present = set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        for table in present.intersection(_SIGNS_OF_USE):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise BackupError("the store has users or classes; restore into a new one")


def _build_tables(manifest: Manifest) -> dict[str, Any]:
    """The models as the backup knew them, by label."""
    executor = MigrationExecutor(connection)
    for app, name in manifest.migrations:
        if (app, name) not in executor.loader.graph.nodes:
            raise BackupError(f"it was taken by a later release, with the migration {app}.{name}")
    executor.migrate(manifest.migrations)
    then = executor.loader.project_state(manifest.migrations).apps
    return {model._meta.label_lower: model for model in then.get_models(include_auto_created=True)}


def _load(archive: zipfile.ZipFile, model: Any, table: Table) -> None:
    """By plain SQL, since saving a model would stamp it with today's date."""
    fields = [model._meta.get_field(column) for column in table.columns]
    quote = connection.ops.quote_name
    name, columns = quote(model._meta.db_table), ", ".join(quote(f.column) for f in fields)
    insert = f"INSERT INTO {name} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"

    def values(line: bytes) -> list[Any]:
        pairs = zip(fields, msgspec.json.decode(line), strict=True)
        return [f.get_db_prep_save(f.to_python(value), connection) for f, value in pairs]

    count = 0
    with archive.open(f"{model._meta.label_lower}.jsonl") as member, connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")  # What migrating puts in an unused store.
        lines = iter(lambda: member.readline(MAX_ROW_BYTES), b"")
        while rows := [values(line) for line in islice(lines, _ROWS_AT_ONCE)]:
            cursor.executemany(insert, rows)
            count += len(rows)
    if count != table.rows:
        raise BackupError(f"{model._meta.label_lower} has {count:,} of its {table.rows:,} rows")
