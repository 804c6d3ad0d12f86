"""Listing and delisting series."""

import datetime
import re
from contextlib import suppress
from decimal import Decimal

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from admin_console import actions, words
from admin_console.books import Outcome
from admin_console.forms.market import ReasonForm
from admin_console.forms.series import SymbolsForm, TermsForm, UploadForm
from admin_console.guard import staff_only
from admin_console.views.common import class_page, find_class, posted, query_text, report
from exchange.engine.settings import SettingsError
from exchange.engine.symbols import compact
from exchange.files.chains import Chain
from exchange.live import configuration
from exchange.models import OptionClass

SERIES_ON_A_PAGE = 200


@staff_only
def series(request: HttpRequest, symbol: str) -> HttpResponse:
    option_class = find_class(symbol)
    form = ReasonForm(posted(request))
    if form.is_valid():
        _delist(request, option_class, form.cleaned_data["reason"])
        return redirect(request.get_full_path())
    search = query_text(request, "q")
    if search and configuration.class_of(search) == symbol:
        return redirect("console:book", symbol, compact(search))

    counted = option_class.series.values_list("expiry").annotate(Count("pk")).order_by("expiry")
    expiries = {expiry.isoformat(): (expiry, count) for expiry, count in counted}
    today = timezone.localdate()
    coming = [name for name, (expiry, _) in expiries.items() if expiry >= today]
    asked = query_text(request, "expiry")
    chosen = asked if asked in expiries else next(iter(coming or expiries), None)
    found = option_class.series.filter(expiry=chosen) if chosen else option_class.series.none()
    if re.fullmatch(r"[0-9]{1,5}(\.[0-9]{1,3})?", search):
        found = found.filter(strike_mills=int(Decimal(search) * 1000))
    elif search:
        found = found.filter(symbol__contains=compact(search))
    pages = Paginator(found.order_by("strike_mills", "is_put", "root"), SERIES_ON_A_PAGE)
    return class_page(
        request,
        option_class,
        "series",
        expiries=expiries,
        chosen=chosen,
        expired=sum(count for expiry, count in expiries.values() if expiry < today),
        page=pages.get_page(request.GET.get("page")),
        q=search,
        form=form,
    )


def _delist(request: HttpRequest, option_class: OptionClass, reason: str) -> None:
    listed = option_class.series.values_list("symbol", flat=True)
    names = request.POST.getlist("series")
    if "expired" in request.POST:
        names = list(listed.filter(expiry__lt=timezone.localdate()))
    elif "expiry" in request.POST:
        try:
            names = list(listed.filter(expiry=datetime.date.fromisoformat(request.POST["expiry"])))
        except ValueError:
            names = []
    if not names:
        messages.error(request, "Nothing was delisted: tick the series first.")
        return
    saved = configuration.delist_series(option_class.symbol, names, request.user, reason)
    messages.success(request, f"Delisted {saved.series_count:,} series.{_pending(saved)}")


@staff_only
def list_series(request: HttpRequest, symbol: str) -> HttpResponse:
    option_class = find_class(symbol)
    root = symbol.replace(".", "")[:6]
    terms = TermsForm(posted(request, "terms"), initial={"root": root}, auto_id="terms_%s")
    symbols = SymbolsForm(posted(request, "symbols"), auto_id="symbols_%s")
    upload = UploadForm(symbol, posted(request, "upload"), request.FILES or None)
    if upload.is_valid() and _list_chain(request, symbol, upload.chain(), upload):
        return redirect("console:series", symbol)
    for form in (terms, symbols):
        if form.is_valid() and _list(request, symbol, form.series(), form):
            return redirect("console:series", symbol)
    return class_page(
        request, option_class, "list_series", "series", terms=terms, by_symbol=symbols, form=upload
    )


@staff_only
def upload(request: HttpRequest) -> HttpResponse:
    """List a quote table in the class that it names, which is made if need be."""
    form = UploadForm(None, posted(request), request.FILES or None)
    if form.is_valid():
        chain = form.chain()
        if _list_chain(request, chain.symbol, chain, form):
            return redirect("console:series", chain.symbol)
    return render(request, "console/upload.html", {"form": form})


def _list_chain(request: HttpRequest, symbol: str, chain: Chain, form: UploadForm) -> bool:
    quotes = chain.quotes
    if not _list(request, symbol, [quote.series for quote in quotes], form, **chain.class_settings):
        return False

    def set_away() -> Outcome:
        count = actions.set_away_markets(symbol, quotes, request.user, form.cleaned_data["reason"])
        return Outcome(count == len(quotes), f"Set {count:,} of {len(quotes):,} away markets.")

    if form.cleaned_data["away"]:
        report(request, symbol, set_away)
    return True


def _list(
    request: HttpRequest, symbol: str, names: list[str], form: forms.Form, **settings: str
) -> bool:
    """List series in a class, which is made, with these ``settings``, if it does not exist."""
    user, reason, made = request.user, form.cleaned_data["reason"], ""
    try:
        with transaction.atomic():  # A refused listing leaves no empty class behind.
            with suppress(configuration.Conflict):
                configuration.create_class({"symbol": symbol, **settings}, user, reason, wait=False)
                made = f" in the new class {symbol}"
            count = configuration.list_series(symbol, names, user, reason, wait=False).series_count
    except (SettingsError, configuration.SeriesError) as error:
        form.add_error(None, words.sentence(error))
        return False
    # The book takes changes in order, so its answer to an empty one means that it has these too.
    pending = _pending(configuration.list_series(symbol, []))
    known = len(set(names)) - count
    already = f" {known:,} had been listed already." if known else ""
    messages.success(request, f"Listed {count:,} series{made}.{already}{pending}")
    return True


def _pending(saved: configuration.Saved) -> str:
    return "" if saved.applied else " The book is not answering, and will follow when it does."
