"""What a book measures of itself. Its process saves these with each heartbeat."""

from collections import Counter, deque
from typing import Any

_WINDOW = 1_000


class Timings:
    """Percentiles over the latest samples."""

    def __init__(self) -> None:
        self._samples: deque[float] = deque(maxlen=_WINDOW)
        self._count = 0
        self._summary: dict[str, Any] = {"count": 0, "p50": None, "p99": None, "max": None}

    def add(self, duration_ms: float) -> None:
        self._samples.append(duration_ms)
        self._count += 1

    def summary(self) -> dict[str, Any]:
        if self._summary["count"] != self._count:
            ordered = sorted(self._samples)
            self._summary = {
                "count": self._count,
                "p50": round(ordered[len(ordered) // 2], 2),
                "p99": round(ordered[len(ordered) * 99 // 100], 2),
                "max": round(ordered[-1], 2),
            }
        return self._summary


class Figures:
    def __init__(self) -> None:
        self.commit_ms = Timings()
        self.timer_lateness_ms = Timings()
        self.auction_lateness_ms = Timings()
        self.wakeups: Counter[str] = Counter(celery=0, book=0)
        self.faults = 0

    def report(self) -> dict[str, Any]:
        return {
            "commit_ms": self.commit_ms.summary(),
            "timer_lateness_ms": self.timer_lateness_ms.summary(),
            "auction_lateness_ms": self.auction_lateness_ms.summary(),
            "wakeups": dict(self.wakeups),
            "faults": self.faults,
        }
