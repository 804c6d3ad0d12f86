"""Saving a settings form without overwriting a colleague unawares."""

from dataclasses import dataclass
from typing import Any

from admin_console.differences import Difference, differences
from admin_console.forms.settings import SettingsForm
from exchange.engine.settings import SettingsError
from exchange.live import configuration
from exchange.models import ChangeLog, OptionClass, Subject

_LOG_ROWS_SEARCHED = 50


@dataclass(frozen=True)
class Overtaken:
    """What others saved while the form was open. ``clashes`` are settings that both changed."""

    form: SettingsForm
    differences: list[Difference]
    clashes: set[str]
    entries: list[ChangeLog]


def save(symbol: str, form: SettingsForm, user: Any) -> configuration.Saved | Overtaken | None:
    """Save what the editor changed, unless a setting on the form has moved since they saw it.

    None means that the form has errors to show.
    """
    while form.is_valid():
        option_class = OptionClass.objects.get(pk=symbol)
        current = configuration.describe(option_class)
        theirs = differences(form.seen_settings, {name: current[name] for name in form.names})
        if theirs:
            names = {difference.name for difference in theirs}
            clashes = names & form.changes.keys()
            return Overtaken(form.rebased(current), theirs, clashes, _last_changes(symbol, names))
        if not form.changes:
            form.add_error(None, "No setting was changed.")
            break
        try:
            reason = form.cleaned_data["reason"]
            return configuration.update_class(
                symbol, form.changes, user, reason, option_class.revision
            )
        except SettingsError as error:
            form.add_faults(error)
        except configuration.Conflict:
            continue  # Somebody saved in the last instant: look again at what they changed.
    return None


def announce(saved: configuration.Saved) -> str:
    symbol = saved.option_class.symbol
    if saved.applied:
        return f"Saved. The change is live in {symbol}."
    return f"Saved. The book of {symbol} is not answering, and will apply the change when it does."


def _last_changes(symbol: str, names: set[str]) -> list[ChangeLog]:
    """The log rows that gave these settings their present values."""
    entries, wanted = [], set(names)
    for entry in ChangeLog.objects.filter(subject=Subject.CLASS, target=symbol)[
        :_LOG_ROWS_SEARCHED
    ]:
        if wanted & entry.after.keys():
            wanted -= entry.after.keys()
            entries.append(entry)
    return entries
