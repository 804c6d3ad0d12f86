"""A firm's own records. Each list first catches up with the journal, so a write shows at once."""

from typing import Any

from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from exchange.api import report_rows
from exchange.api.base import EfidField, NamesClass, View, find_class
from exchange.api.paging import PageQuery
from exchange.engine.symbols import compact
from exchange.live import records
from exchange.models import Auction, Fill, Order, Position


class RecordQuery(NamesClass):
    option_class = serializers.CharField(required=False)
    efid = EfidField(required=False, help_text="By default, all of the user's firms.")
    series = serializers.CharField(required=False)


class AuctionQuery(RecordQuery):
    auction_id = serializers.IntegerField(required=False, min_value=1, max_value=10**15)


class FillQuery(AuctionQuery):
    id = serializers.CharField(required=False, source="client_id", trim_whitespace=False)


class OrderQuery(FillQuery):
    status = serializers.ChoiceField(["open", "filled", "canceled"], required=False)


class PositionQuery(RecordQuery):
    expired = serializers.BooleanField(default=False, help_text="Include delisted series.")


class _RecordList(View):
    model: type[Model]
    query_form: type[RecordQuery]
    row: type[NamesClass]

    def get(self, request: Request) -> Response:
        asked = self.query(self.query_form)
        efids = self.efids(asked.pop("efid", None))
        if "class" in asked:
            asked["option_class"] = find_class(asked.pop("class")).symbol
        if "series" in asked:
            asked["series"] = compact(asked["series"])
        records.catch_up(asked.get("option_class"))
        page = self.paginate_queryset(self.select(asked, efids))
        return self.get_paginated_response(self.row(page, many=True).data)

    def select(self, asked: dict[str, Any], efids: frozenset[str] | None) -> QuerySet[Any]:
        found = self.model._default_manager.filter(**asked)
        return found if efids is None else found.filter(efid__in=efids)


def _documented(view: Any) -> Any:
    get = extend_schema(
        summary=f"The firm's {view.model._meta.verbose_name_plural}",
        description=view.__doc__,
        tags=["records"],
        parameters=[view.query_form, PageQuery],
        responses=view.row(many=True),
    )
    return extend_schema_view(get=get)(view)


@_documented
class OrderList(_RecordList):
    """Orders, sides of crosses and responses. Quotes have no record, and nor has a rejection."""

    model, query_form, row = Order, OrderQuery, report_rows.OrderSerializer


@_documented
class Fills(_RecordList):
    """The firm's own side of each of its trades."""

    model, query_form, row = Fill, FillQuery, report_rows.FillSerializer


@_documented
class Positions(_RecordList):
    """Each series that the firm has traded here, at average cost. Amounts are in dollars."""

    model, query_form, row = Position, PositionQuery, report_rows.PositionSerializer

    def select(self, asked: dict[str, Any], efids: frozenset[str] | None) -> QuerySet[Any]:
        expired = asked.pop("expired")
        found: Any = super().select(asked, efids)
        return found if expired else found.listed()


@_documented
class Auctions(_RecordList):
    """AIM and SAM auctions that the firm took part in, with its own orders and fills only."""

    model, query_form, row = Auction, AuctionQuery, report_rows.AuctionSerializer
    own: dict[str, Any] = {}

    def select(self, asked: dict[str, Any], efids: frozenset[str] | None) -> QuerySet[Any]:
        found = Auction.objects.filter(**asked)
        if efids is None:
            return found
        self.own = {"efid__in": efids}
        same = {"option_class": OuterRef("option_class"), "auction_id": OuterRef("auction_id")}
        # Resting interest can trade in an auction without having sent anything to it.
        parts = (model.objects.filter(**same, **self.own) for model in (Order, Fill))
        return found.filter(Q(*map(Exists, parts), _connector=Q.OR))

    def paginate_queryset(self, queryset: Any) -> Any:
        page: Any = super().paginate_queryset(queryset)
        by_key = {(one.option_class_id, one.auction_id): one for one in page}
        near = {
            "option_class__in": {symbol for symbol, _ in by_key},
            "auction_id__in": {auction_id for _, auction_id in by_key},
        }
        for auction in page:
            auction.own_orders, auction.own_fills = [], []
        row: Any
        for model, name in ((Order, "own_orders"), (Fill, "own_fills")):
            for row in model.objects.filter(**near, **self.own).order_by("id"):
                if auction := by_key.get((row.option_class_id, row.auction_id)):
                    getattr(auction, name).append(row)
        return page
