"""Refuses an oversized request as it arrives. Django would first spool all of it to disk."""

from collections.abc import Awaitable, Callable
from typing import Any

from exchange import limits
from exchange.engine import wire

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

# Room for a form's other fields, and for a file just over its limit to get the reader's refusal.
MAX_MULTIPART_BYTES = limits.MAX_UPLOAD_BYTES + limits.MIB


def refusal(limit: int) -> dict[str, str]:
    message = f"a request's body may be at most {limit // limits.MIB} MiB"
    return {"code": "too_large", "message": message}


class BodyLimit:
    """ASGI middleware for HTTP requests."""

    def __init__(self, application: Callable[..., Awaitable[None]]) -> None:
        self.application = application

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        headers = dict(scope["headers"])
        is_upload = headers.get(b"content-type", b"").lower().startswith(b"multipart/")
        limit = MAX_MULTIPART_BYTES if is_upload else limits.MAX_BODY_BYTES
        if int(headers.get(b"content-length", 0)) > limit:
            await _refuse(send, limit)
            return
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            return {"type": "http.disconnect"} if received > limit else message

        await self.application(scope, counted, send)
        if received > limit:
            await _refuse(send, limit)


async def _refuse(send: Send, limit: int) -> None:
    body = wire.encode(refusal(limit))
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 413, "headers": headers})
    await send({"type": "http.response.body", "body": body})
