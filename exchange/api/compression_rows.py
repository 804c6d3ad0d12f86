"""The shapes that the compression routes take and give. Amounts are decimal strings."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as fields
from rest_framework.serializers import Serializer

from exchange.api.base import EfidField, NamesClass
from exchange.compression.rounds.certification import DECISIONS, HIGHEST
from exchange.compression.rounds.models import Round, Standing, State
from exchange.limits import MAX_REASON_LENGTH


def _words(**options: Any) -> fields.CharField:
    return fields.CharField(max_length=MAX_REASON_LENGTH, allow_blank=True, **options)


@extend_schema_field({"type": ["string", "number"]})
class _Amount(fields.CharField):
    pass


class CompressionSettings(Serializer[Any]):
    test_constraints = fields.IntegerField(
        min_value=1,
        max_value=HIGHEST["test_constraints"],
        required=False,
        help_text="The fewest risk constraints that a test round's list may have.",
    )
    time_limit_s = fields.IntegerField(
        min_value=1,
        max_value=HIGHEST["time_limit_s"],
        required=False,
        help_text="After this the solver gives its best proposal so far.",
    )


class CompressionParticipant(Serializer[Any]):
    efid = fields.CharField(source="firm_id")
    standing = fields.ChoiceField(Standing.values)
    declines_in_a_row = fields.IntegerField()
    note = _words()


class AccessApplication(Serializer[Any]):
    clearing_firm = EfidField(required=False, help_text="It gets reports of the firm's trades.")


class AccessDecision(Serializer[Any]):
    decision = fields.ChoiceField(list(DECISIONS))
    reason = _words(default="", help_text="Needed to waive a new test, or to revoke access.")


class NewTestRound(NamesClass):
    option_class = fields.CharField(required=False, max_length=8)


class RoundTimes(Serializer[Any]):
    submit_by = fields.DateTimeField(help_text="After the RTH close. New York time by default.")
    propose_by = fields.DateTimeField(help_text="At least 10 minutes before `approve_by`.")
    approve_by = fields.DateTimeField(help_text="At least 2 minutes before `clearing_cutoff`.")
    clearing_cutoff = fields.DateTimeField()
    note = _words(required=False)


class NewRound(NamesClass, RoundTimes):
    option_class = fields.CharField(max_length=8)


class RoundCancellation(Serializer[Any]):
    reason = fields.CharField(max_length=MAX_REASON_LENGTH)


class CompressionRound(NamesClass, RoundTimes):
    """``detail``, ``seed``, ``objective`` and ``bound`` are for staff alone."""

    id = fields.IntegerField()
    option_class = fields.CharField(source="option_class_id")
    is_test = fields.BooleanField()
    state = fields.ChoiceField(State.values)
    ending = fields.CharField(allow_blank=True, help_text="Why it ended with no trades.")
    message = fields.CharField(source="get_ending_display", allow_blank=True)
    detail = fields.CharField(required=False, allow_blank=True)
    seed = fields.IntegerField(required=False, allow_null=True)
    objective = fields.FloatField(required=False, allow_null=True)
    bound = fields.FloatField(required=False, allow_null=True)

    def to_representation(self, instance: Round) -> dict[str, Any]:
        row: dict[str, Any] = super().to_representation(instance)
        if not self.context["is_staff"]:
            for name in ("detail", "seed", "objective", "bound"):
                del row[name]
        return row


class RiskConstraint(Serializer[Any]):
    name = fields.CharField()
    minimum = _Amount()
    maximum = _Amount()


class ListedPosition(Serializer[Any]):
    series = fields.CharField()
    quantity = fields.IntegerField(help_text="Long is positive.")
    capital = _Amount()
    theoretical = _Amount()
    risks = fields.DictField(child=_Amount(), help_text="By constraint, for one long contract.")


class PositionList(Serializer[Any]):
    max_total_cost = _Amount()
    max_cost_per_capital = _Amount()
    constraints = RiskConstraint(many=True)
    positions = ListedPosition(many=True)


class PositionFile(Serializer[Any]):
    file = fields.FileField(help_text="CSV or XLSX.")


class PositionDifference(Serializer[Any]):
    series = fields.CharField()
    quantity = fields.IntegerField()
    held = fields.IntegerField(help_text="By this exchange's records.")


class SubmittedList(PositionList):
    submitted_at = fields.DateTimeField()
    differences = PositionDifference(many=True)
    left_out = fields.ListField(child=fields.CharField(), help_text="Series that had no price.")
    is_excluded = fields.BooleanField(help_text="The firm was not certified at the deadline.")


class ListFault(Serializer[Any]):
    row = fields.IntegerField(allow_null=True, help_text="In JSON, the position's place from 1.")
    column = fields.CharField(allow_null=True)
    message = fields.CharField()


class RefusedList(Serializer[Any]):
    code = fields.CharField()
    message = fields.CharField()
    rows = ListFault(many=True)


class ConstraintUse(RiskConstraint):
    used = _Amount()


class ProposedClosing(Serializer[Any]):
    series = fields.CharField()
    position = fields.IntegerField()
    side = fields.CharField()
    quantity = fields.IntegerField()
    price = _Amount()
    theoretical = _Amount()
    capital = _Amount()
    cost = _Amount()


class IndividualProposal(Serializer[Any]):
    answer = fields.CharField(allow_null=True, help_text="approved, declined or silent.")
    is_optimal = fields.BooleanField()
    gap = fields.FloatField(help_text="The most, as a fraction, that the round may be short by.")
    contracts = fields.IntegerField()
    capital = _Amount()
    cost = _Amount()
    max_total_cost = _Amount()
    cost_per_capital = _Amount(allow_null=True)
    max_cost_per_capital = _Amount()
    constraints = ConstraintUse(many=True)
    positions = ProposedClosing(many=True)


class ProposalAnswer(Serializer[Any]):
    answer = fields.ChoiceField(["approve", "decline"])


class CompressionPrice(Serializer[Any]):
    series = fields.CharField()
    price = fields.CharField(allow_null=True)
    bid = fields.CharField(allow_null=True)
    ask = fields.CharField(allow_null=True)
    fault = fields.CharField(allow_null=True, help_text="Why the midpoint was not used.")
