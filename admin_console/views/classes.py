"""The overview of classes, and their settings."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from admin_console import books, editing, words
from admin_console.forms.accounts import firm_choices
from admin_console.forms.settings import (
    EditClassForm,
    ForcedOpeningForm,
    NewClassForm,
    SettingsForm,
)
from admin_console.guard import staff_only
from admin_console.views.common import class_page, find_class, posted
from exchange.engine.settings import DEFAULTS, SettingsError
from exchange.live import configuration, schedule
from exchange.models import ExchangeSettings, OptionClass, Schedule


@staff_only
def classes(request: HttpRequest) -> HttpResponse:
    period_ms = ExchangeSettings.load().forced_open_ms
    form = ForcedOpeningForm(posted(request), initial={"forced_open_ms": period_ms})
    if form.is_valid():
        period_ms, reason = form.cleaned_data["forced_open_ms"], form.cleaned_data["reason"]
        try:
            applied = configuration.set_forced_open(period_ms, request.user, reason)
        except SettingsError as error:
            form.add_error("forced_open_ms", words.sentence(error.faults["forced_open_ms"]))
        else:
            where = "in every class" if applied else "and each book applies it once it answers"
            messages.success(request, f"The forced-opening period is {period_ms:,} ms, {where}.")
            return redirect("console:classes")
    found = list(OptionClass.objects.all())
    statuses = books.ask_each([one.symbol for one in found], "status")
    rows = [(one, statuses[one.symbol], schedule.outlook(one)) for one in found]
    return render(request, "console/classes.html", {"rows": rows, "form": form})


@staff_only
def new_class(request: HttpRequest) -> HttpResponse:
    form = NewClassForm({**DEFAULTS, "schedule": Schedule.NONE}, posted(request))
    if form.is_valid():
        settings = {name: form.cleaned_data[name] for name in form.names}
        try:
            saved = configuration.create_class(settings, request.user, form.cleaned_data["reason"])
        except configuration.Conflict as error:
            form.add_error("symbol", words.sentence(error))
        else:
            symbol = saved.option_class.symbol
            messages.success(request, f"Created {symbol}. Now list its series.")
            return redirect("console:list_series", symbol)
    return render(request, "console/new_class.html", {"form": form, "firms": firm_choices()})


@staff_only
def settings(request: HttpRequest, symbol: str) -> HttpResponse:
    option_class = find_class(symbol)
    form: SettingsForm = EditClassForm(configuration.describe(option_class), posted(request))
    result = editing.save(symbol, form, request.user)
    if isinstance(result, configuration.Saved):
        messages.success(request, editing.announce(result))
        return redirect("console:settings", symbol)
    form = result.form if result else form
    return class_page(
        request, option_class, "settings", form=form, overtaken=result, firms=firm_choices()
    )
