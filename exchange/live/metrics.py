"""Prometheus metrics. Sockets are counted by each web process; any of them reports every book."""

from collections.abc import Iterator

import prometheus_client
from prometheus_client import CollectorRegistry, Counter, Gauge
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from exchange.live import health

prometheus_client.disable_created_metrics()
_registry = CollectorRegistry()

sockets = Gauge("strikebook_sockets", "WebSockets open in this process", registry=_registry)
socket_commands = Counter(
    "strikebook_socket_commands", "Commands taken from this process's sockets", registry=_registry
)
socket_errors = Counter(
    "strikebook_socket_errors", "Frames answered with an error", ["code"], registry=_registry
)

_GAUGES = {
    "alive": ("book_up", "1 if the class's book is running"),
    "seq": ("journal_seq", "The newest entry in the journal"),
    "records_lag": ("records_lag_entries", "Entries that the records have yet to take in"),
    "queue": ("book_queue_requests", "Requests waiting at the book"),
    "outbox": ("outbox_items", "Saved changes that the book has yet to apply"),
}
_COUNTERS = {
    "starts": ("book_starts", "Times that the book has started or changed hands"),
    "faults": ("book_faults", "Commands and timers that made the engine fail"),
}
_TIMINGS = {
    "commit_ms": ("commit_seconds", "Time to commit a batch"),
    "timer_lateness_ms": ("timer_lateness_seconds", "From a deadline to its commit"),
    "auction_lateness_ms": ("auction_lateness_seconds", "From an auction's end to its commit"),
}
_QUANTILES = {"p50": "0.5", "p99": "0.99", "max": "1"}


class _Books(Collector):
    def collect(self) -> Iterator[Metric]:
        books = health.books()
        for family, table in ((GaugeMetricFamily, _GAUGES), (CounterMetricFamily, _COUNTERS)):
            for field, (name, meaning) in table.items():
                metric = family(f"strikebook_{name}", meaning, labels=["class"])
                for book in books:
                    metric.add_metric([book["symbol"]], book[field])
                yield metric
        for field, (name, meaning) in _TIMINGS.items():
            timing = GaugeMetricFamily(f"strikebook_{name}", meaning, labels=["class", "quantile"])
            for book in books:
                for key, quantile in _QUANTILES.items():
                    if book[field][key] is not None:
                        timing.add_metric([book["symbol"], quantile], book[field][key] / 1000)
            yield timing
        wakeups = CounterMetricFamily(
            "strikebook_wakeups", "Ticks, by what woke the book", labels=["class", "by"]
        )
        for book in books:
            for source, count in book["wakeups"].items():
                wakeups.add_metric([book["symbol"], source], count)
        yield wakeups


_registry.register(_Books())
prometheus_client.ProcessCollector(registry=_registry)


def render() -> tuple[bytes, str]:
    """The page, and its content type."""
    return prometheus_client.generate_latest(_registry), prometheus_client.CONTENT_TYPE_LATEST
