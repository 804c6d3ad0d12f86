"""Option chains, as Cboe's delayed quote table saves them: a call and a put on each row."""

import datetime
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import dropwhile
from typing import NamedTuple

from exchange.engine.prices import Ticks
from exchange.engine.symbols import Contract, format_symbol, parse_symbol
from exchange.files import chain_titles
from exchange.files.errors import Fault, FileError, shown
from exchange.files.numbers import Numbers, readings, whole_cents
from exchange.files.tables import Row, Table, read_table

# Until 2018: "17 Oct 157.50 (AAPL1727J157.5-E)" is root, year, day, month and right in one letter,
# strike, and the exchange if the row is not the composite quote.
_OLD_CODE = re.compile(r"([A-Z][A-Z0-9]{0,5})(\d\d)(\d\d)([A-X])(\d{1,5}(?:\.\d{1,3})?)")
_NAME = re.compile(r"(?:.*\()?([A-Z0-9. ]+)(?:-([A-Z0-9]{1,3}))?\)?")
_WORD = re.compile(r"\b[^\W\d_]{2,}\b")
_NO_QUOTE = frozenset({"", "-", "--"})
_SHARE_ON_TICKS = 0.98  # A few stray prices do not make a class a penny class.
_SYMBOL_HEADINGS = (("calls", "call", "call_symbol"), ("puts", "put", "put_symbol"))


class ChainQuote(NamedTuple):
    """Prices are cents; a missing side is 0."""

    series: str
    bid: int
    ask: int


@dataclass(frozen=True)
class Chain:
    symbol: str
    kind: str
    underlying_price: Decimal
    as_of: datetime.date
    quotes: list[ChainQuote]

    @property
    def class_settings(self) -> dict[str, str]:
        """For a new class: its kind, and the widest ticks that nearly all its prices are on."""
        prices = [price for quote in self.quotes for price in (quote.bid, quote.ask) if price]
        for scheme in ("standard", "penny"):
            if sum(map(Ticks(scheme).is_valid, prices)) >= _SHARE_ON_TICKS * len(prices):
                return {"kind": self.kind, "ticks": scheme}
        return {"kind": self.kind, "ticks": "penny_all"}


class _Side(NamedTuple):
    """The columns of the calls, or of the puts."""

    is_put: bool
    name: int
    bid: int
    ask: int


def read_chain(data: bytes, name: str) -> Chain:
    """Every series in the file, in its order. Raises ``FileError`` at the first fault."""
    table = read_table(data, name, _is_header, "a quote table's headings: Calls, Puts, Bid and Ask")
    sides = _sides(table, name)
    numbers = table.numbers(
        row.at(column) for row in table.rows for side in sides for column in (side.bid, side.ask)
    )
    venues: dict[Contract, dict[str, tuple[int, int]]] = {}
    for row in _without_footer(table.rows):
        _check_length(table, row, sides, name)
        for side in sides:
            if not any(row.at(column) for column in side[1:]):
                continue  # A strike may have only a call, or only a put.
            contract, venue, market = _read_side(table, row, side, numbers, name)
            if venues.setdefault(contract, {}).setdefault(venue, market) != market:
                message = f"{format_symbol(contract)} appears again with another quote"
                raise FileError(name, Fault(message, row.number))
    if not venues:
        raise FileError(name, Fault("there are no series below the headings", table.header.number))
    title, price = chain_titles.find_underlying(table.above, numbers, name)
    symbol = chain_titles.class_symbol(title, {contract.root for contract in venues})
    return Chain(
        symbol=symbol,
        kind=chain_titles.class_kind(title, symbol),
        underlying_price=price,
        as_of=chain_titles.find_date(table.above, title, min(c.expiry for c in venues), name),
        quotes=[ChainQuote(format_symbol(c), *_composite(found)) for c, found in venues.items()],
    )


