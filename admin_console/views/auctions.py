"""AIM and SAM auctions: statistics by class, history, and one auction whole."""

import datetime
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from admin_console.guard import staff_only
from admin_console.views.common import class_symbols, newest, query_text
from exchange.models import Auction

PERIODS = {"today": "Today", "week": "Last 7 days", "month": "Last 30 days", "all": "All time"}
_DAYS_BACK = {"today": 0, "week": 6, "month": 29}


@staff_only
def auctions(request: HttpRequest) -> HttpResponse:
    asked = {name: query_text(request, name) for name in ("class", "mechanism", "period")}
    if asked["period"] not in PERIODS:
        asked["period"] = "week"
    found = Auction.objects.all()
    if asked["class"]:
        found = found.filter(option_class=asked["class"])
    if asked["mechanism"]:
        found = found.filter(mechanism=asked["mechanism"])
    if asked["period"] in _DAYS_BACK:
        midnight = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)
        since = midnight - datetime.timedelta(days=_DAYS_BACK[asked["period"]])
        found = found.filter(started_at_ms__gte=int(since.timestamp()) * 1000)
    context = {
        "statistics": statistics(found),
        "page": newest(request, found),
        "symbols": class_symbols(),
        "periods": PERIODS,
        "asked": asked,
    }
    return render(request, "console/auctions.html", context)


def statistics(found: QuerySet[Auction]) -> list[dict[str, Any]]:
    """Figures for each class, over the auctions that have ended.

    Improvement is measured only where an auction traded and began with a far side to the NBBO.
    """
    measured = Q(filled_quantity__gt=0, improvement_cents__isnull=False)
    classes = (
        found.filter(ended_at_ms__isnull=False)
        .values("option_class")
        .annotate(
            ended=Count("id"),
            aim=Count("id", filter=Q(mechanism="aim")),
            sam=Count("id", filter=Q(mechanism="sam")),
            contracts=Sum("filled_quantity"),
            initiators=Sum("contra_quantity"),
            measured=Count("id", filter=measured),
            improved=Count("id", filter=measured & Q(improvement_cents__gt=0)),
            measured_contracts=Sum("filled_quantity", filter=measured),
            saved=Sum("improvement_cents", filter=measured),
        )
        .order_by("option_class")
    )
    rows: list[dict[str, Any]] = [dict(row) for row in classes]
    for row in rows:
        saved = row["saved"]
        row["each_auction"] = None if saved is None else saved / row["measured"]
        row["each_contract"] = None if saved is None else saved / row["measured_contracts"]
    return rows


@staff_only
def auction(request: HttpRequest, symbol: str, auction_id: int) -> HttpResponse:
    shown = get_object_or_404(Auction, option_class=symbol, auction_id=auction_id)
    beyond = 1 if shown.side == "buy" else -1

    def was_capped(price_cents: int | None) -> bool:
        if shown.cap_cents is None:
            return False
        return price_cents is None or (shown.cap_cents - price_cents) * beyond > 0

    context = {
        "auction": shown,
        "responses": [(one, was_capped(one.price_cents)) for one in shown.responses()],
        "trades": [
            (fill, shown.improvement_on(fill.price_cents, fill.quantity))
            for fill in shown.fills().exclude(side=shown.side)
        ],
    }
    return render(request, "console/auction.html", context)
