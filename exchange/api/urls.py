from django.urls import URLPattern, URLResolver, include, path
from django.views.generic import TemplateView

from exchange.api import classes, firms, reports, service, trading

app_name = "api"

urlpatterns: list[URLPattern | URLResolver] = [
    path("schema/", service.openapi, name="schema"),
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="docs"),
    path("me/", firms.Me.as_view(), name="me"),
    path("classes/", classes.Classes.as_view(), name="classes"),
    path("classes/<str:symbol>/", classes.OneClass.as_view(), name="class"),
    path("classes/<str:symbol>/commands/", trading.Commands.as_view(), name="commands"),
    path("classes/<str:symbol>/risk/", classes.Risk.as_view(), name="risk"),
    path("classes/<str:symbol>/schedule/", classes.ClassSchedule.as_view(), name="schedule"),
    path("classes/<str:symbol>/series/", classes.SeriesList.as_view(), name="series"),
    path("classes/<str:symbol>/series/<str:series>/", classes.Market.as_view(), name="market"),
    path("classes/<str:symbol>/status/", classes.Status.as_view(), name="status"),
    path("orders/", trading.Orders.as_view(), name="orders"),
    path("fills/", reports.Fills.as_view(), name="fills"),
    path("positions/", reports.Positions.as_view(), name="positions"),
    path("auctions/", reports.Auctions.as_view(), name="auctions"),
    path("compression/", include("exchange.api.compression")),
    path("explain/", include("exchange.api.study")),
    path("kill-switch/", trading.KillSwitch.as_view(), name="kill-switch"),
    path("risk-reset/", trading.RiskReset.as_view(), name="risk-reset"),
    path("cross-permissions/", firms.CrossPermissions.as_view(), name="cross-permissions"),
    path(
        "cross-permissions/<slug:contra>/<slug:initiator>/",
        firms.OneCrossPermission.as_view(),
        name="cross-permission",
    ),
]
