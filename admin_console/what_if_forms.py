"""Choosing a what-if study's period, and the settings to try."""

import datetime
from typing import Any

from django import forms

from admin_console.forms.settings import ClassForm, WholeField
from admin_console.views.common import class_symbols
from exchange.live.clock import now_ms
from exchange.study import periods

_RECENT = {"5": "The last 5 minutes", "60": "The last hour", "1440": "The last 24 hours"}


def _moment(label: str) -> forms.DateTimeField:
    widget = forms.DateTimeInput({"type": "datetime-local", "step": 1})
    return forms.DateTimeField(label=label, required=False, widget=widget)


class PeriodForm(forms.Form):
    symbol = forms.ChoiceField(label="Class")
    period = forms.ChoiceField(
        choices=[*_RECENT.items(), ("all", "All that is recorded"), ("between", "Between…")]
    )
    start = _moment("From (New York)")
    end = _moment("Until (New York)")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["symbol"]
        field.choices = [(symbol, symbol) for symbol in class_symbols()]

    def clean(self) -> None:
        asked = self.cleaned_data
        if self.errors:
            return
        from_ms = to_ms = None
        if asked["period"] in _RECENT:
            from_ms = now_ms() - int(asked["period"]) * 60_000
        elif asked["period"] == "between":
            from_ms, to_ms = _ms(asked["start"]), _ms(asked["end"])
            if from_ms is not None and to_ms is not None and to_ms <= from_ms:
                self.add_error("end", "It must be later than the start.")
                return
        try:
            asked["found"] = periods.find(asked["symbol"], from_ms, to_ms)
        except periods.PeriodError as error:
            self.add_error(None, str(error))


def _ms(moment: datetime.datetime | None) -> int | None:
    return None if moment is None else round(moment.timestamp() * 1000)


class WhatIfForm(ClassForm):
    """Every setting that the engine has. Nothing is saved, so no reason is asked for."""

    reason = None  # type: ignore[assignment]
    schedule = None  # type: ignore[assignment]
    forced_open_ms = WholeField("Counted from the trigger. Equity and ETP classes only.")

    _GROUPS = {
        "Priority": ["algorithm small_order_size", "overlays", "appointments"],
        "Opening": [
            "max_composite_width",
            "opening_collar",
            "kind forced_open_ms opening_update_ms",
        ],
        "Drill-through": ["drill_buffer", "drill_period_ms max_price"],
        "Entry checks": [
            "fat_finger",
            "market_width quote_fat_finger",
            "ticks max_order_size max_open_orders",
        ],
        "Auctions": [
            "aim_enabled aim_period_ms aim_shows_price",
            "sam_enabled sam_period_ms sam_min_size",
            "auction_increment",
        ],
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["appointments"].help_text = "Only appointed firms may quote."

    def groups(self) -> list[tuple[str, list[list[forms.BoundField]]]]:
        """Each group's title, and its columns of fields."""
        return [
            (title, [[self[name] for name in column.split()] for column in columns])
            for title, columns in self._GROUPS.items()
        ]
