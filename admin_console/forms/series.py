"""Three ways to name series: by their terms, by their symbols, or in a quote table."""

import datetime
import re
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from admin_console.forms.base import reason_field
from exchange.engine.symbols import Contract, format_symbol, parse_symbol
from exchange.files.chains import Chain, read_chain, rolled_forward
from exchange.files.errors import FileError, shown
from exchange.files.limits import MAX_FILE_BYTES

MAX_STRIKES = 5_000

_STRIKE = r"([0-9]{1,5}(?:\.[0-9]{1,3})?)"
_RANGE = re.compile(
    rf"(?<![^\s,;]){_STRIKE}\s*(?:to|-)\s*{_STRIKE}\s*(?:by|/)\s*{_STRIKE}(?![^\s,;])",
    re.IGNORECASE,
)
_PADDING = re.compile(r"(?<![A-Za-z0-9])([A-Za-z][A-Za-z0-9]{0,5}) +(?=[0-9]{6}[CPcp])")


class TermsForm(forms.Form):
    root = forms.RegexField(
        r"^[A-Za-z][A-Za-z0-9]{0,5}\Z",
        strip=True,
        error_messages={"invalid": "A root is 1 to 6 letters or digits, a letter first."},
    )
    expiry = forms.DateField(widget=forms.DateInput({"type": "date"}))
    rights = forms.ChoiceField(
        label="Calls or puts", choices=[("CP", "Both"), ("C", "Calls"), ("P", "Puts")]
    )
    strikes = forms.CharField(
        max_length=20_000, help_text="Strikes and ranges: 95, 97.5, 100 to 150 by 5"
    )
    reason = reason_field(required=False)

    def clean_expiry(self) -> datetime.date:
        expiry: datetime.date = self.cleaned_data["expiry"]
        if not 2000 <= expiry.year <= 2099:
            raise forms.ValidationError("A series symbol holds the years 2000 to 2099.")
        return expiry

    def clean_strikes(self) -> list[int]:
        text = self.cleaned_data["strikes"]
        if re.search("[0-9],[0-9]", text):
            raise forms.ValidationError(
                "A comma between digits is ambiguous. Write 6000 and 97.5, with a space between."
            )
        found: set[int] = set()
        for match in _RANGE.finditer(text):
            low, high, step = map(_mills, match.groups())
            if low > high:
                raise forms.ValidationError(f"{shown(match[0])} must run from low to high.")
            found.update(range(low, high + 1, step)[: MAX_STRIKES + 1])
            if len(found) > MAX_STRIKES:
                break
        for word in re.findall(r"[^\s,;]+", _RANGE.sub(" ", text)):
            if not re.fullmatch(_STRIKE, word):
                raise forms.ValidationError(
                    f"{shown(word)} is not a strike such as 97.5, or a range like 90 to 110 by 5."
                )
            found.add(_mills(word))
        if not 1 <= len(found) <= MAX_STRIKES:
            raise forms.ValidationError(f"Give 1 to {MAX_STRIKES:,} strikes at a time.")
        return sorted(found)

    def series(self) -> list[str]:
        terms = self.cleaned_data
        return [
            format_symbol(Contract(terms["root"].upper(), terms["expiry"], right == "P", strike))
            for strike in terms["strikes"]
            for right in terms["rights"]
        ]


def _mills(text: str) -> int:
    if not (mills := int(Decimal(text) * 1000)):
        raise forms.ValidationError("A strike, or a step between strikes, must be above zero.")
    return mills


class SymbolsForm(forms.Form):
    symbols = forms.CharField(
        widget=forms.Textarea({"rows": 4, "spellcheck": "false", "class": "mono"}),
        help_text="OSI symbols such as SPXW270115C06000000, on separate lines or between commas.",
    )
    reason = reason_field(required=False)

    def clean_symbols(self) -> list[str]:
        found = []
        for number, line in enumerate(self.cleaned_data["symbols"].splitlines(), 1):
            for word in re.findall(r"[^\s,;]+", _PADDING.sub(r"\1", line)):
                try:
                    found.append(format_symbol(parse_symbol(word[:40])))
                except ValueError as error:
                    raise forms.ValidationError(f"Line {number}: {error}.") from None
        return found

    def series(self) -> list[str]:
        return list(self.cleaned_data["symbols"])


class UploadForm(forms.Form):
    """``symbol`` is the class to list in, or None for the one that the file names."""

    file = forms.FileField(
        label="Quote table",
        help_text="As Cboe's delayed-quotes page saves it, or a spreadsheet's copy. "
        f"At most {MAX_FILE_BYTES // 2**20} MB.",
    )
    roll = forms.BooleanField(
        label="Move an old file's expiries forward",
        required=False,
        help_text="By whole weeks, as if it were saved this week. The symbols change with them.",
    )
    away = forms.BooleanField(
        label="Take its bids and offers as the away markets",
        required=False,
        help_text="A series needs an offer, here or away, before it can open.",
    )
    any_underlying = forms.BooleanField(
        label="List it here even if it is another underlying's", required=False
    )
    reason = reason_field(required=False)

    def __init__(self, symbol: str | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.symbol = symbol

    def clean_file(self) -> Chain:
        upload = self.cleaned_data["file"]
        try:
            # One byte past the limit is enough for the reader to refuse it.
            return read_chain(upload.read(MAX_FILE_BYTES + 1), upload.name)
        except FileError as error:
            raise forms.ValidationError(str(error).removesuffix(".") + ".") from None

    def clean(self) -> None:
        chain = self.cleaned_data.get("file")
        if chain and self.symbol and not self.cleaned_data["any_underlying"]:
            mistake = f"This is a quote table of {chain.symbol}, and the class is {self.symbol}."
            if chain.symbol != self.symbol:
                self.add_error("file", mistake)

    def chain(self) -> Chain:
        chain: Chain = self.cleaned_data["file"]
        return rolled_forward(chain, timezone.localdate()) if self.cleaned_data["roll"] else chain
