"""Every way a frame can be refused, as the ``error`` that answers it."""

import logging
import math

from django.db import Error as DatabaseError

from exchange import limits
from exchange.engine import wire
from exchange.live import metrics
from exchange.live.messages import Unavailable
from exchange.live.rights import Forbidden

logger = logging.getLogger(__name__)


class Refused(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def error_frame(error: Exception) -> bytes:
    frame: dict[str, object] = {"type": "error", "code": "", "message": str(error)}
    if isinstance(error, Refused):
        frame["code"] = error.code
    elif isinstance(error, wire.Malformed):
        frame["code"] = "malformed"
    elif isinstance(error, Forbidden):
        frame["code"] = "forbidden"
    elif isinstance(error, limits.OverRate):
        frame |= {"code": "rate_limited", "retry_after_ms": math.ceil(error.retry_after_s * 1000)}
    elif isinstance(error, Unavailable):
        frame["code"] = "unavailable"
    elif isinstance(error, DatabaseError):
        frame |= {"code": "unavailable", "message": "The database cannot be reached"}
    else:
        logger.error("A frame could not be handled", exc_info=error)
        frame |= {"code": "unavailable", "message": "The exchange failed on this frame"}
    metrics.socket_errors.labels(frame["code"]).inc()
    return wire.encode(frame)