def rolled_forward(chain: Chain, today: datetime.date) -> Chain:
    """The chain moved on by whole weeks, so that it is dated within the week from ``today``.

    Expiries keep their weekdays, and none that was still to come lands in the past.
    """
    shift = datetime.timedelta(weeks=max(0, -((chain.as_of - today).days // 7)))
    quotes = []
    for quote in chain.quotes:
        contract = parse_symbol(quote.series)
        moved = contract._replace(expiry=contract.expiry + shift)
        quotes.append(quote._replace(series=format_symbol(moved)))
    return replace(chain, as_of=chain.as_of + shift, quotes=quotes)


def _is_header(keys: list[str]) -> bool:
    named = any(key in headings for key in keys for headings in _SYMBOL_HEADINGS)
    return named and bool(_columns(keys, "bid") or _columns(keys, "ask"))


def _columns(keys: list[str], word: str) -> list[int]:
    """``Bid``, ``Call Bid``, or ``Bid.1`` as programs rename a repeated heading."""
    pattern = re.compile(rf"(?:(?:call|put)s?_)?{word}(?:_?\d+)?")
    return [column for column, key in enumerate(keys) if pattern.fullmatch(key)]


def _sides(table: Table, name: str) -> list[_Side]:
    """Each side's headings repeat, so the first Bid belongs to whichever side comes first."""
    keys = table.keys
    names = [
        (column, bool(is_put))
        for column, key in enumerate(keys)
        for is_put, headings in enumerate(_SYMBOL_HEADINGS)
        if key in headings
    ]
    bids, asks = _columns(keys, "bid"), _columns(keys, "ask")
    if sorted(is_put for _, is_put in names) != [False, True] or not len(bids) == len(asks) == 2:
        message = "the headings must have Calls and Puts, with one Bid and one Ask for each"
        raise FileError(name, Fault(message, table.header.number))
    for columns in (bids, asks):
        if keys[columns[0]].startswith("call" if names[0][1] else "put"):
            columns.reverse()
    return sorted(
        _Side(is_put, column, bid, ask)
        for (column, is_put), bid, ask in zip(names, bids, asks, strict=True)
    )


def _without_footer(rows: list[Row]) -> list[Row]:
    return list(dropwhile(_is_note, reversed(rows)))[::-1]


def _is_note(row: Row) -> bool:
    """Prose. What is left of a row that broke off starts with two words at most, as in a date."""
    first = next(filter(None, row.cells))
    return len(_WORD.findall(first)) > 2 and not any(map(readings, row.cells))


def _check_length(table: Table, row: Row, sides: list[_Side], name: str) -> None:
    headings = max(column for column, cell in enumerate(table.header.cells) if cell) + 1
    needed = max(column for side in sides for column in side[1:]) + 1
    # A download that broke off inside the last price leaves a number that looks whole.
    if table.separator and len(row.cells) < min(needed + 1, headings):
        message = f"the row ends after {len(row.cells)} of the {headings} columns"
        raise FileError(name, Fault(message, row.number))
    if any(row.cells[headings:]) and (fault := table.overflow(row)):
        raise FileError(name, fault)


def _read_side(
    table: Table, row: Row, side: _Side, numbers: Numbers, name: str
) -> tuple[Contract, str, tuple[int, int]]:
    column = side.name
    try:
        contract, venue = _contract(row.at(column))
        if contract.is_put != side.is_put:
            raise ValueError(f"{shown(row.at(column))} is a {'put' if contract.is_put else 'call'}")
        prices = []
        for column in (side.bid, side.ask):
            cell = row.at(column)
            prices.append(0 if cell in _NO_QUOTE else whole_cents(numbers.read(cell)))
    except ValueError as error:
        heading = table.header.at(column)
        if column != side.name:
            heading += f" of the {'puts' if side.is_put else 'calls'}"
        raise FileError(name, Fault(str(error), row.number, heading)) from None
    return contract, venue, (prices[0], prices[1])


def _contract(cell: str) -> tuple[Contract, str]:
    """The series that a cell names, and the exchange whose quote it is ("" for the composite)."""
    if named := _NAME.fullmatch(cell[:100].upper()):
        code, venue = named[1], named[2] or ""
        if old := _OLD_CODE.fullmatch(code):
            root, year, day, letter, strike = old.groups()
            is_put, month = divmod(ord(letter) - ord("A"), 12)
            mills = int(Decimal(strike) * 1000)
            code = f"{root}{year}{month + 1:02d}{day}{'CP'[is_put]}{mills:08d}"
        try:
            return parse_symbol(code), venue
        except ValueError:
            pass
    raise ValueError(f"{shown(cell)} is not an option symbol such as SPXW270115C06000000")


def _composite(venues: dict[str, tuple[int, int]]) -> tuple[int, int]:
    if "" in venues:
        return venues[""]
    bids, asks = zip(*venues.values(), strict=True)
    return max(bids), min((ask for ask in asks if ask), default=0)
