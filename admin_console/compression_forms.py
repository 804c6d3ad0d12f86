"""Staff's forms for the compression service. The service itself judges what they hold."""

from typing import Any

from django import forms

from exchange.compression.rounds.certification import DECISIONS, HIGHEST
from exchange.compression.rounds.timetable import Times
from exchange.limits import MAX_REASON_LENGTH
from exchange.models import Firm, OptionClass


def _moment(label: str, help_text: str) -> forms.DateTimeField:
    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    return forms.DateTimeField(label=label, help_text=help_text, widget=widget)


class TimesForm(forms.Form):
    submit_by = _moment("Submission ends", "After the class's RTH close.")
    propose_by = _moment("Proposals out by", "A solve that runs later ends the round.")
    approve_by = _moment("Approval deadline", "At least 10 minutes after that.")
    clearing_cutoff = _moment("Clearing cut-off", "At least 2 minutes after that.")
    note = forms.CharField(label="Note to firms", required=False, max_length=MAX_REASON_LENGTH)

    @property
    def times(self) -> Times:
        return Times(*(self.cleaned_data[name] for name in Times._fields))


class AnnounceForm(TimesForm):
    option_class: Any = forms.ModelChoiceField(
        OptionClass.objects.filter(compression_enabled=True), label="Class", empty_label=None
    )
    field_order = ["option_class"]


class CancelForm(forms.Form):
    reason = forms.CharField(max_length=MAX_REASON_LENGTH)


class DecisionForm(forms.Form):
    firm: Any = forms.ModelChoiceField(Firm.objects.all())
    decision = forms.ChoiceField(choices=[(name, name) for name in DECISIONS])
    reason = forms.CharField(required=False, max_length=MAX_REASON_LENGTH)


class ServiceForm(forms.Form):
    test_constraints = forms.IntegerField(
        label="Risk constraints in a test",
        help_text="The fewest that a test round's list may have.",
        min_value=1,
        max_value=HIGHEST["test_constraints"],
    )
    time_limit_s = forms.IntegerField(
        label="Solver's time limit (seconds)",
        help_text="It then gives its best checked proposal, and the gap.",
        min_value=1,
        max_value=HIGHEST["time_limit_s"],
    )
