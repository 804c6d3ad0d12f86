"""Firms, and what each user may do for them."""

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models

from exchange.engine.commands import EFID_PATTERN


class Firm(models.Model):
    efid = models.CharField(
        "EFID",
        primary_key=True,
        max_length=8,
        validators=[RegexValidator(EFID_PATTERN, "An EFID is 1 to 8 letters or digits.")],
    )
    name = models.CharField(max_length=100, blank=True)
    clearing_firm = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="cleared_firms"
    )

    class Meta:
        ordering = ["efid"]

    def __str__(self) -> str:
        return self.efid


class Membership(models.Model):
    """The user acts for the firm."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    firm = models.ForeignKey(Firm, models.CASCADE, related_name="memberships")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "firm"], name="one_membership")]

    def __str__(self) -> str:
        return f"user {self.user_id} for {self.firm_id}"


class FloorBroker(models.Model):
    """The user works the PAR queue."""

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="floor_broker"
    )

    def __str__(self) -> str:
        return f"floor broker {self.user_id}"


class CrossPermission(models.Model):
    """``contra`` lets ``initiator`` name it as the other side of a cross."""

    contra = models.ForeignKey(Firm, models.CASCADE, related_name="crosses_permitted")
    initiator = models.ForeignKey(Firm, models.CASCADE, related_name="crosses_allowed")
    granted_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["contra_id", "initiator_id"]
        constraints = [
            models.UniqueConstraint(fields=["contra", "initiator"], name="one_cross_permission")
        ]

    def __str__(self) -> str:
        return f"{self.initiator_id} may cross with {self.contra_id}"
