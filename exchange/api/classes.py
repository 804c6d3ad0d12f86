"""Classes: their settings, schedule, series and live state."""

from decimal import Decimal
from typing import Any

from django.http import Http404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from exchange import limits
from exchange.api.base import EfidField, View, find_class, release_database
from exchange.api.formats import json_object
from exchange.api.paging import PageQuery
from exchange.api.schema import body, page_of, ref
from exchange.engine.symbols import compact
from exchange.engine.wire import Malformed
from exchange.live import audience, configuration, gateway, schedule
from exchange.live.schedule_hours import Phase
from exchange.models import OptionClass, Schedule, Series


@extend_schema(tags=["classes"])
class _ClassView(View):
    def shown(self, option_class: OptionClass) -> dict[str, Any]:
        settings = configuration.describe(option_class) | {"revision": option_class.revision}
        return settings if self.rights.is_staff else audience.public_settings(settings)

    def changes(self) -> tuple[dict[str, Any], str, int | None]:
        """The settings in the body, then its reason and revision."""
        self.rights.require_staff("change a class")
        fields = json_object(self.request)
        reason, revision = fields.pop("reason", ""), fields.pop("revision", None)
        if not isinstance(reason, str) or len(reason) > limits.MAX_REASON_LENGTH or "\0" in reason:
            raise Malformed(
                f"`reason` must be text of at most {limits.MAX_REASON_LENGTH} characters"
            )
        if revision is not None and type(revision) is not int:
            raise Malformed("`revision` must be a whole number")
        return _spelt(fields), reason, revision

    def saved(self, saved: configuration.Saved, status: int) -> Response:
        return Response(self.shown(saved.option_class), status if saved.applied else 202)

    def ask(self, symbol: str, view: str, **arguments: Any) -> Any:
        symbol = find_class(symbol).symbol
        release_database()
        return gateway.ask_sync(symbol, view, **arguments)


def _spelt(value: Any) -> Any:
    """Fractions as plain decimal strings, even those sent with an exponent."""
    if isinstance(value, dict):
        return {name: _spelt(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_spelt(item) for item in value]
    return format(value, "f") if isinstance(value, Decimal) else value


class Classes(_ClassView):
    @extend_schema(
        summary="List classes",
        operation_id="classes_list",
        parameters=[PageQuery],
        responses={200: page_of("OptionClass")},
    )
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(OptionClass.objects.prefetch_related("appointments"))
        return self.get_paginated_response([self.shown(one) for one in page or ()])

    @extend_schema(
        summary="Create a class (staff)",
        request=body("NewClass"),
        responses={201: ref("OptionClass"), 202: ref("OptionClass"), 409: ref("Error")},
    )
    def post(self, request: Request) -> Response:
        """It starts closed. 202 means that it is saved, and its book has yet to start."""
        settings, reason, _ = self.changes()
        return self.saved(configuration.create_class(settings, self.rights, reason), 201)


class OneClass(_ClassView):
    @extend_schema(summary="A class's settings", responses={200: ref("OptionClass")})
    def get(self, request: Request, symbol: str) -> Response:
        """Only staff see `appointments`."""
        return Response(self.shown(find_class(symbol)))

    @extend_schema(
        summary="Change a class's settings (staff)",
        request=body("ClassChanges"),
        responses={200: ref("OptionClass"), 202: ref("OptionClass"), 409: ref("Error")},
    )
    def patch(self, request: Request, symbol: str) -> Response:
        """Changes all that it names, or nothing. With `revision`, 409 if that is not the latest.

        200 once the book has applied the change; 202 if it is saved and waits for the book.
        """
        changes, reason, revision = self.changes()
        symbol = find_class(symbol).symbol
        saved = configuration.update_class(symbol, changes, self.rights, reason, revision)
        return self.saved(saved, 200)


class PhaseSerializer(serializers.Serializer[Phase]):
    trading_day = serializers.DateField(source="day")
    state = serializers.CharField()
    starts_at_ms = serializers.IntegerField()


class ScheduleSerializer(serializers.Serializer[Any]):
    schedule = serializers.ChoiceField(Schedule.values)
    taken_over = serializers.BooleanField()
    now = PhaseSerializer(allow_null=True)
    next = PhaseSerializer(allow_null=True)


class TakeOverSerializer(serializers.Serializer[Any]):
    taken_over = serializers.BooleanField(help_text="False hands the class back to its schedule.")
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=limits.MAX_REASON_LENGTH
    )


