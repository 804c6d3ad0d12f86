from django.urls import include, path

from floor import account, views

app_name = "floor"

urlpatterns = [
    path("", views.trade, name="trade"),
    path("auctions/", views.auctions, name="auctions"),
    path("risk/", views.risk, name="risk"),
    path("par/", views.par, name="par"),
    path("par/crowd/", views.par_crowd, name="par_crowd"),
    path("compression/", include("floor.compression")),
    path("explain/", include("floor.explain")),
    path("account/", account.account, name="account"),
]
