"""A class's settings as a form. The engine's own rules decide what is valid."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core import signing
from django.http import QueryDict

from admin_console import words
from admin_console.differences import TABLES, merged
from admin_console.forms import widgets
from admin_console.forms.base import reason_field, text_field
from exchange.engine.settings import DEFAULTS, SettingsError, revise
from exchange.live.configuration import OWN_SETTINGS
from exchange.models import Firm, Schedule

_SALT = "console.settings"
_WHOLE = re.compile(r"[0-9]{1,18}|[0-9]{1,3}(,[0-9]{3}){1,5}")
_OVERLAY_NAME = re.compile(rf"\b({'|'.join(words.OVERLAYS)})\b")


class StructuredField(forms.Field):
    def __init__(self, widget: widgets.Structured, help_text: str) -> None:
        super().__init__(widget=widget, help_text=help_text, required=False)


class WholeField(forms.CharField):
    """A whole number. Anything else goes on as text, for the engine to refuse with its range."""

    def __init__(self, help_text: str = "") -> None:
        widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off"})
        super().__init__(widget=widget, help_text=help_text, required=False)

    def clean(self, value: Any) -> int | str:
        text: str = super().clean(value)
        return int(text.replace(",", "")) if _WHOLE.fullmatch(text) else text


def _choice(choices: Mapping[str, Any], help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(choices=list(choices.items()), help_text=help_text)


class SettingsForm(forms.Form):
    """Edits the settings that a subclass has fields for.

    The page carries the values it was opened with, signed, as ``seen``. Set against what was
    typed they give this editor's changes; set against the class, other people's.
    """

    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = reason_field()

    def __init__(self, current: Mapping[str, Any], data: QueryDict | None = None) -> None:
        super().__init__(data, initial=dict(current))
        self.current = current
        self.names = [name for name in self.fields if name in words.SETTINGS]
        for name in self.names:
            self.fields[name].label = words.SETTINGS[name]
        self.initial["seen"] = self._signed(current)
        self.seen_settings: dict[str, Any] = {}
        self.changes: dict[str, Any] = {}

    def clean(self) -> None:
        try:
            self.seen_settings = signing.loads(self.cleaned_data.get("seen", ""), salt=_SALT)
        except signing.BadSignature:
            raise forms.ValidationError("This page is out of date. Reload it.") from None
        typed = {name: self.cleaned_data[name] for name in self.names if name in self.cleaned_data}
        proposed = {**self.current, **typed}
        try:
            proposed |= revise(None, {k: v for k, v in proposed.items() if k not in OWN_SETTINGS})
        except SettingsError as error:
            self.add_faults(error)
        else:
            seen = self.seen_settings
            self.changes = {
                k: proposed[k] for k in typed if k not in seen or proposed[k] != seen[k]
            }

    def add_faults(self, error: SettingsError) -> None:
        for name, reason in error.faults.items():
            if name in TABLES and self.cleaned_data.get(name) == []:
                reason = "give at least one row"
            elif name == "overlays":
                reason = _OVERLAY_NAME.sub(lambda match: words.OVERLAYS[match[1]], reason)
            if name not in self.names:
                self.add_error(None, f"{words.in_words(name)}: {reason}.")
            elif name not in self.errors:
                self.add_error(name, words.sentence(reason))

    def rebased(self, current: Mapping[str, Any]) -> "SettingsForm":
        """A form on the class as it is now, which still holds what this editor typed."""
        form = type(self)(current)
        form.initial["reason"] = self.cleaned_data["reason"]
        for name, mine in self.changes.items():
            form.initial[name] = merged(name, self.seen_settings[name], mine, current[name])
        return form

    def _signed(self, settings: Mapping[str, Any]) -> str:
        shown = {name: settings[name] for name in self.names if name in settings}
        return signing.dumps(shown, salt=_SALT, compress=True)


class OpeningTablesForm(SettingsForm):
    max_composite_width = StructuredField(
        widgets.TableInput("Width"), "The widest market that opens, by Composite Bid."
    )
    opening_collar = StructuredField(
        widgets.TableInput("Width"), "Around the midpoint, by Composite Bid."
    )


class ClassForm(OpeningTablesForm):
    kind = _choice(words.KINDS, "An index class has no forced opening.")
    ticks = _choice(words.TICKS, "Where there are two steps, the second starts at 3.00.")
    schedule = _choice(dict(Schedule.choices), "In New York time, with holidays and early closes.")
    algorithm = _choice(words.ALGORITHMS, "Shares out what the overlays leave.")
    overlays = StructuredField(
        widgets.OverlaysInput(),
        "Ticked overlays run from the top at each price. Priority Customer goes ahead of the rest.",
    )
    small_order_size = WholeField("The small-order overlay takes orders up to this size.")
    appointments = StructuredField(
        widgets.AppointmentsInput(),
        "Only appointed firms may quote. A new EFID makes a new firm.",
    )
    opening_update_ms = WholeField("How often a queuing series' figures are published.")
    drill_buffer = StructuredField(
        widgets.TableInput("Buffer"), "How far each iteration moves, by reference price."
    )
    drill_period_ms = WholeField("At most 3,000.")
    fat_finger = StructuredField(
        widgets.TableInput("Amount", DEFAULTS["fat_finger"]),
        "How far through the NBBO a limit may be, by limit price: dollars, or a share such as 4%.",
    )
    market_width = StructuredField(
        widgets.BandInput(DEFAULTS["market_width"]),
        "The widest NBBO that takes a market order, as a share of its midpoint.",
    )
    quote_fat_finger = StructuredField(
        widgets.BandInput(DEFAULTS["quote_fat_finger"]),
        "How far through the NBBO a quote may be, as a share of that price.",
    )
    max_order_size = WholeField("Contracts.")
    max_price = text_field("", "Where a buy drill-through stops.", "decimal")
    max_open_orders = WholeField()
    aim_enabled = forms.BooleanField(required=False)
    aim_period_ms = WholeField("100 to 3,000.")
    aim_shows_price = forms.BooleanField(required=False)
    sam_enabled = forms.BooleanField(required=False)
    sam_period_ms = WholeField("100 to 3,000.")
    sam_min_size = WholeField("Contracts.")
    auction_increment = text_field("", "The price step in both auctions.", "decimal")

    def clean_appointments(self) -> list[dict[str, Any]]:
        """An unknown EFID becomes a firm, so one that is only in the wrong case must not pass."""
        rows: list[dict[str, Any]] = self.cleaned_data["appointments"]
        known = set(Firm.objects.values_list("efid", flat=True))
        by_upper = {efid.upper(): efid for efid in known}
        for number, row in enumerate(rows, 1):
            if row["efid"] not in known and (meant := by_upper.get(row["efid"].upper())):
                raise forms.ValidationError(
                    f"Row {number}: there is no firm {row['efid']}, but there is a firm {meant}."
                )
        return rows


class EditClassForm(ClassForm):
    compression_enabled = forms.BooleanField(
        required=False, help_text="Lets staff announce rounds under Rule 6.10."
    )


class NewClassForm(ClassForm):
    symbol = text_field("", "1 to 8 letters or digits. It cannot be changed.")
    reason = reason_field(required=False)


class ForcedOpeningForm(forms.Form):
    forced_open_ms = WholeField("From the trigger. Not for index classes.")
    reason = reason_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["forced_open_ms"].label = "Period (ms)"
