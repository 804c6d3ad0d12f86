"""One reader for every table: text in any usual encoding and separator, or an XLSX workbook.

The caller says how to know its heading row. That settles the separator, or the sheet, and leaves
any title above it apart.
"""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from exchange.files.errors import Fault, FileError
from exchange.files.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS
from exchange.files.numbers import POINT, Numbers, Stored
from exchange.files.workbooks import read_sheets

SEPARATORS = ",;\t|"
ROWS_SEARCHED = 200

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b\u200e\u200f"))

IsHeader = Callable[[list[str]], bool]


class Row(NamedTuple):
    number: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """Cells are trimmed and empty rows dropped. ``separator`` is None for a workbook."""

    above: list[Row]
    header: Row
    rows: list[Row]
    separator: str | None

    @property
    def keys(self) -> list[str]:
        return [key(cell) for cell in self.header.cells]

    def numbers(self, cells: Iterable[str]) -> Numbers:
        """A reader for the file's numbers, which are ``cells``."""
        return Numbers(cells, POINT if self.separator == "," else None)

    def overflow(self, row: Row) -> Fault | None:
        """A row with a value under no heading has usually been split at a comma in a number."""
        for column, cell in enumerate(row.cells):
            if cell and column and not self.header.at(column):
                return Fault(
                    "there is a value under no heading; a number with a comma in it needs quotes",
                    row.number,
                    str(column + 1),
                )
        return None


def key(heading: str) -> str:
    """``Max Total Cost:`` and ``max_total_cost`` are the same heading."""
    return re.sub(r"[\W_]+", "_", heading.casefold()).strip("_")


def read_path(path: str | Path) -> bytes:
    """A file's bytes, up to one more than the limit."""
    try:
        with open(path, "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(str(path), f"cannot be read: {error.strerror}") from None


def read_table(data: bytes, name: str, is_header: IsHeader, expected: str) -> Table:
    """``is_header`` is given each row's keys. ``expected`` describes that row, for a refusal."""
    if len(data) > MAX_FILE_BYTES:
        raise FileError(name, f"the file is larger than {MAX_FILE_BYTES // 2**20} MB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(name, "this is an XLS or password-protected workbook; save it as XLSX")
    if data.startswith(b"PK\x03\x04"):
        table = _from_workbook(data, name, is_header)
    else:
        table = _from_text(_decode(data, name), name, is_header)
    if table is None:
        raise FileError(name, f"no row has {expected}")
    return table


def _decode(data: bytes, name: str) -> str:
    encoding = next((code for mark, code in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    start = data[:200]
    if encoding is None and start.count(0) > len(start) // 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeError:
        if encoding:
            raise FileError(name, "the file is cut short, or is not text") from None
        # Symbols and numbers read the same in every code page; only a label could differ.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.translate(_INVISIBLE)
    if not text.strip():
        raise FileError(name, "the file is empty")
    return text


def _from_workbook(data: bytes, name: str, is_header: IsHeader) -> Table | None:
    tables = {}
    for title, sheet in read_sheets(data, name).items():
        rows = list(_tidied(sheet, name))
        if (table := _split(rows, is_header, None) or _unfolded(rows, name, is_header)) is not None:
            tables[title] = table
    if len(tables) > 1:
        raise FileError(name, f"it is ambiguous which sheet to read: {', '.join(tables)}")
    return next(iter(tables.values()), None)


def _from_text(text: str, name: str, is_header: IsHeader, unfold: bool = True) -> Table | None:
    fault = None
    for separator in SEPARATORS:
        try:
            start = list(islice(_tidied(_records(text, separator, name), name), ROWS_SEARCHED))
        except FileError as error:
            fault = fault or error
            continue
        if _split(start, is_header, separator):
            rows = list(_tidied(_records(text, separator, name), name))
            return _split(rows, is_header, separator)
    if fault:
        raise fault
    if unfold:
        return _unfolded(list(_tidied(_records(text, ",", name), name)), name, is_header)
    return None


def _unfolded(rows: list[Row], name: str, is_header: IsHeader) -> Table | None:
    """A spreadsheet that expected another separator puts each whole line in its first column."""
    if not rows or rows[-1].number > MAX_CELLS or any(any(row.cells[1:]) for row in rows):
        return None
    lines = [""] * rows[-1].number
    for row in rows:
        lines[row.number - 1] = row.cells[0]
    return _from_text("\n".join(lines), name, is_header, unfold=False)


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise FileError(
            name, Fault("a cell is far too long, or its quotation mark is never closed", number)
        ) from None


def _tidied(records: Iterable[tuple[int, list[str]]], name: str) -> Iterator[Row]:
    rows = total = 0
    for number, cells in records:
        total += len(cells) + 1
        if total > MAX_CELLS:
            raise FileError(name, f"the file has more than {MAX_CELLS:,} cells")
        tidy = [_tidy(cell) for cell in cells]
        if any(tidy) and not tidy[0].startswith("```"):
            rows += 1
            if rows > MAX_ROWS:
                raise FileError(name, f"the file has more than {MAX_ROWS:,} rows")
            yield Row(number, tidy)


def _tidy(cell: str) -> str:
    if isinstance(cell, Stored):
        return cell
    if not cell.isascii():
        # Full-width digits and no-break spaces become plain, but 10² must not become 102.
        cell = "".join(
            char if unicodedata.category(char) == "No" else unicodedata.normalize("NFKC", char)
            for char in unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
        )
    return cell.strip()


def _split(rows: list[Row], is_header: IsHeader, separator: str | None) -> Table | None:
    for index, row in enumerate(rows[:ROWS_SEARCHED]):
        if is_header([key(cell) for cell in row.cells]):
            # Files that were joined, or printed in pages, repeat their headings.
            below = [other for other in rows[index + 1 :] if other.cells != row.cells]
            return Table(rows[:index], row, below, separator)
    return None
