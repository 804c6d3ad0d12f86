from django.urls import path

from floor import views

app_name = "floor"

urlpatterns = [
    path("", views.trade, name="trade"),
]
