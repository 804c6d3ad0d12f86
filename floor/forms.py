from collections.abc import Iterable
from typing import Any

from django import forms


class CrossPermissionForm(forms.Form):
    """The other firm is typed, not chosen: a firm has no business listing the members."""

    initiator = forms.CharField(label="May be named by (EFID)", max_length=8)

    def __init__(self, efids: Iterable[str], data: Any = None) -> None:
        super().__init__(data)
        self.fields["contra"] = forms.ChoiceField(
            label="Your firm", choices=[(efid, efid) for efid in sorted(efids)]
        )
