"""Deadlines. They are engine state; whoever runs the engine only has to wake it."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from exchange.engine.book import Series
    from exchange.engine.order import Order

BUY_ITERATION: Final = 0
SELL_ITERATION: Final = 1
AUCTION_END: Final = 2
FORCED_OPENING: Final = 3
OPENING_UPDATE: Final = 4
EXPIRY: Final = 5
CLOSING: Final = 6

NEVER: Final = 10**18


class Timer:
    def __init__(self, at_ms: int, number: int, kind: int, series: Series | None) -> None:
        self.at_ms = at_ms
        self.number = number  # timers due together fire in the order they were set
        self.kind = kind
        self.series = series
        self.order: Order | None = None
        self.is_live = True


class Timers:
    def __init__(self) -> None:
        self.heap: list[tuple[int, int, Timer]] = []
        self.count = 0
        self.dead = 0
        self.next_at_ms = NEVER

    def set(self, at_ms: int, kind: int, series: Series | None) -> Timer:
        self.count += 1
        return self.add(Timer(at_ms, self.count, kind, series))

    def add(self, timer: Timer) -> Timer:
        heapq.heappush(self.heap, (timer.at_ms, timer.number, timer))
        self.next_at_ms = min(self.next_at_ms, timer.at_ms)
        return timer

    def cancel(self, timer: Timer | None) -> None:
        if timer is None or not timer.is_live:
            return
        timer.is_live = False
        self.dead += 1
        if self.dead * 2 > len(self.heap):
            self.heap = [entry for entry in self.heap if entry[2].is_live]
            heapq.heapify(self.heap)
            self.dead = 0
        self._find_next()

    def pop(self) -> Timer:
        timer = heapq.heappop(self.heap)[2]
        timer.is_live = False
        self._find_next()
        return timer

    def _find_next(self) -> None:
        while self.heap and not self.heap[0][2].is_live:
            heapq.heappop(self.heap)
            self.dead -= 1
        self.next_at_ms = self.heap[0][0] if self.heap else NEVER
