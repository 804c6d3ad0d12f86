"""What the console's views share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from admin_console.books import Outcome
from exchange.live import gateway
from exchange.models import OptionClass

PAGE_SIZE = 50


class Page(NamedTuple):
    rows: list[Any]
    older: int | None


def find_class(symbol: str) -> OptionClass:
    return get_object_or_404(OptionClass, pk=symbol)


def class_symbols() -> list[str]:
    return list(OptionClass.objects.values_list("symbol", flat=True))


def class_page(
    request: HttpRequest, option_class: OptionClass, name: str, tab: str = "", **context: Any
) -> HttpResponse:
    """A page in a class's frame. ``tab`` is the route that its links to other classes take."""
    frame = {
        "option_class": option_class,
        "symbol": option_class.symbol,
        "symbols": class_symbols(),
        "tab": f"console:{tab or name}",
    }
    return render(request, f"console/{name}.html", frame | context)


def whole_number(request: HttpRequest, name: str) -> int:
    """A number in the address, or zero where there is none."""
    text = request.GET.get(name, "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 16 else 0


def query_text(request: HttpRequest, name: str) -> str:
    """Text in the address, without the one character that PostgreSQL cannot be asked for."""
    return request.GET.get(name, "").replace("\0", "").strip()[:150]


def newest(request: HttpRequest, rows: QuerySet[Any], key: str = "id") -> Page:
    """A page of rows, newest first. Paging by key keeps its place while new rows arrive."""
    if before := whole_number(request, "before"):
        rows = rows.filter(**{f"{key}__lt": before})
    found = list(rows.order_by(f"-{key}")[: PAGE_SIZE + 1])
    older = getattr(found[PAGE_SIZE - 1], key) if len(found) > PAGE_SIZE else None
    return Page(found[:PAGE_SIZE], older)


def posted(request: HttpRequest, action: str | None = None) -> Any:
    """What was posted, if anything was. ``action`` picks one of a page's several forms."""
    mine = request.method == "POST" and action in (None, request.POST.get("action"))
    return request.POST if mine else None


@contextmanager
def refusals_shown(form: forms.Form) -> Iterator[None]:
    """Put a service's refusal beside the field that it names."""
    try:
        yield
    except ValidationError as error:
        for name, reasons in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, ValidationError(reasons))


def report(request: HttpRequest, symbol: str, act: Callable[[], Outcome]) -> bool:
    """Do something to a book, and have the next page say how it went."""
    try:
        outcome = act()
    except gateway.Unavailable:
        doubt = "so this may or may not have taken effect. Check, and try again."
        outcome = Outcome(False, f"The book of {symbol} did not answer, {doubt}")
    tell(request, outcome)
    return outcome.done


def tell(request: HttpRequest, outcome: Outcome) -> None:
    (messages.success if outcome.done else messages.error)(request, outcome.message)
