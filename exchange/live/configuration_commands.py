"""Users' commands that also change the models: ``configure``, listing and ``session``.

Whatever carries a message that holds one of ``SAVED`` passes the whole message to ``submit``.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from exchange.engine.commands import AnyCommand, Configure, DelistSeries, ListSeries, SetSession
from exchange.engine.events import Rejected
from exchange.engine.settings import SettingsError
from exchange.live import configuration, gateway, journal, schedule
from exchange.live.clock import now_ms
from exchange.models import OptionClass

SAVED = frozenset({Configure, ListSeries, DelistSeries, SetSession})

_REASON = "Sent as a command"


def submit(symbol: str, commands: Sequence[AnyCommand], user: Any) -> gateway.Answer:
    """Like ``gateway.submit_sync``, keeping the models and the change log in step with the book."""
    answer = gateway.Answer(symbol, [], {})
    if commands and names_class(commands[0], symbol) and not _exists(symbol):
        answer, commands = _save(symbol, commands[0], user, is_new=True), commands[1:]
        if not _exists(symbol):
            why = Rejected(
                now_ms(), "not_configured", f"Command rejected: there is no class {symbol}"
            )
            answer.entries += [journal.Entry(journal.SET_ASIDE, one, [why]) for one in commands]
            return answer
    for saved, run in groupby(commands, lambda command: type(command) in SAVED):
        if saved:
            parts = [_save(symbol, command, user) for command in run]
        else:
            parts = [gateway.submit_sync(symbol, list(run))]
        for part in parts:
            answer.entries += part.entries
            answer.firm_seqs |= part.firm_seqs
    return answer


def names_class(command: AnyCommand, symbol: str) -> bool:
    """Such a command, first in its message, creates the class if need be, as in a scenario file."""
    return (
        isinstance(command, Configure)
        and isinstance(command.symbol, str)
        and command.symbol.upper() == symbol
    )


def _exists(symbol: str) -> bool:
    return symbol.isprintable() and OptionClass.objects.filter(pk=symbol).exists()


def _save(symbol: str, command: Any, user: Any, is_new: bool = False) -> gateway.Answer:
    try:
        if isinstance(command, SetSession):
            return schedule.set_session(symbol, command, user, _REASON)
        if is_new:
            saved = configuration.create_class(command.changes(), user, _REASON)
        elif isinstance(command, Configure):
            saved = configuration.update_class(symbol, command.changes(), user, _REASON)
        elif isinstance(command, ListSeries):
            saved = configuration.list_series(symbol, command.series, user, _REASON)
        else:
            saved = configuration.delist_series(symbol, command.series, user, _REASON)
    except SettingsError as error:
        field = next(iter(error.faults))
        message, rule = f"Settings rejected: {error}", error.rule_of(field)
        rejection = Rejected(now_ms(), "invalid_settings", message, rule=rule, field=field)
        return _refused(symbol, command, rejection)
    except configuration.SeriesError as error:
        rejection = Rejected(now_ms(), error.code, f"Command rejected: {error}")
        return _refused(symbol, command, rejection)
    if saved.answer is None:
        raise gateway.Unavailable(f"The change is saved, and waits for the book of {symbol}")
    return saved.answer


def _refused(symbol: str, command: AnyCommand, rejection: Rejected) -> gateway.Answer:
    """The rejection of a command that never reached the journal."""
    return gateway.Answer(symbol, [journal.Entry(journal.SET_ASIDE, command, [rejection])])
