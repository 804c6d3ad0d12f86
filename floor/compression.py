"""A firm's side of the compression service. Nothing here reads another firm's rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.text import capfirst
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from exchange.compression.rounds import access, approvals, certification, lists, reports, timetable
from exchange.compression.rounds.models import (
    Participant,
    Refused,
    Round,
    Service,
    State,
    Submission,
)
from exchange.files.errors import FileError
from exchange.live import rights
from exchange.models import Firm, OptionClass

ROUNDS_A_PAGE = 25
POSITIONS_A_PAGE = 200


def _page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    return never_cache(login_required(require_http_methods(["GET", "HEAD", "POST"])(view)))


@_page
def home(request: HttpRequest) -> HttpResponse:
    if efids := rights.of(request.user).efids:
        return redirect("floor:compression_firm", min(efids))
    return render(request, "compression/no_firm.html")


@_page
def firm_page(request: HttpRequest, efid: str) -> HttpResponse:
    with _as_page_refusal():
        firm = access.find_firm(rights.of(request.user), efid)
    if request.method == "POST":
        with _refusals_shown(request):
            if request.POST.get("action") == "test":
                test = certification.start_test(efid, request.POST.get("class"))
                return redirect("floor:compression_round", efid, test.pk)
            certification.request_access(efid, request.user, _clearing_firm(request))
        return redirect(request.path)
    rounds = access.visible_rounds(rights.Rights(efids=frozenset([efid])))
    page = Paginator(rounds, ROUNDS_A_PAGE).get_page(request.GET.get("page"))
    own = Submission.objects.filter(firm=efid, round__in=list(page))
    matched = set(own.filter(proposal__isnull=False).values_list("round", flat=True))
    parts = {one.round_id: one for one in own.only("round", "answer", "position_count")}
    context = {
        "firm": firm,
        "efids": sorted(rights.of(request.user).efids),
        "participant": Participant.of(efid),
        "service": Service.load(),
        "classes": OptionClass.objects.filter(compression_enabled=True),
        "page": page,
        "rows": [(round, parts.get(round.pk), round.pk in matched) for round in page],
    }
    return render(request, "compression/firm.html", context)


@_page
def round_page(request: HttpRequest, efid: str, round_id: int) -> HttpResponse:
    find = access.own_round if request.method == "POST" else access.find_round
    with _as_page_refusal():
        round = find(rights.of(request.user), round_id, efid)
    if request.method != "POST":
        return _show(request, round, efid)
    try:
        with _refusals_shown(request):
            _act(request, round, efid)
    except FileError as error:
        return _show(request, round, efid, refused=error)
    return redirect(request.path)


def _act(request: HttpRequest, round: Round, efid: str) -> None:
    action = request.POST.get("action")
    if action in ("approve", "decline"):
        approvals.answer(round.pk, efid, action == "approve", request.user)
    elif action == "withdraw":
        lists.withdraw(round, efid)
        messages.success(request, "Your list is withdrawn.")
    elif file := request.FILES.get("file"):
        lists.submit_file(round, efid, file.read(), str(file), request.user)
        messages.success(request, "Your list is in.")
    else:
        raise Refused("Choose a CSV or XLSX file first.")


def _show(request: HttpRequest, round: Round, efid: str, **more: Any) -> HttpResponse:
    submission = round.submissions.filter(firm=efid).first()
    proposal = submission.proposal if submission else None
    positions = Paginator(proposal["positions"] if proposal else [], POSITIONS_A_PAGE)
    context = {
        "efid": efid,
        "is_member": efid in rights.of(request.user).efids,
        "round": round,
        "submission": submission,
        "proposal": proposal,
        "page": positions.get_page(request.GET.get("page")),
        "takes_lists": timetable.takes_lists(round),
        "may_submit": lists.may_submit(round, Participant.of(efid)),
        "last_list": reports.last_list(round, efid),
        "service": Service.load(),
        "clears_for_others": round.state == State.TRADED
        and round.submissions.filter(clearing_efid=efid).exists(),
    }
    return render(request, "compression/round.html", context | more)


@contextmanager
def _as_page_refusal() -> Iterator[None]:
    try:
        yield
    except rights.Forbidden as error:
        raise PermissionDenied(f"{capfirst(str(error))}.") from error


def _clearing_firm(request: HttpRequest) -> str:
    efid = request.POST.get("clearing_firm", "").strip()
    if efid and not (efid.isalnum() and Firm.objects.filter(pk=efid).exists()):
        raise Refused("No firm here has that EFID, so it cannot be your clearing firm.")
    return efid


@contextmanager
def _refusals_shown(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except Refused as error:
        messages.error(request, str(error))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))


urlpatterns = [
    path("", home, name="compression"),
    path("<slug:efid>/", firm_page, name="compression_firm"),
    path("<slug:efid>/rounds/<int:round_id>/", round_page, name="compression_round"),
]
