"""A WebSocket client that costs little and keeps time, for the live benchmarks.

It shares the machine with the servers, so frames are masked before the clock starts. It waits in
``select``, as an event loop's timers are too coarse for a round trip of under a millisecond.
"""

import json
import select
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

TIMEOUT_S = 60
WINDOW = 32
_SPIN_S = 0.0003


def packed(message: object) -> bytes:
    """A message as the bytes that go on the wire."""
    text = json.dumps(message, separators=(",", ":")).encode()
    return Frame(Opcode.TEXT, text).serialize(mask=True)


class Client:
    def __init__(self, url: str, token: str = "") -> None:
        address = parse_uri(url)
        self._socket = socket.create_connection((address.host, address.port), TIMEOUT_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._protocol = ClientProtocol(address, max_size=None)
        handshake = self._protocol.connect()
        handshake.headers["Authorization"] = f"Bearer {token}"
        self._protocol.send_request(handshake)
        self.send(b"".join(self._protocol.data_to_send()))
        while not self._protocol.events_received():
            self._receive()
        if self._protocol.handshake_exc is not None:
            raise self._protocol.handshake_exc

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self, frame: bytes) -> None:
        self._socket.sendall(frame)

    def read(self) -> list[bytes]:
        """Wait for something to arrive, and return the messages that it completes."""
        self._receive()
        frames = (event for event in self._protocol.events_received() if isinstance(event, Frame))
        return [bytes(frame.data) for frame in frames if frame.opcode is Opcode.TEXT]

    def request(self, message: object) -> Any:
        """For setting up: it passes over streams' updates, and whatever came with the reply."""
        self.send(packed(message))
        while True:
            for reply in map(json.loads, self.read()):
                if reply["type"] == "error":
                    raise RuntimeError(reply["message"])
                if reply["type"] not in ("update", "heartbeat"):
                    return reply

    def _receive(self) -> None:
        data = self._socket.recv(1 << 20)
        if not data:
            raise ConnectionError("the server closed the socket")
        self._protocol.receive_data(data)
        for pong in self._protocol.data_to_send():
            self.send(pong)


def flat_out(client: Client, frames: Sequence[bytes], check: Callable[[bytes], None]) -> float:
    """Seconds until every frame is answered, with ``WINDOW`` unanswered at a time."""
    started, sent, answered = time.perf_counter(), 0, 0
    while answered < len(frames):
        client.send(b"".join(frames[sent : answered + WINDOW]))
        sent = answered + WINDOW
        for reply in client.read():
            check(reply)
            answered += 1
    return time.perf_counter() - started


def on_schedule(
    sends: Sequence[tuple[float, Client, bytes]], readers: Sequence[Client], linger_s: float = 0
) -> Iterator[tuple[float, Client, bytes]]:
    """Send each frame at its time, answered or not, and yield what arrives, with when.

    Times are seconds from the start. It ends ``linger_s`` after the last frame has its reply.
    """
    senders = {client for _, client, _ in sends}
    everyone = [*senders, *readers]
    started, sent, answered, ends_s = time.perf_counter(), 0, 0, float("inf")
    while (now_s := time.perf_counter() - started) < ends_s:
        if now_s > sends[-1][0] + TIMEOUT_S:
            raise TimeoutError(f"{len(sends) - answered:,} frames were never answered")
        wait_s = sends[sent][0] - now_s - _SPIN_S if sent < len(sends) else 0.05
        # Even when behind, it must go on reading: a server stops taking from one that does not.
        due = [sends[sent][1]] if sent < len(sends) and sends[sent][0] <= now_s else []
        readable, writable, _ = select.select(everyone, due, [], 0.05 if due else max(wait_s, 0))
        for client in writable:
            client.send(sends[sent][2])
            sent += 1
        for client in readable:
            messages = client.read()
            at_s = time.perf_counter() - started
            for message in messages:
                yield at_s, client, message
            if client in senders and (answered := answered + len(messages)) == len(sends):
                ends_s = at_s + linger_s


def at_rate(
    client: Client, frames: Sequence[bytes], per_second: float
) -> list[tuple[float, Client, bytes]]:
    return [(number / per_second, client, frame) for number, frame in enumerate(frames)]


def percentile(samples: Sequence[float], percent: int) -> float:
    return sorted(samples)[len(samples) * percent // 100]
