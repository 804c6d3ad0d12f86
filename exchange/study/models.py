"""What-if studies, with their results. An explanation is worked out on request and never stored."""

from django.db import models

from exchange.models import OptionClass


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELED = "canceled", "Cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class WhatIf(models.Model):
    """The journal entries ``first_entry`` to ``last_entry``, with ``changes`` to ``before``."""

    option_class = models.ForeignKey(OptionClass, models.CASCADE, related_name="+")
    username = models.CharField(max_length=150)
    created_at_ms = models.BigIntegerField()
    from_ms = models.BigIntegerField()
    to_ms = models.BigIntegerField()
    first_entry = models.BigIntegerField()
    last_entry = models.BigIntegerField()
    before = models.JSONField()
    changes = models.JSONField()

    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED, db_index=True)
    # Each start takes the next number, and only the newest start may write.
    attempt = models.IntegerField(default=0)
    alive_ms = models.BigIntegerField(help_text="When it was last sent to a worker, or heard from.")
    replayed = models.BigIntegerField(default=0)
    error = models.TextField(blank=True)
    result = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"What if {self.pk} ({self.option_class_id})"

    @property
    def commands(self) -> int:
        return self.last_entry - self.first_entry + 1

    @property
    def is_unfinished(self) -> bool:
        return self.status in UNFINISHED
