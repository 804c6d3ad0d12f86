"""Sessions, halts, away markets and risk limits."""

import datetime
import re
from decimal import Decimal
from typing import Any, get_args

import msgspec
from django import forms
from django.utils import timezone

from admin_console import words
from admin_console.actions import OPENING_ACTIONS
from admin_console.forms.base import reason_field, text_field
from admin_console.forms.widgets import LimitsInput
from exchange.engine.commands import (
    MAX_RISK_LIMITS,
    PRICE_PATTERN,
    RiskLimit,
    SessionState,
)
from exchange.engine.prices import FRACTIONAL, cents, dollars_or_none
from exchange.engine.symbols import compact

_LIMIT = re.compile(r"\$?([0-9]{1,13}|[0-9]{1,3}(,[0-9]{3}){1,3})")
_SECONDS = re.compile(r"[0-9]{1,5}(\.[0-9]{0,3})?|\.[0-9]{1,3}")


class ReasonForm(forms.Form):
    reason = reason_field(required=False)


class SessionForm(ReasonForm):
    state = forms.ChoiceField(choices=[(state, state) for state in get_args(SessionState)])
    closes_at = forms.TimeField(
        label="RTH closes at (optional)",
        required=False,
        widget=forms.TimeInput({"type": "time"}),
        help_text="New York time. On-close orders go by it.",
    )

    def closes_at_ms(self) -> int | None:
        """The next time that New York's clock reads what was typed."""
        if self.cleaned_data["closes_at"] is None:
            return None
        now = timezone.localtime()
        close = datetime.datetime.combine(now, self.cleaned_data["closes_at"], now.tzinfo)
        return int((close + datetime.timedelta(days=close <= now)).timestamp()) * 1000


class SteerForm(ReasonForm):
    action = forms.ChoiceField(choices=[(action, action) for action in OPENING_ACTIONS])
    series = forms.CharField(required=False, max_length=32)

    def clean_series(self) -> str | None:
        return compact(self.cleaned_data["series"]) or None


class AwayForm(ReasonForm):
    bid = text_field("Away bid", mode="decimal")
    ask = text_field("Away offer", mode="decimal")

    def clean_bid(self) -> str | None:
        return _price(self.cleaned_data["bid"])

    def clean_ask(self) -> str | None:
        return _price(self.cleaned_data["ask"])


def _price(text: str) -> str | None:
    if text and (re.match(PRICE_PATTERN, text) is None or cents(text) == FRACTIONAL):
        raise forms.ValidationError("Give a price in whole cents, such as 1.05, or leave it empty.")
    return dollars_or_none(cents(text or "0"))


class LimitsForm(ReasonForm):
    """``seen`` is the limits as the page showed them: the firm may be changing them too."""

    limits = forms.Field(widget=LimitsInput, required=False, label="Limits")
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, symbol: str, current: list[dict[str, Any]], data: Any = None) -> None:
        rows = [[row["measure"], str(row["limit"]), _seconds(row)] for row in current]
        seen = ";".join(map(",".join, rows))
        self.overtaken = data is not None and data.get(f"{symbol}-seen", "") != seen
        if self.overtaken:
            data = data.copy()
            data[f"{symbol}-seen"] = seen
        super().__init__(data, initial={"limits": rows, "seen": seen}, prefix=symbol)

    def clean_limits(self) -> list[RiskLimit]:
        rows = self.cleaned_data["limits"] or []
        if len(rows) > MAX_RISK_LIMITS:
            raise forms.ValidationError(f"A firm has at most {MAX_RISK_LIMITS} limits in a class.")
        limits = []
        for number, row in enumerate(rows, 1):
            try:
                limits.append(_limit(*row))
            except ValueError as error:
                raise forms.ValidationError(f"Row {number}: {error}.") from None
        return limits

    def clean(self) -> None:
        if self.overtaken:
            raise forms.ValidationError(
                "These limits were changed while you were editing; those in force are shown "
                "above. Save again to replace them with yours."
            )


def _seconds(limit: dict[str, Any]) -> str:
    return f"{limit['interval_ms'] / 1000:.8g}" if limit.get("interval_ms") else ""


def _limit(measure: str, limit: str, seconds: str) -> RiskLimit:
    if measure not in words.MEASURES:
        raise ValueError("choose what is counted")
    if not _LIMIT.fullmatch(limit) or not (whole := int(re.sub("[$,]", "", limit))):
        raise ValueError("the limit must be a whole number above zero")
    if seconds and not (_SECONDS.fullmatch(seconds) and 0 < Decimal(seconds) <= 86_400):
        raise ValueError("the interval must be 0.001 to 86400 seconds, or empty for the day")
    interval_ms = int(Decimal(seconds) * 1000) if seconds else None
    row = {"measure": measure, "limit": whole, "interval_ms": interval_ms}
    return msgspec.convert(row, RiskLimit)
