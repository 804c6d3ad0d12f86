"""What if: staff replay a recorded period under other settings."""

from typing import Any

import msgspec
from django.contrib import messages
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe

from admin_console import words
from admin_console.differences import differences
from admin_console.forms.accounts import firm_choices
from admin_console.guard import staff_only
from admin_console.views.common import newest, whole_number
from admin_console.what_if_forms import PeriodForm, WhatIfForm
from exchange.study import jobs, periods
from exchange.study.models import WhatIf
from exchange.study.periods import Period
from exchange.study.what_if.comparison import NOTICE, Comparison
from exchange.study.what_if.sections import Section, sections

_SALT = "console.what_if"
_BARRED = ("firms", "capacities", "steps", "rejections", "cancellations")


@staff_only
@require_safe
def studies(request: HttpRequest, form: PeriodForm | None = None) -> HttpResponse:
    page = newest(request, WhatIf.objects.defer("result"))
    named = [[name for name in words.SETTINGS if name in each.changes] for each in page.rows]
    context = {
        "form": form or PeriodForm(initial={"symbol": request.GET.get("symbol")}),
        "page": page,
        "rows": list(zip(page.rows, named, strict=True)),
        "max_commands": periods.MAX_COMMANDS,
        "max_minutes": jobs.MAX_RUN_S // 60,
        "max_unfinished": jobs.MAX_UNFINISHED,
    }
    return render(request, "study/what_ifs.html", context)


@staff_only
def new(request: HttpRequest) -> HttpResponse:
    """The page carries its period and settings, signed, so that posting it replays nothing."""
    if request.method == "POST":
        return _submit(request)
    if pk := whole_number(request, "like"):
        like = get_object_or_404(WhatIf, pk=pk)
        symbol, changes = like.option_class_id, like.changes
        period = Period(symbol, like.first_entry, like.last_entry, like.from_ms, like.to_ms)
    elif not request.GET:
        return redirect("console:what_ifs")
    elif (asked := PeriodForm(request.GET)).is_valid():
        period, changes = asked.cleaned_data["found"], {}
    else:
        return studies(request, asked)  # type: ignore[return-value]
    try:
        form = WhatIfForm(period.settings())
    except periods.PeriodError as error:
        messages.error(request, str(error))
        return redirect("console:what_ifs")
    form.initial.update(changes)
    return _settings_page(request, period, form)


def _submit(request: HttpRequest) -> HttpResponse:
    try:
        fields, settings = signing.loads(request.POST.get("period", ""), salt=_SALT)
    except signing.BadSignature:
        messages.error(request, "That page was out of date. Choose the period again.")
        return redirect("console:what_ifs")
    period, form = Period(**fields), WhatIfForm(settings, request.POST)
    if form.is_valid():
        try:
            study = jobs.start(period, settings, form.changes, request.user.get_username())
        except jobs.TooMany as error:
            form.add_error(None, str(error))
        else:
            return redirect("console:what_if", study.pk)
    return _settings_page(request, period, form)


def _settings_page(request: HttpRequest, period: Period, form: WhatIfForm) -> HttpResponse:
    signed = signing.dumps([vars(period), form.current], salt=_SALT, compress=True)
    context = {"period": period, "signed": signed, "form": form, "firms": firm_choices()}
    return render(request, "study/what_if_new.html", context | {"notice": NOTICE})


@staff_only
@require_safe
def study(request: HttpRequest, pk: int) -> HttpResponse:
    found = _find(pk)
    context = {
        "study": found,
        "differences": differences(found.before, found.changes),
        "notice": NOTICE,
    }
    if found.result is not None:
        comparison = msgspec.convert(found.result, Comparison)
        context |= {
            "comparison": comparison,
            "sections": {name: _drawn(each) for name, each in sections(comparison).items()},
            "curves": {
                name: found.result[name] for name in ("contracts_by_time", "opened_by_wait")
            },
        }
    return render(request, "study/what_if.html", context)


@staff_only
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    if not jobs.cancel(_find(pk).pk):
        messages.info(request, "It had already ended.")
    return redirect("console:what_if", pk)


def _find(pk: int) -> WhatIf:
    if pk > 10**15:
        raise Http404
    return get_object_or_404(WhatIf, pk=pk)


def _drawn(section: Section) -> dict[str, Any]:
    """Each line with the lengths of its two bars, as percentages, where the rows are alike."""
    pairs = [(line.row.baseline or 0, line.row.what_if or 0) for line in section.lines]
    longest = max((max(pair) for pair in pairs), default=0) if section.name in _BARRED else 0
    bars = [[f"{100 * value / longest:.1f}" for value in pair] if longest else [] for pair in pairs]
    return {
        **section._asdict(),
        "has_bars": bool(longest),
        "lines": list(zip(section.lines, bars, strict=True)),
    }


urlpatterns = [
    path("", studies, name="what_ifs"),
    path("new/", new, name="new_what_if"),
    path("<int:pk>/", study, name="what_if"),
    path("<int:pk>/cancel/", cancel, name="cancel_what_if"),
]
