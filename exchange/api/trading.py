"""Routes that send commands to the books."""

import asyncio
from typing import Any

from asgiref.sync import async_to_sync
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from exchange.api.base import EfidField, NamesClass, View, find_class, release_database
from exchange.api.errors import refusal
from exchange.api.formats import json_object, read_body
from exchange.api.reports import OrderList
from exchange.api.schema import body, ref
from exchange.engine import wire
from exchange.engine.commands import AnyCommand, MassCancel, NewOrder, ResetRisk
from exchange.engine.events import Accepted, OrderState, Rejected
from exchange.live import configuration, configuration_commands, gateway, journal
from exchange.models import OptionClass


class Commands(View):
    admits = ("POST",)

    @extend_schema(
        summary="Send commands to a class's book",
        tags=["trading"],
        request=body("Commands"),
        responses={200: ref("Answer")},
    )
    def post(self, request: Request, symbol: str) -> Response:
        """One command or a list. A command that breaks a trading rule gives a `rejected` event.

        If any is malformed, or not the user's to send, none is run.
        """
        commands = wire.decode_commands(read_body(request))
        self.admit(commands)
        is_founding = commands and configuration_commands.names_class(commands[0], symbol.upper())
        symbol = symbol.upper() if is_founding else find_class(symbol).symbol
        for command in commands:
            if command.option_class and command.option_class.upper() != symbol:
                raise wire.Malformed(
                    f"`class` is {command.option_class}, but the route is {symbol}"
                )
        release_database()
        answer = configuration_commands.submit(symbol, commands, self.rights)
        return Response({"events": self.visible(answer)})


class Orders(OrderList):
    admits = ("POST",)

    @extend_schema(
        summary="Enter an order",
        tags=["trading"],
        request=body("OrderRequest"),
        responses={201: ref("Answer"), 200: ref("Answer"), 422: ref("Rejection")},
    )
    def post(self, request: Request) -> Response:
        """201 once the order is durable; 200, with its present state, for one sent again.

        After a 503 the outcome is unknown: send the order again with the same `id`.
        """
        fields = json_object(request)
        if fields.setdefault("type", "order") != "order":
            raise wire.Malformed("this route takes only orders; leave `type` out")
        order = wire.to_command(fields)
        assert isinstance(order, NewOrder)
        self.admit([order])
        symbol = (
            find_class(order.option_class).symbol
            if order.option_class
            else configuration.class_of(order.series)
        )
        release_database()
        answer = (
            gateway.submit_sync(symbol, [order])
            if symbol
            else gateway.unlisted(order, order.series)
        )
        events = self.visible(answer)
        outcome = _outcome(order, answer.entries[0])
        if isinstance(outcome, Rejected):
            return refusal(422, outcome.message, outcome.code, events=events)
        return Response({"events": events}, 201 if isinstance(outcome, Accepted) else 200)


def _outcome(order: NewOrder, entry: journal.Entry) -> Accepted | OrderState | Rejected:
    """The order's own answer, among the events of any timers that fired ahead of it."""
    return next(
        event
        for event in entry.events
        if isinstance(event, Accepted | OrderState | Rejected)
        and (event.efid, event.id) == (order.efid, order.id)
    )


class FirmAndClassSerializer(NamesClass):
    efid = EfidField()
    option_class = serializers.CharField(
        required=False, allow_null=True, help_text="Leave it out for every class."
    )


class _InEveryClass(View):
    admits = ("POST",)

    def command(self, efid: str) -> AnyCommand:
        raise NotImplementedError

    @extend_schema(tags=["risk"], request=FirmAndClassSerializer, responses={200: ref("Answer")})
    def post(self, request: Request) -> Response:
        asked = self.body(FirmAndClassSerializer)
        command = self.command(asked["efid"])
        self.admit([command])
        classes = [find_class(asked["class"])] if asked.get("class") else OptionClass.objects.all()
        symbols = [option_class.symbol for option_class in classes]
        release_database()
        answers = async_to_sync(_submit_to_all)(symbols, command)
        events = [event for answer in answers if answer for event in self.visible(answer)]
        if silent := [name for name, answer in zip(symbols, answers, strict=True) if not answer]:
            message = f"the outcome in {', '.join(silent)} is unknown; send the request again"
            return refusal(503, message, events=events)
        return Response({"events": events})


async def _submit_to_all(symbols: list[str], command: AnyCommand) -> list[gateway.Answer | None]:
    """All at once, so that a book that is down delays none of the others."""

    async def submit(symbol: str) -> Any:
        try:
            return await gateway.submit(symbol, [command])
        except gateway.Unavailable:
            return None

    return await asyncio.gather(*map(submit, symbols))


@extend_schema(summary="Kill switch")
class KillSwitch(_InEveryClass):
    """Cancel all of a firm's orders and quotes, and reject new ones until a reset."""

    def command(self, efid: str) -> AnyCommand:
        return MassCancel(efid=efid, lockout=True)


@extend_schema(summary="Reset after the kill switch or a risk limit")
class RiskReset(_InEveryClass):
    """Let a firm that is locked out trade again."""

    def command(self, efid: str) -> AnyCommand:
        return ResetRisk(efid=efid)
