"""What the console's forms share."""

from django import forms


def reason_field(required: bool = True) -> forms.CharField:
    return forms.CharField(
        label="Reason" if required else "Reason (optional)",
        required=required,
        max_length=500,
        widget=forms.TextInput({"placeholder": "For the change log", "autocomplete": "off"}),
        error_messages={"required": "Give a reason: it is kept in the change log."},
    )


def text_field(label: str, help_text: str = "", mode: str = "text") -> forms.CharField:
    """Text that may be empty, for a service or the engine to judge."""
    widget = forms.TextInput({"inputmode": mode, "autocomplete": "off", "spellcheck": "false"})
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)
