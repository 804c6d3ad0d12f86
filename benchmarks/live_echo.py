"""The live benchmarks' baseline: a bare Channels consumer that sends back what it gets.

It runs on the exchange's own server and options, with no login, JSON, database or channel layer.
"""

import contextlib
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import uvicorn
from channels.generic.websocket import AsyncWebsocketConsumer
from django.conf import settings


class Echo(AsyncWebsocketConsumer):
    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        await self.send(text_data, bytes_data)


@contextlib.contextmanager
def echo_server() -> Iterator[str]:
    """Gives its address."""
    command = [sys.executable, "-m", "benchmarks.live_echo"]
    root = Path(__file__).parents[1]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            yield f"ws://127.0.0.1:{int(process.stdout.readline())}/"
        finally:
            process.kill()


def _serve() -> None:
    settings.configure()
    listener = socket.create_server(("127.0.0.1", 0))
    config = uvicorn.Config(
        Echo.as_asgi(), lifespan="off", log_level="warning", ws_per_message_deflate=False
    )
    print(listener.getsockname()[1], flush=True)
    uvicorn.Server(config).run([listener])


if __name__ == "__main__":
    _serve()
