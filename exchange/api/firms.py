"""The user's own rights, and firms' standing permissions to cross."""

from typing import Any

from django.db.models import Q
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from exchange.api.base import EfidField, View
from exchange.api.paging import PageQuery
from exchange.live import accounts
from exchange.models import CrossPermission


class MeSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    efids = serializers.SerializerMethodField()
    is_staff = serializers.BooleanField()
    is_floor_broker = serializers.BooleanField()

    def get_efids(self, rights: Any) -> list[str]:
        return sorted(rights.efids)


class Me(View):
    @extend_schema(summary="The user and their rights", tags=["firms"], responses=MeSerializer)
    def get(self, request: Request) -> Response:
        return Response(MeSerializer(self.rights).data)


class CrossPermissionSerializer(serializers.Serializer[Any]):
    contra = EfidField(help_text="The firm that gives the permission.")
    initiator = EfidField(help_text="The firm that may name it as the other side of a cross.")


@extend_schema(tags=["firms"])
class CrossPermissions(View):
    @extend_schema(
        summary="Standing permissions that the firm has given or been given",
        parameters=[PageQuery],
        responses=CrossPermissionSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        found = CrossPermission.objects.all()
        if (efids := self.efids(None)) is not None:
            found = found.filter(Q(contra__in=efids) | Q(initiator__in=efids))
        page = self.paginate_queryset(found) or ()
        rows = [{"contra": one.contra_id, "initiator": one.initiator_id} for one in page]
        return self.get_paginated_response(rows)

    @extend_schema(
        summary="Let another firm name this one in its crosses",
        request=CrossPermissionSerializer,
        responses={201: CrossPermissionSerializer, 200: CrossPermissionSerializer},
    )
    def post(self, request: Request) -> Response:
        asked = self.body(CrossPermissionSerializer)
        self.rights.require_firm(asked["contra"])
        return Response(asked, 201 if accounts.permit_crosses(**asked, by=self.rights) else 200)


class OneCrossPermission(View):
    @extend_schema(summary="Withdraw a standing permission", tags=["firms"], responses={204: None})
    def delete(self, request: Request, contra: str, initiator: str) -> Response:
        self.rights.require_firm(contra)
        if not accounts.forbid_crosses(contra, initiator, by=self.rights):
            raise Http404(f"{contra} has given {initiator} no standing permission")
        return Response(status=204)
