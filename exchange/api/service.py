"""Routes that need no login: health, metrics, the schema, and the answer to an unknown route."""

import functools
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.common import CommonMiddleware
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator

from exchange.api.formats import JsonRenderer
from exchange.live import gateway


@require_safe
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """200 once orders can be taken."""
    if gateway.ready_sync():
        return JsonResponse({"status": "ok"})
    return JsonResponse({"status": "unavailable"}, status=503)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    from exchange.live.metrics import render

    content, content_type = render()
    return HttpResponse(content, content_type)


@require_safe
def openapi(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_openapi(), "application/json")


@functools.cache
def _openapi() -> bytes:
    """Made once: it takes a good part of a second, and anyone may ask for it."""
    return JsonRenderer().render(SchemaGenerator().get_schema(request=None, public=True))


class KeepMethodMiddleware(CommonMiddleware):
    """Adds a missing final slash by a 308. Clients follow a 301 with a GET, dropping the order."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        was_missing = response.status_code == 404
        response = super().process_response(request, response)
        if was_missing and response.status_code == 301:
            response.status_code = 308
        return response


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        message = "there is no such route; /api/v1/docs/ lists them all"
        return JsonResponse({"code": "not_found", "message": message}, status=404)
    return defaults.page_not_found(request, exception)
