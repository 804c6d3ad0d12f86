"""Orders, fills, positions and auctions: what the journal says, arranged for queries.

Only ``live.records`` writes them, and it can rebuild them all. Prices are cents a share, as
quoted; costs, profits and improvement are cents of money, with the contract multiplier in them.
"""

from django.db import models

from exchange.models.classes import OptionClass, Series

MULTIPLIER = 100


class Record(models.Model):
    # Unchecked and unindexed on its own: records are written tens of thousands at a time.
    option_class = models.ForeignKey(
        OptionClass, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False
    )
    series = models.CharField(max_length=21)

    class Meta:
        abstract = True


class Order(Record):
    """An order, a side of a cross or a response. ``entry`` and ``index`` place its last event."""

    efid = models.CharField(max_length=8)
    client_id = models.CharField(max_length=40)
    kind = models.CharField(max_length=8)  # order, agency, contra or response
    side = models.CharField(max_length=4)
    capacity = models.CharField(max_length=1)
    tif = models.CharField(max_length=3)
    stop_price_cents = models.BigIntegerField(null=True)
    accepted_at_ms = models.BigIntegerField()
    auction_id = models.BigIntegerField(null=True)
    price_cents = models.BigIntegerField(null=True)
    quantity = models.IntegerField()
    filled_quantity = models.IntegerField()
    status = models.CharField(max_length=8)  # open, filled or canceled
    cancel_code = models.CharField(max_length=40, blank=True)
    cancel_message = models.TextField(blank=True)
    cancel_rule = models.CharField(max_length=40, blank=True)
    updated_at_ms = models.BigIntegerField()
    entry = models.BigIntegerField()
    index = models.IntegerField()

    class Meta:
        indexes = [
            models.Index(fields=["efid", "id"], name="orders_by_firm"),
            models.Index(
                fields=["efid", "option_class", "client_id"],
                condition=models.Q(status="open"),
                name="open_orders",
            ),
            models.Index(
                fields=["option_class", "auction_id"],
                condition=models.Q(auction_id__isnull=False),
                name="orders_by_auction",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.efid} {self.client_id}"


class Fill(Record):
    """One side of a trade. ``quote`` marks a side that was no order."""

    trade_id = models.BigIntegerField()
    at_ms = models.BigIntegerField()
    efid = models.CharField(max_length=8)
    client_id = models.CharField(max_length=40)
    side = models.CharField(max_length=4)
    capacity = models.CharField(max_length=1)
    quote = models.BooleanField()
    price_cents = models.BigIntegerField()
    quantity = models.IntegerField()
    reason = models.CharField(max_length=32)
    auction_id = models.BigIntegerField(null=True)
    entry = models.BigIntegerField()
    index = models.IntegerField()

    class Meta:
        indexes = [
            models.Index(fields=["efid", "id"], name="fills_by_firm"),
            models.Index(fields=["option_class", "trade_id"], name="fills_by_trade"),
            models.Index(
                fields=["option_class", "auction_id"],
                condition=models.Q(auction_id__isnull=False),
                name="fills_by_auction",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.efid}'s side of trade {self.trade_id}"


class PositionQuerySet(models.QuerySet["Position"]):
    def listed(self) -> "PositionQuerySet":
        """Without series that have expired: settling those is the clearing house's business."""
        return self.filter(models.Exists(Series.objects.filter(pk=models.OuterRef("series"))))


class Position(Record):
    """Long is positive. ``cost_cents`` is the average cost of what is open, negative if short."""

    efid = models.CharField(max_length=8)
    quantity = models.BigIntegerField()
    cost_cents = models.BigIntegerField()
    realized_cents = models.BigIntegerField()

    objects = PositionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["efid", "option_class", "series"], name="one_position")
        ]

    def __str__(self) -> str:
        return f"{self.efid} {self.quantity:+} {self.series}"


class Auction(Record):
    """An AIM or SAM auction. ``side`` and ``quantity`` are the Agency Order's.

    ``improvement_cents`` is against the NBBO at the start, and null if that side was missing.
    ``contra_quantity`` is what the Initiating or Solicited Order traded.
    """

    auction_id = models.BigIntegerField()
    mechanism = models.CharField(max_length=3)
    side = models.CharField(max_length=4)
    quantity = models.IntegerField()
    stop_cents = models.BigIntegerField()
    agency_efid = models.CharField(max_length=8)
    agency_id = models.CharField(max_length=40)
    contra_efid = models.CharField(max_length=8)
    contra_id = models.CharField(max_length=40)
    nbb_cents = models.BigIntegerField(null=True)
    nbo_cents = models.BigIntegerField(null=True)
    started_at_ms = models.BigIntegerField()
    ended_at_ms = models.BigIntegerField(null=True)
    end_reason = models.CharField(max_length=16, blank=True)
    cap_cents = models.BigIntegerField(null=True)
    filled_quantity = models.IntegerField()
    contra_quantity = models.IntegerField()
    improvement_cents = models.BigIntegerField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["option_class", "auction_id"], name="one_auction")
        ]

    def __str__(self) -> str:
        return f"{self.option_class_id} auction {self.auction_id}"

    def responses(self) -> models.QuerySet[Order]:
        return Order.objects.filter(
            option_class=self.option_class_id, auction_id=self.auction_id, kind="response"
        ).order_by("id")

    def fills(self) -> models.QuerySet[Fill]:
        """Both sides of each of its trades."""
        return Fill.objects.filter(
            option_class=self.option_class_id, auction_id=self.auction_id
        ).order_by("id")

    def improvement_on(self, price_cents: int, quantity: int) -> int | None:
        """What the Agency Order saved by a trade, against the NBBO at the start."""
        far = self.nbo_cents if self.side == "buy" else self.nbb_cents
        return improvement_cents(self.side, far, price_cents, quantity)


def improvement_cents(side: str, far: int | None, price: int, quantity: int) -> int | None:
    """The money that ``side`` saves by trading at ``price`` instead of ``far``."""
    if far is None:
        return None
    return (far - price if side == "buy" else price - far) * quantity * MULTIPLIER


class RecordsCursor(models.Model):
    """The last journal entry that the class's records hold."""

    option_class = models.OneToOneField(
        OptionClass, models.CASCADE, primary_key=True, related_name="records_cursor"
    )
    entry = models.BigIntegerField(default=0)
    # Rises with every write, so that of two writers who read the same state only one commits.
    version = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.option_class_id} at {self.entry}"
