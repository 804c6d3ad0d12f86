"""Small files, and the ways in which spreadsheets save them."""

import csv
import io
import re
from pathlib import Path

import openpyxl
import pytest

CHAINS = Path(__file__).resolve().parents[3] / "shared" / "chains"
NUMBER = re.compile(r"-?\d+(\.\d+)?")


def real_chain(name):
    if not (CHAINS / name).exists():
        pytest.skip(f"Cboe's quote tables are not in the repository, and {name} is not beside it")
    return (CHAINS / name).read_bytes()


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def written(rows, separator=",", number=lambda text: text, **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **options).writerows(
        [number(cell) if NUMBER.fullmatch(cell) else cell for cell in row] for row in rows
    )
    return out.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([float(c) if NUMBER.fullmatch(c) else c or None for c in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def grouped(separator, mark):
    def spell(text):
        whole, point, fraction = text.partition(".")
        sign = "-" * text.startswith("-")
        digits = f"{abs(int(whole)):,}".replace(",", separator)
        return f"{sign}{digits}{mark * len(point)}{fraction}"

    return spell


def _negatives(form):
    return lambda text: form.format(text[1:]) if text.startswith("-") else text


def _padded(text):
    rows = rows_of(text)
    width = max(map(len, rows)) + 2
    return written([row + [""] * (width - len(row)) for row in [*rows, [], []]])


SAVED_AS = {
    "utf8_with_mark": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: written(rows_of(text), "\t").encode("utf-16"),
    "utf16_without_mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: f"Société Générale\n{text}".encode("cp1252"),
    "mac_line_ends": lambda text: text.replace("\n", "\r"),
    "all_quoted": lambda text: written(rows_of(text), quoting=csv.QUOTE_ALL),
    "spaces": lambda text: text.replace(",", " , "),
    "lower_case": str.lower,
    "upper_case": str.upper,
    "padded": _padded,
    "empty_rows": lambda text: text.replace("\n", "\n,,\n \n"),
    "title": lambda text: f"Desk report; page 1\nExported,2021-03-04\nRows,2\n\n{text}",
    "semicolons": lambda text: "sep=;\n" + written(rows_of(text), ";"),
    "decimal_commas": lambda text: written(rows_of(text), ";", grouped("", ",")),
    "quoted_decimal_commas": lambda text: written(rows_of(text), ",", grouped("", ",")),
    "thousands_commas": lambda text: written(rows_of(text), ",", grouped(",", ".")),
    "thousands_points": lambda text: written(rows_of(text), ";", grouped(".", ",")),
    "thousands_spaces": lambda text: written(rows_of(text), ";", grouped("\u202f", ",")),
    "thousands_apostrophes": lambda text: written(rows_of(text), ";", grouped("’", ".")),
    "parentheses": lambda text: written(rows_of(text), ",", _negatives("(${})")),
    "trailing_minus": lambda text: written(rows_of(text), ",", _negatives("{}-")),
    "typographic_minus": lambda text: written(rows_of(text), ",", _negatives("−{}")),
    "workbook": lambda text: workbook([["Notes"]], rows_of(text)),
    "workbook_of_whole_lines": lambda text: workbook([[line] for line in text.splitlines()]),
}


def saved_as(form, text):
    data = SAVED_AS[form](text)
    return data if isinstance(data, bytes) else data.encode()
