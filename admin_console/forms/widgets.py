"""Inputs for the settings that are more than one value.

Each reads what was typed into the shape that the engine takes, and judges nothing: a value that
is wrong goes on to the engine, whose refusal names the fault.
"""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.safestring import SafeString

from admin_console import words


def typed_rows(data: Any, name: str, *columns: str) -> list[list[str]]:
    """The rows of inputs called ``name-column``."""
    cells = (data.getlist(f"{name}-{column}") for column in columns)
    return [[cell.strip() for cell in row] for row in zip_longest(*cells, fillvalue="")]


class Structured(forms.Widget):
    use_fieldset = True

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        # The default renderer does not look among the pages' templates.
        return super().render(name, value, attrs, TemplatesSetting())

    def format_value(self, value: Any) -> Any:
        return value

    def id_for_label(self, id_: str) -> str:
        return ""

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "label": words.in_words(name)}


class TableInput(Structured):
    """Rows of a price and an amount. One that may be off has a switch."""

    template_name = "console/widgets/table.html"

    def __init__(self, amount: str, when_switched_on: list[list[str]] | None = None) -> None:
        super().__init__()
        self.amount = amount
        self.when_switched_on = when_switched_on

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if self.when_switched_on and f"{name}-on" not in data:
            return None
        return [row for row in typed_rows(data, name, "from", "amount") if any(row)]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return {
            **super().get_context(name, value, attrs),
            "amount": self.amount,
            "has_switch": bool(self.when_switched_on),
            "rows": self.when_switched_on if value is None else value,
        }


class BandInput(Structured):
    """A percentage held between two amounts, with a switch."""

    template_name = "console/widgets/band.html"

    def __init__(self, when_switched_on: dict[str, str]) -> None:
        super().__init__()
        self.when_switched_on = when_switched_on

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if f"{name}-on" not in data:
            return None
        band = {part: data.get(f"{name}-{part}", "").strip() for part in self.when_switched_on}
        return {**band, "percent": band["percent"].removesuffix("%")}

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "band": value or self.when_switched_on}


class OverlaysInput(Structured):
    """Every overlay in one list. A browser sends the ticked ones in the order they stand."""

    template_name = "console/widgets/overlays.html"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return data.getlist(name)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        in_use = [overlay for overlay in value or [] if overlay in words.OVERLAYS]
        overlays = [
            {"name": overlay, "label": words.OVERLAYS[overlay], "in_use": overlay in in_use}
            for overlay in dict.fromkeys([*in_use, *words.OVERLAYS])
        ]
        return {**super().get_context(name, value, attrs), "overlays": overlays}


class AppointmentsInput(Structured):
    template_name = "console/widgets/appointments.html"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        return [
            {"efid": efid, "role": role, "on_floor": floor == "on"}
            for efid, role, floor in typed_rows(data, name, "efid", "role", "floor")
            if efid
        ]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "roles": words.ROLES}


class LimitsInput(Structured):
    """A firm's risk limits in one class, as rows of measure, limit and interval in seconds."""

    template_name = "console/widgets/limits.html"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        return [
            row for row in typed_rows(data, name, "measure", "limit", "seconds") if any(row[1:])
        ]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "measures": words.MEASURES}
