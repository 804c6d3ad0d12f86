"""A class's trades, with both parties."""

from collections.abc import Iterable
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse

from admin_console.guard import staff_only
from admin_console.views.common import class_page, find_class, newest, query_text
from exchange.engine.symbols import compact
from exchange.models import Fill


class Sides(NamedTuple):
    buy: Fill
    sell: Fill


def pair_sides(fills: Iterable[Fill]) -> list[Sides]:
    """The trades that one class's fills are the sides of, in the fills' order."""
    trades: dict[int, dict[str, Fill]] = {}
    for fill in fills:
        trades.setdefault(fill.trade_id, {})[fill.side] = fill
    return [Sides(**sides) for sides in trades.values()]


@staff_only
def trades(request: HttpRequest, symbol: str) -> HttpResponse:
    option_class = find_class(symbol)
    series, efid = compact(query_text(request, "series")), query_text(request, "efid")
    fills = Fill.objects.filter(option_class=symbol)
    # One side stands for each trade: the firm's, or else the buyer's.
    matching = fills.filter(efid__iexact=efid) if efid else fills.filter(side="buy")
    if series:
        matching = matching.filter(series__contains=series)
    page = newest(request, matching.only("trade_id"), "trade_id")
    both = fills.filter(trade_id__in=[fill.trade_id for fill in page.rows]).order_by("-trade_id")
    return class_page(
        request,
        option_class,
        "trades",
        page=page,
        trades=pair_sides(both),
        series=series,
        efid=efid,
    )
