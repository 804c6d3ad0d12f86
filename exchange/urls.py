from django.contrib.auth.views import LoginView
from django.urls import URLPattern, URLResolver, include, path

from exchange.api import service
from floor.account import LogOut

handler404 = service.not_found

urlpatterns: list[URLPattern | URLResolver] = [
    path("healthz", service.healthz, name="healthz"),
    path("metrics", service.metrics, name="metrics"),
    path("accounts/login/", LoginView.as_view(), name="login"),
    path("accounts/logout/", LogOut.as_view(), name="logout"),
    path("api/v1/", include("exchange.api.urls")),
    path("console/", include("admin_console.urls")),
    path("", include("floor.urls")),
]
