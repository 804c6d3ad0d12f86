"""Tables for download. Text stays text: a spreadsheet never takes it for a formula."""

import csv
import io
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

Cell = str | int | Decimal | None
Rows = Sequence[Sequence[Cell]]

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(rows: Rows, extension: str) -> bytes:
    return _workbook(rows) if extension == "xlsx" else _text(rows)


def _text(rows: Rows) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([_spelt(cell) for cell in row] for row in rows)
    text = out.getvalue()
    # Without a byte-order mark, Excel reads anything beyond ASCII in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _spelt(cell: Cell) -> Cell:
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if not isinstance(cell, str):
        return cell
    # A spreadsheet that separates at semicolons would start a new cell after each one.
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part
        for part in cell.split(";")
    )


def _workbook(rows: Rows) -> bytes:
    import openpyxl  # Slow to import, and most files are text.
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet: Any = book.create_sheet("Sheet1")
    for letter in "ABCDEFGHIJ":
        sheet.column_dimensions[letter].width = 24

    def typed(value: Any) -> Any:
        cell = WriteOnlyCell(sheet, value)
        if isinstance(value, str):
            cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([typed(value) for value in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
