"""Checking that a command's ids, EFIDs and prices are spelt as they must be.

msgspec could match the patterns as it decodes, but that would cost more than trading the order.
"""

import re
from typing import Any, Final

from msgspec.structs import astuple

from exchange.engine.commands import EFID_PATTERN, ID_PATTERN, PRICE_PATTERN

_MOST_REMEMBERED: Final = 50_000


class Spelling:
    def __init__(self, pattern: str, meaning: str, is_repeated: bool) -> None:
        self.pattern = re.compile(pattern)
        self.meaning = meaning
        self.is_repeated = is_repeated
        self.seen: set[str] = set()

    def allows(self, text: str) -> bool:
        if self.is_repeated and text in self.seen:
            return True
        if self is _ID and 0 < len(text) <= 40 and text.isprintable():
            return True
        is_allowed = self.pattern.match(text) is not None
        if is_allowed and self.is_repeated and len(self.seen) < _MOST_REMEMBERED:
            self.seen.add(text)
        return is_allowed


_ID: Final = Spelling(ID_PATTERN, "1 to 40 printable characters", False)
_EFID: Final = Spelling(EFID_PATTERN, "1 to 8 letters or digits", True)
_PRICE: Final = Spelling(PRICE_PATTERN, 'a price such as "1.05", and not negative', True)

PRICE_FIELDS: Final = ("price", "stop_price", "bid", "ask", "limit", "auto_match_limit")
_SPELLINGS: Final[dict[str, Spelling | None]] = {
    **dict.fromkeys(("id", "request_id"), _ID),
    **dict.fromkeys(("efid", "preferred", "buy_efid", "sell_efid"), _EFID),
    **dict.fromkeys(PRICE_FIELDS, _PRICE),
    **dict.fromkeys(("quotes", "contra", "crowd", "trades")),  # these hold parts of their own
}


class _Field:
    def __init__(self, position: int, name: str) -> None:
        self.position = position
        self.name = name
        self.spelling = _SPELLINGS[name]


_FIELDS: Final[dict[type, list[_Field]]] = {}


def first_fault(parts: list[Any]) -> tuple[int, str, str] | None:
    """The place in ``parts`` of one that is misspelt, the field, and what that must be."""
    for index, part in enumerate(parts):
        values: tuple[Any, ...] = astuple(part)
        for field in _fields_of(part):
            value = values[field.position]
            if value is None:
                continue
            if field.spelling is not None:
                if not field.spelling.allows(value):
                    return index, field.name, field.spelling.meaning
            elif inner := first_fault(value if isinstance(value, list) else [value]):
                place = f"[{inner[0]}]" if isinstance(value, list) else ""
                return index, f"{field.name}{place}.{inner[1]}", inner[2]
    return None


def _fields_of(part: Any) -> list[_Field]:
    fields = _FIELDS.get(type(part))
    if fields is None:
        names = part.__struct_fields__
        fields = [_Field(at, name) for at, name in enumerate(names) if name in _SPELLINGS]
        _FIELDS[type(part)] = fields
    return fields
