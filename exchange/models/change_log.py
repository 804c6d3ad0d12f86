"""Who changed what, when and why."""

from typing import Any

from django.db import models
from django.utils import timezone


class Subject(models.TextChoices):
    CLASS = "class"
    SERIES = "series"
    SESSION = "session"
    ACTION = "action"
    RISK = "risk"
    EXCHANGE = "exchange"
    FIRM = "firm"
    USER = "user"
    TOKEN = "token"
    CROSS_PERMISSION = "cross_permission"


class ChangeLog(models.Model):
    """``before`` and ``after`` hold only what changed; ``target`` names the class, firm or user."""

    at = models.DateTimeField(default=timezone.now)
    # A name rather than a key, so that the log outlives the user. Empty for the exchange itself.
    username = models.CharField(max_length=150, blank=True)
    subject = models.CharField(max_length=32, choices=Subject)
    target = models.CharField(max_length=150, blank=True, db_index=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.subject} {self.target}"

    @classmethod
    def record(
        cls,
        subject: str,
        target: str,
        before: dict[str, Any],
        after: dict[str, Any],
        user: Any = None,
        reason: str = "",
    ) -> None:
        """Log the keys whose values differ, if any. ``user`` is anything with a ``username``."""
        same = {name for name in before if name in after and before[name] == after[name]}
        if len(same) < max(len(before), len(after)):
            cls.objects.create(
                username=user.username if user else "",
                subject=subject,
                target=target,
                before={name: before[name] for name in before if name not in same},
                after={name: after[name] for name in after if name not in same},
                reason=reason,
            )
