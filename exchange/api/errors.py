"""Every refusal is ``{"code", "message"}``, with ``faults`` by field where there are some."""

import logging
import math
from typing import Any

from django.core import exceptions as django
from django.db import InterfaceError, OperationalError
from django.http import Http404
from rest_framework import exceptions as rest
from rest_framework.response import Response

from exchange import limits
from exchange.api import body_limit
from exchange.engine.settings import SettingsError
from exchange.engine.wire import Malformed
from exchange.live.configuration import Conflict
from exchange.live.gateway import Unavailable
from exchange.live.rights import Forbidden

logger = logging.getLogger(__name__)

_CODES = {
    400: "malformed",
    401: "not_authenticated",
    403: "forbidden",
    404: "not_found",
    409: "conflict",
    429: "rate_limited",
    503: "unavailable",
}
_STATUSES: dict[type[Exception], int] = {
    Malformed: 400,
    Forbidden: 403,
    django.PermissionDenied: 403,
    Http404: 404,
    Conflict: 409,
    Unavailable: 503,
}


def refusal(status: int, message: str, code: str | None = None, **more: Any) -> Response:
    response = Response({"code": code or _CODES[status], "message": message, **more}, status)
    if status == 503:
        response["Retry-After"] = "1"
    return response


def respond(error: Exception, context: dict[str, Any]) -> Response | None:
    """The response to an exception from a view, or None if it is a fault of the exchange's."""
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return refusal(status, str(error) or _CODES[status].replace("_", " "))
    if isinstance(error, SettingsError):
        return refusal(400, str(error), "invalid_settings", faults=error.faults)
    if isinstance(error, limits.OverRate):
        response = refusal(429, str(error))
        response["Retry-After"] = str(math.ceil(error.retry_after_s))
        return response
    if isinstance(error, django.RequestDataTooBig):
        return Response(body_limit.refusal(limits.MAX_BODY_BYTES), 413)
    if isinstance(error, OperationalError | InterfaceError):
        logger.warning("The database cannot be reached: %s", error)
        return refusal(503, "the database cannot be reached; send the request again")
    if isinstance(error, django.ValidationError):
        error = rest.ValidationError(getattr(error, "message_dict", error.messages))
    if isinstance(error, rest.ValidationError) and isinstance(error.detail, dict):
        faults = {name: _flat(why) for name, why in error.detail.items()}
        message = "; ".join(f"{name}: {why}" for name, why in faults.items())
        return refusal(400, message, faults=faults)
    if isinstance(error, rest.APIException):
        code = _CODES.get(error.status_code, error.default_code)
        response = refusal(error.status_code, _flat(error.detail), code)
        if scheme := getattr(error, "auth_header", None):
            response["WWW-Authenticate"] = scheme
        return response
    return None


def _flat(detail: object) -> str:
    if isinstance(detail, dict):
        return "; ".join(f"{name}: {_flat(why)}" for name, why in detail.items())
    return " ".join(map(_flat, detail)) if isinstance(detail, list) else str(detail)
