"""What a class knows of one EFID: its orders, its quotes and its risk counts."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exchange.engine.book import Series
    from exchange.engine.commands import Command
    from exchange.engine.order import Order


class Meter:
    """One risk limit. With no ``interval_ms`` it reads the firm's count for the day."""

    def __init__(self, measure: str, limit: int, interval_ms: int) -> None:
        self.measure = measure
        self.limit = limit
        self.interval_ms = interval_ms
        self.window: deque[tuple[int, int]] = deque()  # (at_ms, amount)
        self.in_window = 0


def id_index() -> dict[str, Order]:
    """An empty dict that keeps each key's hash beside it.

    One that has only ever held strings does not, and so fetches an old id from memory at every
    collision. With a day's orders in it, that is the largest cost of a new order.
    """
    index: dict[Any, Any] = {None: None}
    del index[None]
    return index


class Firm:
    def __init__(self, efid: str) -> None:
        self.efid = efid
        self.orders = id_index()  # by id: the trading day's, and any still open
        self.working = id_index()  # the open ones
        self.quoted: dict[str, Series] = {}  # every series where it may have a quote
        self.requests: dict[str, Command] = {}  # by `request_id`

        self.meters: list[Meter] = []
        self.contracts = 0
        self.notional = 0  # dollars: a cent of premium is a dollar a contract
        self.executions = 0
        self.lockout: str | None = None  # why
        self.locked_series: set[str] = set()
