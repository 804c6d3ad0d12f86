"""What the demo has made, so that it can be told from anything real in the same store."""

from django.conf import settings
from django.db import models


class DemoLogin(models.Model):
    """While any of these exists, the store was last served as a demo."""

    role = models.CharField(primary_key=True, max_length=16)
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return self.role


class DemoListing(models.Model):
    """A class that the demo made, the series it listed there, and the quote table it was given."""

    symbol = models.CharField(primary_key=True, max_length=8)
    series = models.JSONField(default=list)
    file_name = models.CharField(max_length=255, blank=True)
    file = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return self.symbol
