"""A stretch of time, as the journal entries that were recorded in it."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

from exchange.engine.core import Engine
from exchange.live import journal, replay
from exchange.models import JournalBlock
from exchange.study import past

MAX_COMMANDS = 5_000_000


class PeriodError(Exception):
    """One sentence that says why the period cannot be studied."""


@dataclass(frozen=True)
class Period:
    """The times are those of its first and last commands."""

    symbol: str
    first_entry: int
    last_entry: int
    from_ms: int
    to_ms: int

    @property
    def commands(self) -> int:
        return self.last_entry - self.first_entry + 1

    def settings(self) -> dict[str, Any]:
        """The class's settings as the period began."""
        try:
            return past.ask(self.symbol, self.first_entry, _settings, dict[str, Any])
        except replay.ReplayDiffers as error:
            raise PeriodError(unreplayable(error)) from None
        except (past.OutOfReach, past.Busy) as error:
            raise PeriodError(f"The period's settings cannot be read: {error}.") from None


def _settings(engine: Engine) -> dict[str, Any]:
    return engine.market.rules.settings


def unreplayable(error: Exception) -> str:
    return f"The journal does not replay as it was recorded ({error}). Choose a later period."


def find(symbol: str, from_ms: int | None, to_ms: int | None) -> Period:
    """The commands from ``from_ms`` up to, and not at, ``to_ms``. None is the journal's own end."""
    last = journal.last_seq(symbol)
    try:
        # The first entry creates the class, which has no settings to change until then.
        first = max(2, _first_at(symbol, from_ms or 0, last))
        if to_ms is not None:
            last = _first_at(symbol, to_ms, last) - 1
        if last < first:
            raise PeriodError(f"{symbol} recorded no commands in that period.")
        period = Period(symbol, first, last, _time_of(symbol, first), _time_of(symbol, last))
    except journal.JournalDamaged as error:
        raise PeriodError(unreplayable(error)) from None
    if period.commands > MAX_COMMANDS:
        raise PeriodError(
            f"That period holds {period.commands:,} commands, and a study may replay at most"
            f" {MAX_COMMANDS:,}. Choose a shorter one."
        )
    return period


def _first_at(symbol: str, at_ms: int, last: int) -> int:
    """The first entry at or after a time. Batches are indexed by number, so this halves those."""
    batches = JournalBlock.objects.filter(symbol=symbol).order_by("-first_seq")

    def ends_at_ms(seq: int) -> int:
        return batches.filter(first_seq__lte=seq).values_list("at_ms", flat=True).first() or 0

    start = bisect_left(range(1, last + 1), at_ms, key=ends_at_ms)
    later = (e.seq for e in journal.entries(symbol, start, last) if (e.command.at_ms or 0) >= at_ms)
    return next(later, last + 1)


def _time_of(symbol: str, seq: int) -> int:
    return next(journal.entries(symbol, seq - 1, seq)).command.at_ms or 0
