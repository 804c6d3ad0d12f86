"""Numbers as spreadsheets spell them, read exactly.

Whether ``1,200`` is twelve hundred or one and a fifth is a property of the whole file, so the
file's other numbers decide it. Where they cannot, the number is refused.
"""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from exchange.files.errors import shown
from exchange.files.limits import MAX_DIGITS

POINT, COMMA = ".", ","
_MARK_NAMES = {POINT: "point", COMMA: "comma"}
_WHOLE = re.compile(r"-?[0-9]{1,18}")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "$": None, "€": None, "£": None})


def _spelling(mark: str, separators: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{separators}])[0-9]{{3}}"
        rf"(?:(?P=group)[0-9]{{3}})*)(?:[{mark}](?P<fraction>[0-9]*))?"
        r"(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    )


_SPELLINGS = {POINT: _spelling(POINT, ", '"), COMMA: _spelling(COMMA, ". '")}


class Stored(str):
    """A number that a workbook or JSON stored as one: its point is always a decimal point."""

    __slots__ = ()


def readings(text: str) -> dict[str, Decimal]:
    """What ``text`` is worth under each decimal mark that can read it."""
    if len(text) > 4 * MAX_DIGITS:
        return {}
    if _WHOLE.fullmatch(text):
        return dict.fromkeys(_SPELLINGS, Decimal(text))
    sign, digits = _signed(text.translate(_SIGNS).strip())
    found = {}
    for mark, spelling in _SPELLINGS.items():
        match = spelling.fullmatch(digits)
        if match and (match["whole"] or match["fraction"]):
            whole = match["whole"].replace(match["group"] or " ", "")
            found[mark] = Decimal(
                f"{sign}{whole}.{match['fraction'] or ''}{match['exponent'] or ''}"
            )
    if isinstance(text, Stored) and POINT in found:
        found[COMMA] = found[POINT]
    return found


def _signed(text: str) -> tuple[str, str]:
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1].strip()
    if text.startswith(("-", "+")):
        return text[0], text[1:].strip()
    if text.endswith("-"):
        return "-", text[:-1].strip()
    return "", text


class Numbers:
    """Reads the numbers of one file, given all its numeric cells.

    ``usual_mark`` applies when no cell settles the matter; without it such a file is ambiguous.
    """

    def __init__(self, cells: Iterable[str], usual_mark: str | None) -> None:
        self._known: dict[str, dict[str, Decimal]] = {}
        votes: Counter[str] = Counter()
        self._example: dict[str, str] = {}
        for cell in cells:
            if len(found := self._readings(cell)) == 1:
                [mark] = found
                votes[mark] += 1
                self._example.setdefault(mark, cell)
        self.mark = votes.most_common(1)[0][0] if votes else usual_mark

    def read(self, text: str) -> Decimal:
        """Raises ``ValueError`` with the reason."""
        found = self._readings(text)
        if not found:
            raise ValueError(f"{shown(text)} is not a number")
        if self.mark is None and len(set(found.values())) > 1:
            raise ValueError(
                f"{shown(text)} is ambiguous: it may be {found[POINT].normalize():f} or "
                f"{found[COMMA].normalize():f}; save the file without thousands separators, "
                "as comma-separated text with decimal points, or as XLSX"
            )
        mark = self.mark or next(iter(found))
        if mark not in found:
            raise ValueError(
                f"{shown(text)} is ambiguous: other numbers, such as {self._example[mark]}, "
                f"have a decimal {_MARK_NAMES[mark]}"
            )
        return _within_limits(found[mark], text)

    def _readings(self, text: str) -> dict[str, Decimal]:
        if isinstance(text, Stored):  # Equal to the same plain text, so it cannot share the cache.
            return readings(text)
        found = self._known.get(text)
        if found is None:
            found = self._known[text] = readings(text)
        return found


def _within_limits(value: Decimal, text: str) -> Decimal:
    if not value:
        return Decimal(0)
    too_long = len(text) > MAX_DIGITS and len(value.as_tuple().digits) > MAX_DIGITS
    if too_long or value.adjusted() >= MAX_DIGITS or value.adjusted() < -10 * MAX_DIGITS:
        raise ValueError(f"{shown(text)} has more than {MAX_DIGITS} digits")
    return value


def whole_cents(amount: Decimal) -> int:
    """An option's price in cents, forgiving the noise that floating point leaves in a file."""
    if amount < 0:
        raise ValueError(f"{amount:f} is negative")
    if amount >= 10**7:
        raise ValueError(f"{amount:f} is too high for an option's price")
    rounded = round(amount * 100)
    if abs(amount * 100 - rounded) > Decimal("0.02"):
        raise ValueError(f"{amount:f} is not a whole number of cents")
    return rounded
