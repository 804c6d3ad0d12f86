"""How the records look to a firm."""

from typing import Any

from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, ChoiceField, IntegerField

from exchange.api.base import NamesClass
from exchange.engine.prices import dollars
from exchange.models import Position
from exchange.models.records import MULTIPLIER

_SIDES = ["buy", "sell"]


class Dollars(CharField):
    """Cents, shown as a decimal string."""

    def to_representation(self, value: Any) -> str:
        return dollars(value)


class OptionalText(CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def to_representation(self, value: Any) -> Any:
        return value or None


class _RecordSerializer(NamesClass):
    option_class = CharField(source="option_class_id")
    series = CharField()


class OrderSerializer(_RecordSerializer):
    id = CharField(source="client_id")
    efid = CharField()
    side = ChoiceField(_SIDES)
    price = Dollars(source="price_cents", allow_null=True, help_text="Null for a market order.")
    quantity = IntegerField()
    filled_quantity = IntegerField()
    status = ChoiceField(["open", "filled", "canceled"])
    kind = ChoiceField(["order", "agency", "contra", "response"])
    capacity = CharField()
    tif = CharField()
    stop_price = Dollars(source="stop_price_cents", allow_null=True)
    auction_id = IntegerField(allow_null=True)
    code = OptionalText(source="cancel_code", help_text="Why it was canceled.")
    message = OptionalText(source="cancel_message")
    rule = OptionalText(source="cancel_rule")
    at_ms = IntegerField(source="accepted_at_ms")
    updated_at_ms = IntegerField()
    entry = IntegerField(help_text="With `index`, the place of its last event in the journal.")
    index = IntegerField()


class FillSerializer(_RecordSerializer):
    trade_id = IntegerField()
    id = CharField(source="client_id")
    efid = CharField()
    side = ChoiceField(_SIDES)
    price = Dollars(source="price_cents")
    quantity = IntegerField()
    reason = CharField(help_text="The step that allocated it.")
    capacity = CharField()
    quote = BooleanField(help_text="The firm's side was no order, but a quote or the like.")
    auction_id = IntegerField(allow_null=True)
    at_ms = IntegerField()
    entry = IntegerField(help_text="With `index`, the trade's place in the journal.")
    index = IntegerField()


class PositionSerializer(_RecordSerializer):
    efid = CharField()
    quantity = IntegerField(help_text="Long is positive.")
    average_price = serializers.SerializerMethodField()
    cost = Dollars(source="cost_cents", help_text="Paid for what is open; negative if short.")
    realized = Dollars(source="realized_cents", help_text="Profit on what has been closed.")

    def get_average_price(self, position: Position) -> str | None:
        """To four decimal places; null when flat."""
        if not position.quantity:
            return None
        shares = abs(position.quantity) * MULTIPLIER
        hundredths = (abs(position.cost_cents) * 200 + shares) // (2 * shares)
        return f"{hundredths // 10_000}.{hundredths % 10_000:04d}"


class AuctionSerializer(_RecordSerializer):
    auction_id = IntegerField()
    mechanism = ChoiceField(["aim", "sam"])
    side = ChoiceField(_SIDES, help_text="The Agency Order's, as are the quantities.")
    quantity = IntegerField()
    filled_quantity = IntegerField()
    price = serializers.SerializerMethodField()
    nbb = Dollars(source="nbb_cents", allow_null=True, help_text="At the start.")
    nbo = Dollars(source="nbo_cents", allow_null=True)
    started_at_ms = IntegerField()
    ended_at_ms = IntegerField(allow_null=True)
    reason = OptionalText(source="end_reason", help_text="Why it ended; null while it runs.")
    improvement = serializers.SerializerMethodField()
    orders = OrderSerializer(source="own_orders", many=True)
    fills = FillSerializer(source="own_fills", many=True)

    def get_price(self, auction: Any) -> str | None:
        """The stop price, for the firms that crossed."""
        crossed = any(order.kind != "response" for order in auction.own_orders)
        return dollars(auction.stop_cents) if crossed else None

    def get_improvement(self, auction: Any) -> str | None:
        """Dollars that the Agency Order saved against the NBBO at the start, in the trades shown.

        Null if that side of the NBBO was missing.
        """
        if auction.improvement_cents is None:
            return None
        trades = {fill.trade_id: fill for fill in auction.own_fills}.values()
        return dollars(sum(auction.improvement_on(it.price_cents, it.quantity) for it in trades))
