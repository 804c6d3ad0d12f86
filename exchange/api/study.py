"""Why this fill, for programs."""

from typing import Any

import msgspec
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from exchange.api.base import View, find_class
from exchange.api.errors import refusal
from exchange.live.journal import JournalDamaged
from exchange.study import explaining, past
from exchange.study.why.shapes import Explanation

_REFUSALS: dict[type[Exception], int] = {
    explaining.NotFound: 404,
    past.Busy: 503,
    JournalDamaged: 503,
}


def _inlined(schema: Any, definitions: dict[str, Any]) -> Any:
    if isinstance(schema, list):
        return [_inlined(item, definitions) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        return _inlined(definitions[schema["$ref"]], definitions)
    return {name: _inlined(value, definitions) for name, value in schema.items()}


_SCHEMA = _inlined(*msgspec.json.schema_components([Explanation], ref_template="{name}"))[0]


def _documented(operation_id: str, summary: str) -> Any:
    return extend_schema(
        operation_id=operation_id,
        summary=summary,
        description="The rules' arithmetic, from a replay. A firm sees only its own events.",
        tags=["records"],
        responses={200: _SCHEMA},
    )


class _Explaining(View):
    def answer(self, symbol: str, entry: int, index: int) -> Response:
        return Response(explaining.explanation_of(symbol, entry, index, self.rights))

    def handle_exception(self, exc: Exception) -> Response:
        status = _REFUSALS.get(type(exc))
        return refusal(status, str(exc)) if status else super().handle_exception(exc)


class ExplainEvent(_Explaining):
    @_documented("explain_event", "Why a fill, rejection or cancellation happened")
    def get(self, request: Request, symbol: str, entry: int, index: int) -> Response:
        return self.answer(find_class(symbol).symbol, entry, index)


class ExplainTrade(_Explaining):
    @_documented("explain_trade", "Why a trade happened, by its trade_id")
    def get(self, request: Request, symbol: str, trade_id: int) -> Response:
        symbol = find_class(symbol).symbol
        return self.answer(symbol, *explaining.place_of_trade(symbol, trade_id, self.rights))


urlpatterns = [
    path("<str:symbol>/trades/<int:trade_id>/", ExplainTrade.as_view(), name="explain-trade"),
    path("<str:symbol>/<int:entry>/<int:index>/", ExplainEvent.as_view(), name="explain"),
]
