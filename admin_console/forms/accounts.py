"""Firms and users. The accounts service judges what is typed."""

from typing import Any

from django import forms
from django.contrib.auth.models import User

from admin_console.forms.base import reason_field
from exchange.models import Firm


def firm_choices() -> list[tuple[str, str]]:
    firms = Firm.objects.values_list("efid", "name")
    return [(efid, f"{efid} · {name}" if name else efid) for efid, name in firms]


class AccountForm(forms.Form):
    """Saves only what its editor changed, so that a page left open undoes nobody else's work."""

    editable: tuple[str, ...] = ()
    seen = forms.JSONField(widget=forms.HiddenInput, required=False)
    reason = reason_field(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, "seen": self.initial}

    def changes(self) -> dict[str, Any]:
        seen = self.cleaned_data["seen"]
        seen = seen if isinstance(seen, dict) else {}
        typed = {name: self.cleaned_data[name] for name in self.editable}
        return {name: value for name, value in typed.items() if value != seen.get(name)}


class FirmForm(AccountForm):
    editable = ("name", "clearing_firm")
    name = forms.CharField(max_length=100, required=False)
    clearing_firm = forms.ChoiceField(
        required=False, help_text="It receives this firm's compression reports."
    )

    def __init__(self, firms: list[tuple[str, str]], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer(self.fields["clearing_firm"], [("", "None"), *firms])


class NewFirmForm(FirmForm):
    efid = forms.CharField(label="EFID", help_text="1 to 8 letters or digits.")

    def clean_efid(self) -> str:
        efid: str = self.cleaned_data["efid"]
        if known := Firm.objects.filter(efid__iexact=efid).first():
            raise forms.ValidationError(f"There is already a firm {known.efid}.")
        return efid


class PermissionForm(forms.Form):
    initiator = forms.ChoiceField(label="Initiating firm")

    def __init__(self, firms: list[tuple[str, str]], *args: Any) -> None:
        super().__init__(*args)
        _offer(self.fields["initiator"], firms)


class UserForm(AccountForm):
    editable = ("efids", "is_staff", "is_floor_broker", "is_active")
    efids = forms.MultipleChoiceField(
        label="Trades for",
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
    )
    is_staff = forms.BooleanField(
        label="Staff",
        required=False,
        help_text="Uses this console, and may see and cancel any firm's orders.",
    )
    is_floor_broker = forms.BooleanField(
        label="Floor broker", required=False, help_text="Works the PAR queue."
    )
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        initial=True,
        help_text="Switched off, the user's login, tokens and sockets stop at once.",
    )
    password = forms.CharField(
        label="New password",
        required=False,
        strip=False,
        max_length=200,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Leave it empty to keep the present one.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer(self.fields["efids"], firm_choices())

    def clean_efids(self) -> list[str]:
        return sorted(self.cleaned_data["efids"])

    def changes(self) -> dict[str, Any]:
        return {**super().changes(), "password": self.cleaned_data["password"] or None}


class NewUserForm(UserForm):
    username = forms.CharField(max_length=150, widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].label = "Password"
        self.fields["password"].help_text = "Leave it empty for a program that uses only tokens."

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if known := User.objects.filter(username__iexact=username).first():
            raise forms.ValidationError(f"There is already a user {known.username}.")
        return username


def _offer(field: forms.Field, choices: list[tuple[str, str]]) -> None:
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices
