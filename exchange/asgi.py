"""The web process: pages and REST over HTTP, and the WebSocket."""

import asyncio
import os
from typing import Any

from channels.routing import ProtocolTypeRouter
from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exchange.settings")
_pages = get_asgi_application()

# These import models, so they come after Django is set up.
from exchange.api.body_limit import BodyLimit  # noqa: E402
from exchange.api.socket import roster  # noqa: E402
from exchange.api.socket.consumer import SocketConsumer  # noqa: E402
from exchange.live import hub  # noqa: E402


async def _lifespan(scope: dict[str, Any], receive: Any, send: Any) -> None:
    await receive()
    async with hub.running() as running:
        watch = asyncio.create_task(roster.keep_watch(running))
        await send({"type": "lifespan.startup.complete"})
        await receive()
        watch.cancel()
    await send({"type": "lifespan.shutdown.complete"})


application = ProtocolTypeRouter(
    {"http": BodyLimit(_pages), "websocket": SocketConsumer.as_asgi(), "lifespan": _lifespan}
)
