"""The latest trades, so that a new subscriber's time and sales does not start empty."""

from collections import deque
from collections.abc import Iterable

from exchange.engine.events import Trade

CLASS_TRADES = 500
SERIES_TRADES = 200


class Tape:
    def __init__(self, trades: Iterable[Trade] = ()) -> None:
        self._of_class: deque[Trade] = deque(maxlen=CLASS_TRADES)
        self._by_series: dict[str, deque[Trade]] = {}
        for trade in trades:
            self.add(trade)

    def add(self, trade: Trade) -> None:
        self._of_class.append(trade)
        if trade.series not in self._by_series:
            self._by_series[trade.series] = deque(maxlen=SERIES_TRADES)
        self._by_series[trade.series].append(trade)

    def recent(self, series: str | None = None) -> Iterable[Trade]:
        return self._by_series.get(series, ()) if series else self._of_class

    def everything(self) -> list[Trade]:
        kept = (self._of_class, *self._by_series.values())
        by_id = {trade.trade_id: trade for trades in kept for trade in trades}
        return [by_id[trade_id] for trade_id in sorted(by_id)]
