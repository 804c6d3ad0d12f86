"""The lines above a quote table: the underlying, its price and the date."""

import datetime
import re
from collections.abc import Collection
from decimal import Decimal
from itertools import pairwise

from exchange.files.dates import possible_dates
from exchange.files.errors import Fault, FileError
from exchange.files.numbers import POINT, Numbers, readings
from exchange.files.tables import Row

_LAST = re.compile(r"last(?: price| sale)?\s*:\s*(.*)", re.IGNORECASE)
_TICKER = re.compile(r"[\^$_.]?([A-Z][A-Z0-9.]{0,7}) *\(")
_OTHER_ROOTS = {
    "SPXW": "SPX",
    "SPXQ": "SPX",
    "SPXPM": "SPX",
    "VIXW": "VIX",
    "NDXP": "NDX",
    "RUTW": "RUT",
}
_INDEXES = frozenset({"SPX", "XSP", "VIX", "NDX", "RUT", "DJX", "OEX", "XEO"})
_DAYS_TO_FIRST_EXPIRY = range(-7, 36)


def find_underlying(above: list[Row], numbers: Numbers, name: str) -> tuple[Row, Decimal]:
    """The title row and its price: ``NAME,2750.79,-16.34`` or ``NAME,Last: 658.05,Change: …``."""
    for row in reversed(above):
        for cell, following in pairwise([*row.cells, ""]):
            if last := _LAST.fullmatch(cell):
                text = last[1] or following
                if text.isdigit() and re.fullmatch(r"\d{3}(\.\d+)?", following):
                    text += following  # It was split at its thousands comma.
                # A spreadsheet leaves a labelled number alone, so it keeps Cboe's decimal point.
                return row, _price(text, POINT if last[1] else numbers.mark, row, name)
    priced = [
        (row, cell)
        for row in reversed(above)
        if not possible_dates(row.cells[0])
        for before, cell in pairwise(row.cells)
        if before and not readings(before) and readings(cell)
    ]
    # Other lines may have been put above the title; only the title names a ticker.
    for row, cell in sorted(priced, key=lambda pair: not _TICKER.match(pair[0].cells[0])):
        if _TICKER.match(row.cells[0]) or not possible_dates(", ".join(row.cells)):
            return row, _price(cell, numbers.mark, row, name)
    raise FileError(name, "no line above the headings gives the underlying's price")


def _price(text: str, mark: str | None, row: Row, name: str) -> Decimal:
    try:
        price = Numbers([text], mark).read(text)
        if price < 0:
            raise ValueError(f"{price:f} is negative")
    except ValueError as error:
        raise FileError(name, Fault(f"the underlying's price: {error}", row.number)) from None
    return price


def find_date(
    above: list[Row], title: Row, first_expiry: datetime.date, name: str
) -> datetime.date:
    """The date line follows the title. A date above the title is someone's note, not Cboe's."""
    for row in above[above.index(title) :]:
        dates = possible_dates(", ".join(row.cells))
        if len(dates) > 1:
            dates = {d for d in dates if (first_expiry - d).days in _DAYS_TO_FIRST_EXPIRY}
            if len(dates) != 1:
                message = "the date is ambiguous; write it as YYYY-MM-DD"
                raise FileError(name, Fault(message, row.number))
        if dates:
            return dates.pop()
    raise FileError(name, Fault("no date follows the underlying's price", title.number))


def class_symbol(title: Row, roots: Collection[str]) -> str:
    """Recent files name only the company, so the symbol comes from the series' roots."""
    plain = {_OTHER_ROOTS.get(root, root).rstrip("0123456789") for root in roots}
    ticker = _TICKER.match(title.cells[0])
    if ticker and any(root.startswith(ticker[1].replace(".", "")) for root in plain):
        return ticker[1]
    return min(plain, key=lambda root: (len(root), root))


def class_kind(title: Row, symbol: str) -> str:
    words = set(re.findall(r"[a-z]+", " ".join(title.cells).casefold()))
    if words & {"etf", "etn", "fund", "spdr", "ishares", "proshares", "qqq"}:
        return "etp"
    is_index = symbol in _INDEXES or "index" in words or title.cells[0].startswith("^")
    return "index" if is_index else "equity"
