"""What every reader shares: limits, files that are no table, and downloads."""

import io
import random
import zipfile
from contextlib import suppress
from decimal import Decimal

import openpyxl
import pytest

from exchange.files import limits
from exchange.files.chains import read_chain
from exchange.files.errors import FileError
from exchange.files.positions import read_position_list, read_prices
from exchange.files.writing import write_table
from tests.files.samples import rows_of, workbook
from tests.files.test_chains import NEW, OLD
from tests.files.test_positions import CALL, CLEAN

PRICES = [["series", "price"], [CALL, "1.25"]]


def zipped(size):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(size))
    return out.getvalue()


REFUSED = {
    "the file is empty": lambda: b"\xef\xbb\xbf \n",
    "no row has the headings series and price": lambda: b"%PDF-1.7\n\x93\xfe",
    "XLS or password-protected": lambda: b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged, or is not an XLSX": lambda: workbook(PRICES)[:-50],
    "is not an XLSX workbook": lambda: zipped(10),
    "cut short": lambda: "series,price".encode("utf-16")[:-1],
    "larger than 20 MB": lambda: bytes(limits.MAX_FILE_BYTES + 1),
    "unpacks to more than 100 MB": lambda: zipped(limits.MAX_UNPACKED_BYTES + 1),
    "more than 200,000 rows": lambda: b"series,price\n" + b"x\n" * limits.MAX_ROWS,
    "row 2: a cell is far too long": lambda: b'series,price\n"' + b"x" * 200_000,
    "ambiguous which sheet": lambda: workbook(PRICES, PRICES),
    r"row 2, column price: '=1\+1' is not a number": lambda: workbook([PRICES[0], [CALL, "=1+1"]]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(message):
    with pytest.raises(FileError, match=f"^prices.*{message}"):
        read_prices(REFUSED[message](), "prices")


def test_a_workbook_s_numbers_are_what_the_spreadsheet_shows():
    rows = rows_of(CLEAN.replace("88.4", str(0.1 + 0.2)).replace("900", "1.234"))
    first = read_position_list(workbook(rows), "list").positions[0]
    assert (first.theoretical, first.capital) == (Decimal("0.3"), Decimal("1.234"))


@pytest.mark.parametrize(
    ("read", "text"), [(read_chain, OLD), (read_chain, NEW), (read_position_list, CLEAN)]
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes_the_reader(read, text):
    rng, refused = random.Random(1), 400
    scraps = [b"", b'"', b",", b"\n", b";", b"\0", b"\xff", b"(", b"-", b"e999", "²".encode()]
    for _ in range(400):
        data = bytearray(text.encode())
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data))
            data[start : start + rng.choice((0, 1, 9))] = rng.choice(scraps)
        with suppress(FileError):
            read(bytes(data), "file")
            refused -= 1
    assert 100 < refused < 400


def test_text_in_a_download_is_never_a_formula():
    row = ["=SUM(A1)", " +1", "-x", "@y", "a;=1", "plain", Decimal("-1.5"), -2]
    assert rows_of(write_table([row], "csv").decode()) == [
        ["'=SUM(A1)", "' +1", "'-x", "'@y", "a;'=1", "plain", "-1.5", "-2"]
    ]
    [cells] = openpyxl.load_workbook(io.BytesIO(write_table([row], "xlsx"))).active.rows
    assert [cell.data_type for cell in cells] == ["s"] * 6 + ["n"] * 2
    assert [cell.value for cell in cells] == row
