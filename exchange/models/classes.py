"""Classes, their settings and their series. Change them through ``live.configuration``."""

from typing import Any

from django.db import models

from exchange.engine.prices import cents, dollars
from exchange.engine.settings import DEFAULTS
from exchange.models.firms import Firm

_IN_CENTS = ("auction_increment", "max_price")


class ExchangeSettings(models.Model):
    """The one row of what holds for every class."""

    forced_open_ms = models.PositiveIntegerField(default=DEFAULTS["forced_open_ms"])
    # Rises whenever anyone's rights or tokens change, so that open sockets can watch one number.
    rights_revision = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return "exchange settings"

    @classmethod
    def load(cls) -> "ExchangeSettings":
        return cls.objects.filter(pk=1).first() or cls(pk=1)

    @classmethod
    def lock(cls) -> "ExchangeSettings":
        """The row, held until the transaction ends. Changes to configuration queue on it."""
        return cls.objects.select_for_update().get_or_create(pk=1)[0]


class Schedule(models.TextChoices):
    NONE = "none", "None: staff change the session"
    RTH = "rth", "Regular hours"
    RTH_CURB = "rth_curb", "Regular hours and Curb"
    GTH_RTH = "gth_rth", "Global and regular hours"
    ALL = "all", "Global hours, regular hours and Curb"


class OptionClass(models.Model):
    """The engine's ``settings.revise`` gives these fields their defaults and judges them."""

    symbol = models.CharField(primary_key=True, max_length=8)
    kind = models.CharField(max_length=16)
    ticks = models.CharField(max_length=16)
    algorithm = models.CharField(max_length=16)
    overlays = models.JSONField()
    max_composite_width = models.JSONField()
    opening_collar = models.JSONField()
    drill_buffer = models.JSONField()
    fat_finger = models.JSONField(null=True)
    market_width = models.JSONField(null=True)
    quote_fat_finger = models.JSONField(null=True)
    drill_period_ms = models.PositiveIntegerField()
    aim_period_ms = models.PositiveIntegerField()
    sam_period_ms = models.PositiveIntegerField()
    forced_open_ms = models.PositiveIntegerField()
    opening_update_ms = models.PositiveIntegerField()
    small_order_size = models.PositiveIntegerField()
    sam_min_size = models.PositiveIntegerField()
    max_order_size = models.PositiveIntegerField()
    aim_enabled = models.BooleanField()
    sam_enabled = models.BooleanField()
    aim_shows_price = models.BooleanField()
    auction_increment_cents = models.PositiveBigIntegerField()
    max_price_cents = models.PositiveBigIntegerField()
    max_open_orders = models.PositiveIntegerField()

    # The engine knows nothing of the rest.
    schedule = models.CharField(max_length=16, choices=Schedule, default=Schedule.NONE)
    taken_over = models.BooleanField(default=False, help_text="Staff have paused the schedule.")
    # What the schedule last asked of the book. Empty when it has yet to take charge.
    scheduled_day = models.DateField(null=True)
    scheduled_state = models.CharField(max_length=16, blank=True)
    compression_enabled = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["symbol"]
        verbose_name_plural = "option classes"

    def __str__(self) -> str:
        return self.symbol

    @property
    def follows_schedule(self) -> bool:
        return self.schedule != Schedule.NONE and not self.taken_over

    def as_settings(self) -> dict[str, Any]:
        """The class's settings as the engine spells them."""
        settings: dict[str, Any] = {"symbol": self.symbol}
        for name in DEFAULTS:
            if name == "appointments":
                settings[name] = [one.as_setting() for one in self.appointments.all()]
            elif name in _IN_CENTS:
                settings[name] = dollars(getattr(self, f"{name}_cents"))
            else:
                settings[name] = getattr(self, name)
        return settings

    def take_settings(self, settings: dict[str, Any]) -> None:
        """Set the fields from revised settings. Appointments are rows, and are left alone."""
        for name, value in settings.items():
            if name in _IN_CENTS:
                setattr(self, f"{name}_cents", cents(value))
            elif name != "appointments":
                setattr(self, name, value)


class Appointment(models.Model):
    option_class = models.ForeignKey(OptionClass, models.CASCADE, related_name="appointments")
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="appointments")
    role = models.CharField(max_length=3)
    on_floor = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["option_class", "firm"], name="one_appointment")
        ]

    def __str__(self) -> str:
        return f"{self.firm_id} as {self.role} in {self.option_class_id}"

    def as_setting(self) -> dict[str, Any]:
        return {"efid": self.firm_id, "role": self.role, "on_floor": self.on_floor}


class Series(models.Model):
    """A listed series. Its symbol is unique across classes, so it alone can route an order."""

    symbol = models.CharField(primary_key=True, max_length=21)
    option_class = models.ForeignKey(
        OptionClass, models.CASCADE, related_name="series", db_index=False
    )
    root = models.CharField(max_length=6)
    expiry = models.DateField()
    is_put = models.BooleanField()
    strike_mills = models.PositiveIntegerField()

    class Meta:
        verbose_name_plural = "series"
        indexes = [models.Index(fields=["option_class", "expiry"], name="series_by_expiry")]

    def __str__(self) -> str:
        return self.symbol