class ClassSchedule(_ClassView):
    @extend_schema(summary="What a class's schedule says", responses=ScheduleSerializer)
    def get(self, request: Request, symbol: str) -> Response:
        found = find_class(symbol)
        now, following = schedule.outlook(found) or (None, None)
        shown = {"schedule": found.schedule, "taken_over": found.taken_over}
        return Response(ScheduleSerializer(shown | {"now": now, "next": following}).data)

    @extend_schema(
        summary="Take a class over, or hand it back (staff)",
        request=TakeOverSerializer,
        responses={200: ScheduleSerializer, 409: ref("Error")},
    )
    def put(self, request: Request, symbol: str) -> Response:
        """A `session` command takes the class over too."""
        self.rights.require_staff("take a class over or hand it back")
        asked, found = self.body(TakeOverSerializer), find_class(symbol)
        if found.schedule == Schedule.NONE:
            raise configuration.Conflict(f"{found.symbol} has no schedule")
        change = schedule.take_over if asked["taken_over"] else schedule.hand_back
        change(found.symbol, self.rights, asked["reason"])
        return self.get(request, symbol)


class Status(_ClassView):
    @extend_schema(summary="A class's session and counts", responses={200: OpenApiTypes.OBJECT})
    def get(self, request: Request, symbol: str) -> Response:
        """What the `status` stream carries."""
        status = self.ask(symbol, "status")
        return Response(status | {"settings": audience.public_settings(status["settings"])})


class SeriesSerializer(serializers.Serializer[Any]):
    series = serializers.CharField(source="symbol")
    expiry = serializers.DateField()
    right = serializers.SerializerMethodField()
    strike = serializers.SerializerMethodField()

    def get_right(self, series: Series) -> str:
        """`call` or `put`."""
        return "put" if series.is_put else "call"

    def get_strike(self, series: Series) -> str:
        whole, mills = divmod(series.strike_mills, 1000)
        return f"{whole}.{mills:03d}".removesuffix("0")


class SeriesQuery(serializers.Serializer[Any]):
    expiry = serializers.DateField(required=False)


class SeriesList(_ClassView):
    @extend_schema(
        summary="A class's listed series",
        operation_id="classes_series_list",
        parameters=[SeriesQuery, PageQuery],
        responses=SeriesSerializer(many=True),
    )
    def get(self, request: Request, symbol: str) -> Response:
        page = self.paginate_queryset(find_class(symbol).series.filter(**self.query(SeriesQuery)))
        return self.get_paginated_response(SeriesSerializer(page, many=True).data)


class Market(_ClassView):
    @extend_schema(summary="A series' market", responses={200: OpenApiTypes.OBJECT})
    def get(self, request: Request, symbol: str, series: str) -> Response:
        """What the `top` and `depth` streams carry for the series, as `top` and `depth`."""
        top = self.ask(symbol, "top", series=compact(series))
        if top is None:
            raise Http404(f"{symbol.upper()} lists no series {series:.40}")
        return Response({"top": top, "depth": self.ask(symbol, "depth", series=top["series"])})


class RiskQuery(serializers.Serializer[Any]):
    efid = EfidField(required=False, help_text="By default, all of the user's firms.")


class Risk(_ClassView):
    @extend_schema(
        summary="The firm's risk limits and their use",
        tags=["risk"],
        parameters=[RiskQuery],
        responses={200: page_of("Risk")},
    )
    def get(self, request: Request, symbol: str) -> Response:
        """Set limits with the `risk_limits` command."""
        efids = self.efids(self.query(RiskQuery).get("efid"))
        find_class(symbol)
        wanted = [None] if efids is None else sorted(efids)
        rows = [row for efid in wanted for row in self.ask(symbol, "risk", efid=efid)]
        return Response({"next": None, "results": rows})
