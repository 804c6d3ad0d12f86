"""The live pages. Each is a frame that its script fills from the socket and the REST API."""

from collections import defaultdict
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from exchange.live import clock, rights
from exchange.models import Firm, OptionClass

MOST_IN_THE_CROWD = 100


@login_required
def trade(request: HttpRequest) -> HttpResponse:
    return _desk(request, "trade", "Trade")


@login_required
def auctions(request: HttpRequest) -> HttpResponse:
    return _desk(request, "auctions", "Auctions")


@login_required
def risk(request: HttpRequest) -> HttpResponse:
    return _desk(request, "risk", "Risk")


@login_required
def par(request: HttpRequest) -> HttpResponse:
    if not rights.of(request.user).works_par:
        raise PermissionDenied
    return _desk(request, "par", "PAR")


@login_required
@require_safe
def par_crowd(request: HttpRequest) -> HttpResponse:
    """Which of these EFIDs are no firm's. The book would take one that a broker had mistyped."""
    if not rights.of(request.user).works_par:
        raise PermissionDenied
    efids = request.GET.get("efids", "").split(",")[:MOST_IN_THE_CROWD]
    known = Firm.objects.filter(pk__in=filter(str.isalnum, efids)).values_list("pk", flat=True)
    return JsonResponse({"unknown": [efid for efid in efids if efid not in known]})


@require_safe
@never_cache  # The page carries the exchange's clock.
def _desk(request: HttpRequest, page: str, title: str) -> HttpResponse:
    context = {
        "page": page,
        "title": title,
        "script": f"js/floor/{page}.js",
        "setup": _setup(request.user),
    }
    return render(request, "floor/desk.html", context)


def _setup(account: Any) -> dict[str, Any]:
    user = rights.of(account)
    firms = Firm.objects.all() if user.is_staff else Firm.objects.filter(pk__in=user.efids)
    contras = defaultdict(list)
    for initiator, contra in sorted(user.cross_permissions):
        contras[initiator].append(contra)
    return {
        "user": user.username,
        "joined_at_ms": int(account.date_joined.timestamp() * 1000),
        "is_staff": user.is_staff,
        "works_par": user.works_par,
        "own_efids": sorted(user.efids),
        "firms": list(firms.values("efid", "name")),
        "contras": contras,
        "classes": list(OptionClass.objects.order_by("symbol").values_list("symbol", flat=True)),
        "now_ms": clock.now_ms(),
    }
