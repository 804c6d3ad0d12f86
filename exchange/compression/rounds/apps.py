from django.apps import AppConfig


class RoundsConfig(AppConfig):
    name = "exchange.compression.rounds"
    label = "compression"
