"""The exchange that the live benchmarks run, and the orders that they send it."""

import contextlib
import random
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

from benchmarks.live_client import Client, packed
from tests.support import services
from tests.support.server import Server

FRAME = 50
STRIKES = 25
RESTING = 2_000
FIRMS = ("ONE", "TWO", "THREE", "FOUR")


@contextlib.contextmanager
def scaled_exchange() -> Iterator[Server]:
    """Web, book, worker and beat processes, on a new database and Redis prefix."""
    if not (services.postgres_url() and services.has_redis()):
        raise ConnectionError("the live benchmarks need PostgreSQL and Redis")
    with tempfile.TemporaryDirectory() as directory, Server(directory, "scaled") as server:
        yield server


def connect(server: Server) -> Client:
    """A new user's socket, which acts for every firm in the flow."""
    return Client(server.socket_url, server.user(*FIRMS).token)


class Flow:
    """Limit orders over 50 series, from four firms. One in twenty is marketable."""

    def __init__(self, server: Server, **settings: Any) -> None:
        self.symbol, self.series = server.new_class(STRIKES, ticks="penny", **settings)
        self._rng = random.Random(1)
        self._count = 0
        self._resting: deque[dict[str, Any]] = deque()

    def order(self) -> dict[str, Any]:
        rng = self._rng
        self._count += 1
        side, is_marketable = rng.choice((1, -1)), rng.random() < 0.05
        cents = 200 + side * (5 if is_marketable else -rng.randint(1, 20))
        return {
            "type": "order",
            "id": f"o{self._count}",
            "efid": rng.choice(FIRMS),
            "capacity": "F",
            "series": rng.choice(self.series),
            "side": "buy" if side > 0 else "sell",
            "quantity": rng.randint(1, 20),
            "price": f"{cents / 100:.2f}",
        } | ({"tif": "ioc"} if is_marketable else {})

    def order_or_cancel(self) -> dict[str, Any]:
        """Cancels the oldest order once ``RESTING`` have been sent, so the book keeps its size."""
        if len(self._resting) >= RESTING:
            oldest = self._resting.popleft()
            return {"type": "cancel", "class": self.symbol} | {k: oldest[k] for k in ("efid", "id")}
        order = self.order()
        if "tif" not in order:
            self._resting.append(order)
        return order

    def forget_orders(self) -> None:
        """The close has cancelled them."""
        self._resting.clear()

    def order_frames(self, count: int) -> list[bytes]:
        return [packed([self.order() for _ in range(FRAME)]) for _ in range(count)]

    def mixed_frames(self, count: int) -> list[bytes]:
        return [packed([self.order_or_cancel() for _ in range(FRAME)]) for _ in range(count)]


def check_accepted(reply: bytes, orders: int = FRAME) -> None:
    if reply.count(b'"type":"accepted"') != orders:
        raise RuntimeError(f"not every order was accepted: {reply[:300]!r}")


def check_answered(reply: bytes) -> None:
    """For a flow with cancels, some of which come after the order has traded."""
    if not reply.startswith(b'{"type":"answer"') or b'"type":"accepted"' not in reply:
        raise RuntimeError(f"a frame was refused: {reply[:300]!r}")


def wait_for_records(server: Server, symbol: str) -> float:
    """Seconds until the records have caught up, so that their work spoils no later figure."""
    started = time.perf_counter()
    server.shell("records.catch_up(symbol)", symbol=symbol)
    return time.perf_counter() - started
