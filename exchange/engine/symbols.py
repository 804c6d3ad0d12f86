"""Compact OSI series symbols, such as ``SPXW270115C06000000``."""

import datetime
import re
from typing import Final, NamedTuple

_OSI: Final = re.compile(r"([A-Z][A-Z0-9]{0,5})([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")


class Contract(NamedTuple):
    """What a symbol says. The strike is in thousandths of a dollar, as OSI writes it."""

    root: str
    expiry: datetime.date
    is_put: bool
    strike_mills: int


def compact(symbol: str) -> str:
    """The canonical spelling of a symbol given in lower case or padded with spaces."""
    return symbol.replace(" ", "").upper()


def parse_symbol(symbol: str) -> Contract:
    """Raises ``ValueError`` with a sentence that names the fault."""
    match = _OSI.fullmatch(compact(symbol))
    if match is None:
        raise ValueError(f"{symbol!r} is not an OSI series symbol such as SPXW270115C06000000")
    root, year, month, day, right, strike = match.groups()
    try:
        expiry = datetime.date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{symbol!r} has no real expiry date") from None
    if int(strike) == 0:
        raise ValueError(f"{symbol!r} has a strike of zero")
    return Contract(root, expiry, right == "P", int(strike))


def format_symbol(contract: Contract) -> str:
    right = "P" if contract.is_put else "C"
    return f"{contract.root}{contract.expiry.strftime('%y%m%d')}{right}{contract.strike_mills:08d}"
