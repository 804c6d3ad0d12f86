from django.apps import AppConfig


class StudyConfig(AppConfig):
    name = "exchange.study"
    label = "study"
