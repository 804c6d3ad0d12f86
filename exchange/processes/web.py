"""The HTTP and WebSocket server."""

import asyncio
import contextlib
import ipaddress
import socket
from collections.abc import AsyncIterator, Iterator

import uvicorn
from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.urls import get_resolver

from exchange import limits

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8000


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # The command has more to stop than this, and in an order of its own.


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, help="0 takes any free port")
    parser.add_argument("--host", default=DEFAULT_HOST, help="the address to listen on")


def bind(host: str, port: int) -> socket.socket:
    """Take the port at once, but refuse connections until the server is ready for them."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError) as error:
        listener.close()
        cause = getattr(error, "strerror", None) or "a port is a number from 0 to 65535"
        raise CommandError(f"Cannot listen on {host}:{port}: {cause}") from None
    return listener


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{_host_header(host)}:{port}/"


def load() -> uvicorn.Config:
    """Import the whole site now, so that no first request pays for it."""
    from exchange.asgi import application

    get_resolver().check()
    config = uvicorn.Config(
        application,
        lifespan="on",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=5,
        ws_max_size=limits.MAX_FRAME_READ_BYTES,
        ws_per_message_deflate=False,
        ws_ping_interval=5,
        ws_ping_timeout=20,
    )
    config.load()
    return config


@contextlib.asynccontextmanager
async def running(config: uvicorn.Config, listener: socket.socket) -> AsyncIterator[None]:
    """Serve until the block ends; then finish the requests in hand and close the sockets."""
    settings.ALLOWED_HOSTS.append(_host_header(listener.getsockname()[0]))
    server = _Server(config)
    serving = asyncio.create_task(server.serve([listener]))
    while not (server.started or serving.done()):
        await asyncio.sleep(0.005)
    if serving.done():
        raise CommandError(f"The web server did not start: {serving.exception()}")
    try:
        yield
    finally:
        server.should_exit = True
        await serving


def _host_header(host: str) -> str:
    parsed = ipaddress.ip_address(host)
    if parsed.is_unspecified:
        return "localhost"
    return f"[{host}]" if parsed.version == 6 else host
