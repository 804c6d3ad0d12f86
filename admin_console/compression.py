"""Staff's side of the compression service: access, rounds and prices."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.db.models.fields.json import KT
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from admin_console.compression_forms import (
    AnnounceForm,
    CancelForm,
    DecisionForm,
    ServiceForm,
    TimesForm,
)
from admin_console.guard import staff_only
from admin_console.views.common import posted, refusals_shown
from exchange.compression.rounds import certification, timetable
from exchange.compression.rounds.access import find_round
from exchange.compression.rounds.closing_prices import expiry_name
from exchange.compression.rounds.models import Participant, Refused, Round, Service, Workings
from exchange.live import gateway, rights
from exchange.models import OptionClass

ROUNDS_A_PAGE = 25
FAULTS = {
    "no_offer": "No offer",
    "crossed": "Crossed",
    "too_wide": "Too wide",
    "expired": "Expired or delisted",
}


@staff_only
def rounds(request: HttpRequest) -> HttpResponse:
    enabled = OptionClass.objects.filter(compression_enabled=True)
    usual = enabled.filter(pk="SPX").first() or enabled.first()
    initial = {"option_class": usual, **timetable.suggested(usual)._asdict()} if usual else {}
    form = AnnounceForm(posted(request), initial=initial)
    if round := _tried(
        form,
        lambda data: timetable.announce(
            data["option_class"], form.times, data["note"], request.user
        ),
    ):
        messages.success(request, f"Announced round {round.pk}.")
        return redirect("console:compression_round", round.pk)
    found = Round.objects.annotate(
        lists=Count("submissions"),
        matched=Count("submissions", Q(submissions__proposal__isnull=False)),
        approved=Count("submissions", Q(submissions__answer="approved")),
    )
    page = Paginator(found.order_by("-id"), ROUNDS_A_PAGE).get_page(request.GET.get("page"))
    return _render(request, "rounds", form=form, page=page, is_enabled=bool(usual))


@staff_only
def firms(request: HttpRequest) -> HttpResponse:
    settings = ServiceForm(posted(request, "settings"), initial=model_to_dict(Service.load()))
    if _tried(settings, lambda data: certification.configure(data, request.user)):
        messages.success(request, "Saved the settings.")
        return redirect(request.path)
    decision = DecisionForm(posted(request, "decide"))
    if participant := _tried(
        decision,
        lambda data: certification.decide(
            data["firm"].efid, data["decision"], request.user, data["reason"]
        ),
    ):
        standing = participant.get_standing_display().lower()
        messages.success(request, f"{participant.firm_id}: {standing}.")
        return redirect(request.path)
    for reasons in decision.errors.values():
        messages.error(request, " ".join(map(str, reasons)))
    participants = Participant.objects.select_related("firm").order_by("firm_id")
    return _render(request, "firms", form=settings, participants=participants)


@staff_only
def round_page(request: HttpRequest, round_id: int) -> HttpResponse:
    round = find_round(rights.of(request.user), round_id)
    move = TimesForm(posted(request, "move"), initial=model_to_dict(round))
    if _tried(
        move, lambda data: timetable.reschedule(round, move.times, data["note"], request.user)
    ):
        messages.success(request, "Moved the round.")
        return redirect(request.path)
    cancel = CancelForm(posted(request, "cancel"))
    if _tried(cancel, lambda data: timetable.cancel(round.pk, data["reason"], request.user)):
        return redirect(request.path)
    totals = {name: KT(f"proposal__{name}") for name in ("contracts", "capital", "cost")}
    return _render(
        request,
        "round",
        round=round,
        move=move,
        cancel=cancel,
        may_move=timetable.takes_lists(round) and not round.is_test,
        has_prices=not round.is_test and Workings.objects.filter(round=round).exists(),
        submissions=round.submissions.defer("content", "proposal").annotate(**totals),
    )


@staff_only
def prices(request: HttpRequest, round_id: int) -> HttpResponse:
    round = find_round(rights.of(request.user), round_id)
    workings = get_object_or_404(Workings.objects.defer("trades"), round=round)
    rows: list[dict[str, Any]] = [
        {"series": series, "expiry": expiry_name(series), "fault": FAULTS.get(fault)}
        | {"price": price, "bid": bid or None, "ask": ask or None}
        for series, (price, bid, ask, fault) in sorted(workings.prices.items())
    ]
    modelled = Counter(row["expiry"] for row in rows if row["fault"] and row["price"])
    expiries = sorted({row["expiry"] for row in rows})
    chosen = request.GET.get("expiry", "")
    if chosen not in expiries:
        chosen = min(modelled or expiries, default="")
    return _render(
        request,
        "prices",
        round=round,
        expiries=[(name, modelled[name]) for name in expiries],
        chosen=chosen,
        smile=workings.smiles.get(chosen),
        rows=[row for row in rows if row["expiry"] == chosen],
        at_midpoint=sum(not row["fault"] for row in rows),
        modelled=modelled.total(),
        left_out=sum(not row["price"] for row in rows),
    )


def _tried(form: forms.Form, act: Callable[[dict[str, Any]], Any]) -> Any:
    """What ``act`` returns for a valid form. A refusal becomes one of the form's errors."""
    if form.is_valid():
        with refusals_shown(form):
            try:
                return act(form.cleaned_data)
            except (Refused, gateway.Unavailable) as error:
                form.add_error(None, str(error))
    return None


def _render(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    context["requests"] = Participant.objects.filter(standing="requested").count()
    return render(request, f"compression/staff_{name}.html", context | {"tab": name})


urlpatterns = [
    path("", rounds, name="compression"),
    path("participants/", firms, name="compression_firms"),
    path("rounds/<int:round_id>/", round_page, name="compression_round"),
    path("rounds/<int:round_id>/prices/", prices, name="compression_prices"),
]
