"""What the REST views share."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import connection
from django.http import Http404
from rest_framework import serializers
from rest_framework.generics import GenericAPIView

from exchange import limits
from exchange.api.formats import json_object
from exchange.engine.commands import EFID_PATTERN, AnyCommand
from exchange.engine.wire import Malformed
from exchange.live import audience, gateway, rights
from exchange.models import OptionClass


class View(GenericAPIView[Any]):
    # The methods that call `admit`, and so are not counted by the usual throttle.
    admits: tuple[str, ...] = ()

    @property
    def rights(self) -> rights.Rights:
        return rights.of(self.request.user)

    def admit(self, commands: Sequence[AnyCommand]) -> None:
        """Raise unless the user may send these commands, and send them now."""
        if len(commands) > limits.MAX_COMMANDS_PER_MESSAGE:
            raise Malformed(
                f"a request may hold at most {limits.MAX_COMMANDS_PER_MESSAGE:,} commands, "
                f"not {len(commands):,}"
            )
        self.rights.check(commands)
        limits.admit(commands, self.rights.username, limits.user_requests)

    def visible(self, answer: gateway.Answer) -> list[dict[str, Any]]:
        mine = self.rights
        return audience.visible(answer, mine.efids, mine.is_staff, mine.is_floor_broker)

    def query(self, form: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        return _validated(form, self.request.query_params)

    def body(self, form: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        data = json_object(self.request)
        if unknown := data.keys() - form().fields.keys():
            raise Malformed(f"unknown field `{min(unknown):.60}`")
        return _validated(form, data)

    def efids(self, asked: str | None) -> frozenset[str] | None:
        """The firms to report on. None, for staff who have no firm of their own, is all."""
        if asked:
            self.rights.require_firm(asked)
            return frozenset([asked])
        return None if self.rights.is_staff and not self.rights.efids else self.rights.efids


class EfidField(serializers.RegexField):
    def __init__(self, **kwargs: Any) -> None:
        messages = {"invalid": "must be 1 to 8 letters or digits"}
        super().__init__(EFID_PATTERN, error_messages=messages, trim_whitespace=False, **kwargs)


class NamesClass(serializers.Serializer[Any]):
    """Gives the field ``option_class`` its public name, which Python reserves."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        return {"class": fields.pop("option_class"), **fields}


def find_class(symbol: str) -> OptionClass:
    found = OptionClass.objects.filter(pk=symbol.upper()).first() if symbol.isprintable() else None
    if found is None:
        raise Http404(f"there is no class {symbol:.40}")
    return found


def release_database() -> None:
    """Give the pool its connection back, so that requests waiting on a book starve no others."""
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        connection.close()


def _validated(form: type[serializers.Serializer[Any]], data: Mapping[str, Any]) -> dict[str, Any]:
    bound = form(data=data)
    bound.is_valid(raise_exception=True)
    return dict(bound.validated_data)
