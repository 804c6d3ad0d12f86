from typing import Any

from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from exchange import limits


class RequestRate(BaseThrottle):
    """Requests a second for each user.

    A view that takes commands calls ``limits.admit`` instead, which lets cancels through.
    """

    def allow_request(self, request: Request, view: Any) -> bool:
        if request.user.is_authenticated and request.method not in getattr(view, "admits", ()):
            limits.user_requests.spend({request.user.get_username(): 1})
        return True
