"""The date in a line of text. Cboe's page writes it in the language of the visitor's browser."""

import datetime
import re
import unicodedata
from contextlib import suppress

# How each month's name begins in English, Spanish, Portuguese, French, Italian, German, Dutch,
# the Nordic languages, Polish, Turkish and Russian, without accents.
_MONTH_STEMS = (
    "jan ene gen sty oca янв",
    "feb fev lut sub фев",
    "mar maa mrt mrz мар",
    "apr abr avr kwi nis апр",
    "may mai mag mei maj мая маи",
    "jun juin giu cze haz июн",
    "jul juil lug lip tem июл",
    "aug ago aou sie agu авг",
    "sep set wrz eyl сен",
    "oct out ott okt paz eki окт",
    "nov lis kas ноя",
    "dec dic dez des gru ara дек",
)
_MONTHS = {stem: month for month, stems in enumerate(_MONTH_STEMS, 1) for stem in stems.split()}

_DAY = r"(?<![\d:])(?P<day>\d{1,2})(?:st|nd|rd|th|er)?"
_NAME = r"(?P<name>[^\W\d_]{3,12})"
_YEAR = r"(?P<year>(?:19|20)\d\d)(?!\d)"
_GAP = r"(?:[\s,./-]|\bde\b|\bof\b)+"
_TIME = r"(?:\d\d:\d\d(?::\d\d)? (?:[a-z]{2,4} )?)"  # As in "Fri Mar 5 16:20:00 EST 2021".
_NAMED = (
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}"),
    re.compile(rf"{_NAME}{_GAP}{_DAY}{_GAP}{_TIME}?{_YEAR}"),
    re.compile(rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}(?![\d:])"),
    re.compile(rf"{_DAY}-{_NAME}-(?P<year>\d\d)(?!\d)"),
)
_YEAR_FIRST = re.compile(rf"(?<![\d.]){_YEAR}[^\d,:]{{1,4}}(\d{{1,2}})[^\d,:]{{1,4}}(\d{{1,2}})")
_YEAR_LAST = re.compile(r"(?<![\d.])(\d{1,2})[/.-] ?(\d{1,2})[/.-] ?(\d{4}|\d\d)(?![\d.])")


def possible_dates(line: str) -> set[datetime.date]:
    """No date, the one that the line gives, or both readings of one such as 01/02/2024."""
    letters = unicodedata.normalize("NFKD", line[:500].casefold())
    text = "".join(char for char in letters if not unicodedata.combining(char))
    for pattern in _NAMED:
        for match in pattern.finditer(text):
            month = _MONTHS.get(match["name"][:4]) or _MONTHS.get(match["name"][:3])
            if month and (dates := _real(match["year"], (month, match["day"]))):
                return dates
    if (found := _YEAR_FIRST.search(text)) and (dates := _real(found[1], (found[2], found[3]))):
        return dates
    if found := _YEAR_LAST.search(text):
        return _real(found[3], (found[1], found[2]), (found[2], found[1]))
    return set()


def _real(year: str, *months_and_days: tuple[int | str, str]) -> set[datetime.date]:
    dates = set()
    for month, day in months_and_days:
        with suppress(ValueError):
            dates.add(datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)))
    return dates
