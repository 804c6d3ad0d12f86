"""Which session a class should be in at any moment, by New York's clock and calendar."""

import functools
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from exchange.engine.commands import SessionState
from exchange.models import Schedule

NEW_YORK = ZoneInfo("America/New_York")
_DAY = timedelta(days=1)
_WITH_GTH = (Schedule.GTH_RTH, Schedule.ALL)
_WITH_CURB = (Schedule.RTH_CURB, Schedule.ALL)


@dataclass(frozen=True)
class Phase:
    """A session state, from ``starts`` until the next phase. ``day`` is its trading day."""

    day: date
    state: SessionState
    starts: datetime
    closes: datetime | None = None  # The end of RTH, from its queuing period on.

    @property
    def starts_at_ms(self) -> int:
        return int(self.starts.timestamp()) * 1000

    @property
    def closes_at_ms(self) -> int | None:
        return int(self.closes.timestamp()) * 1000 if self.closes else None


@functools.cache
def _calendar(year: int, category: str) -> frozenset[date]:
    import holidays  # Slow to load, and only a class with a schedule needs it.

    # US options exchanges keep the same holidays and early closes as the stock market.
    return frozenset(holidays.financial_holidays("XNYS", years=year, categories=(category,)))


def is_trading_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _calendar(day.year, "public")


def closes_early(day: date) -> bool:
    return day in _calendar(day.year, "half_day")


def trading_day_from(day: date, step: timedelta = _DAY) -> date:
    """``day`` if the market opens then, or else the nearest that it does, going by ``step``."""
    while not is_trading_day(day):
        day += step
    return day


def phases(day: date, schedule: str, kind: str) -> list[Phase]:
    """One trading day in order, ending with ``closed``. Global hours start the evening before."""

    def at(hour: int, minute: int, on: date = day) -> datetime:
        return datetime.combine(on, time(hour, minute), NEW_YORK)

    early = closes_early(day)
    close = at(13 if early else 16, 15 if kind == "index" else 0)
    found = []
    if schedule in _WITH_GTH:
        found.append(Phase(day, "gth_queuing", at(20, 0, day - _DAY)))
        found.append(Phase(day, "gth", at(20, 15, day - _DAY)))
    found.append(Phase(day, "rth_queuing", at(9, 25) if found else at(7, 30), close))
    found.append(Phase(day, "rth", at(9, 30), close))
    if schedule in _WITH_CURB and not early:
        return [*found, Phase(day, "curb", close), Phase(day, "closed", at(17, 0))]
    return [*found, Phase(day, "closed", close)]


def around(now: datetime, schedule: str, kind: str) -> tuple[Phase, Phase]:
    """The phase in force at ``now``, and the one that follows it."""
    today = now.astimezone(NEW_YORK).date()
    day = trading_day_from(today - _DAY, -_DAY)
    current = phases(day, schedule, kind)[-1]
    while True:
        day = trading_day_from(day + _DAY)
        for phase in phases(day, schedule, kind):
            if phase.starts > now:
                return current, phase
            current = phase


def expired_before(phase: Phase) -> date:
    """Series that expire before this date have had their last session.

    One dated a weekend or holiday last trades on the trading day before.
    """
    return trading_day_from(phase.day + _DAY) if phase.state == "closed" else phase.day
