from typing import Any

from django.apps import AppConfig
from django.core import checks

from exchange import deployment


class ExchangeConfig(AppConfig):
    name = "exchange"

    def ready(self) -> None:
        checks.register(_check_secret_key, checks.Tags.security)


def _check_secret_key(**kwargs: Any) -> list[checks.CheckMessage]:
    if deployment.has_secret_key():
        return []
    return [checks.Error(deployment.NO_SECRET_KEY, id="exchange.E001")]
