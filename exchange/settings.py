"""Django settings."""

INSTALLED_APPS = ["exchange"]
