"""Lists come a page at a time: ``{"next", "results"}``.

A page starts after the last key of the one before, so rows written meanwhile are neither skipped
nor repeated, and a late page costs no more than the first.
"""

from typing import Any

from django.db.models import IntegerField, QuerySet
from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from exchange import limits


class PageQuery(serializers.Serializer[Any]):
    limit = serializers.IntegerField(
        min_value=1, default=500, help_text=f"Rows a page, up to {limits.MAX_PAGE_SIZE:,}."
    )
    order = serializers.ChoiceField(["oldest", "newest"], default="oldest")
    after = serializers.RegexField(
        r"^[A-Za-z0-9.]{1,21}$", required=False, help_text="Follow `next`, which sets this."
    )


class Paging(BasePagination):
    next_url: str | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = PageQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        size = min(query.validated_data["limit"], limits.MAX_PAGE_SIZE)
        newest = query.validated_data["order"] == "newest"
        if after := query.validated_data.get("after"):
            queryset = _after(queryset, after, newest)
        rows = list(queryset.order_by("-pk" if newest else "pk")[: size + 1])
        if len(rows) > size:
            url = request.build_absolute_uri()
            self.next_url = replace_query_param(url, "after", rows[size - 1].pk)
        return rows[:size]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.next_url, "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        return {
            "type": "object",
            "required": ["next", "results"],
            "properties": {"next": {"type": ["string", "null"]}, "results": schema},
        }


def _after(queryset: QuerySet[Any], key: str, newest: bool) -> QuerySet[Any]:
    if isinstance(queryset.model._meta.pk, IntegerField) and not key.isdecimal():
        raise serializers.ValidationError({"after": "must come from this list's `next`"})
    return queryset.filter(pk__lt=key) if newest else queryset.filter(pk__gt=key)
