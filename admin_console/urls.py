from django.urls import URLPattern, URLResolver, include, path, register_converter
from django.urls.converters import StringConverter

from admin_console.views import (
    auctions,
    book,
    changes,
    classes,
    firms,
    monitor,
    operations,
    risk,
    series,
    sessions,
    trades,
    users,
)


class Symbol(StringConverter):
    regex = "[A-Z][A-Z0-9.]{0,7}"


class SeriesSymbol(StringConverter):
    regex = "[A-Z][A-Z0-9]{0,5}[0-9]{6}[CP][0-9]{8}"


class Efid(StringConverter):
    regex = "[A-Za-z0-9]{1,8}"


register_converter(Symbol, "symbol")
register_converter(SeriesSymbol, "series")
register_converter(Efid, "efid")

app_name = "console"

_opening = [
    path("", monitor.monitor, name="monitor"),
    path("queue/", monitor.queue, name="monitor_queue"),
    path("preview/", monitor.preview, name="monitor_preview"),
    path("tables/", monitor.tables, name="monitor_tables"),
    path("act/", monitor.act, name="monitor_act"),
    path("replay/", monitor.replay, name="monitor_replay"),
]

_class = [
    path("", sessions.session, name="session"),
    path("settings/", classes.settings, name="settings"),
    path("series/", series.series, name="series"),
    path("series/new/", series.list_series, name="list_series"),
    path("series/<series:series>/", book.book, name="book"),
    path("trades/", trades.trades, name="trades"),
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("", monitor.home, name="home"),
    path("opening/", monitor.home, name="opening"),
    path("opening/<symbol:symbol>/", include(_opening)),
    path("classes/", classes.classes, name="classes"),
    path("classes/new/", classes.new_class, name="new_class"),
    path("classes/upload/", series.upload, name="upload"),
    path("classes/<symbol:symbol>/", include(_class)),
    path("auctions/", auctions.auctions, name="auctions"),
    path("auctions/<symbol:symbol>/<int:auction_id>/", auctions.auction, name="auction"),
    path("risk/", risk.risk, name="risk"),
    path("risk/<efid:efid>/", risk.firm_risk, name="firm_risk"),
    path("firms/", firms.firms, name="firms"),
    path("firms/<efid:efid>/", firms.firm, name="firm"),
    path("users/", users.users, name="users"),
    path("users/new/", users.new_user, name="new_user"),
    path("users/<int:pk>/", users.user, name="user"),
    path("compression/", include("admin_console.compression")),
    path("what-if/", include("admin_console.what_if")),
    path("changes/", changes.changes, name="changes"),
    path("operations/", operations.operations, name="operations"),
]
