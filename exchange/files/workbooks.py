"""The sheets of an XLSX workbook, as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from exchange.files.errors import FileError
from exchange.files.limits import MAX_CELLS, MAX_UNPACKED_BYTES
from exchange.files.numbers import Stored

Sheet = list[tuple[int, list[str]]]

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def read_sheets(data: bytes, name: str) -> dict[str, Sheet]:
    """The visible sheets by title, each as (row number, cells) without its empty rows."""
    try:
        has_formulas = _inspect(data, name)
        sheets = _load(data, name, formulas=False)
        if has_formulas:
            # A formula that no spreadsheet has worked out has no value. Show it, not a blank.
            for title, rows in _load(data, name, formulas=True).items():
                values = sheets[title]
                for number, cells in rows.items():
                    pairs = zip(values.get(number, [None] * len(cells)), cells, strict=True)
                    values[number] = [typed if value is None else value for value, typed in pairs]
    except FileError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part makes it raise.
        raise FileError(
            name, "the file is damaged, or is not an XLSX workbook; save it again as XLSX or CSV"
        ) from error
    return {
        title: [(number, [_text(value) for value in rows[number]]) for number in sorted(rows)]
        for title, rows in sheets.items()
    }


def _inspect(data: bytes, name: str) -> bool:
    """Enforces the unpacked size, and tells whether any sheet holds a formula."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile stops reading a part at its declared size, so the sum is a true bound.
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise FileError(
                name, f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB"
            )
        return any(_FORMULA.search(archive.read(p)) for p in parts if "worksheets/" in p.filename)


def _load(data: bytes, name: str, formulas: bool) -> dict[str, dict[int, list[Any]]]:
    import openpyxl  # Slow to import, and most files are text.

    sheets: dict[str, dict[int, list[Any]]] = {}
    cells = 0
    with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions.
        book: Any = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False
        )
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # Some programs declare a size that is wrong.
            rows = sheets[sheet.title] = {}
            for number, row in enumerate(sheet.iter_rows(), 1):
                cells += len(row) + 1
                if cells > MAX_CELLS:
                    raise FileError(name, f"the workbook has more than {MAX_CELLS:,} cells")
                # A formula whose result is the empty string is typed "str" and has no value.
                values = [c.value if c.value or c.data_type != "str" else "" for c in row]
                if any(value is not None for value in values):
                    rows[number] = values
        book.close()
    return sheets


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return Stored(f"{value:.15g}")  # What the spreadsheet shows: 0.1 + 0.2 is 0.3 there.
    if type(value) is int:
        return Stored(value)
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    return str(value)
