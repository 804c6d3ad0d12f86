"""What each stream holds: its snapshot, and its update after some news."""

import secrets
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, ClassVar

from msgspec import Raw

from exchange.engine import views, wire
from exchange.engine.events import (
    AuctionEnded,
    AuctionStarted,
    Configured,
    Delisted,
    Listed,
    Opened,
    OpeningUpdate,
    Trade,
)
from exchange.live import audience
from exchange.live.messages import Topic
from exchange.live.state import BookState


class News:
    """What has been committed since the last flush."""

    def __init__(self) -> None:
        self.events: list[Any] = []
        self.kinds: set[type] = set()
        self.trades: list[Trade] = []
        self.trades_by_series: dict[str, list[Trade]] = defaultdict(list)
        self.changed: set[str] = set()
        self.changed_by_expiry: dict[str, list[str]] = defaultdict(list)


def expiry_of(series: str) -> str:
    return f"20{series[-15:-13]}-{series[-13:-11]}-{series[-11:-9]}"


class Feed:
    # Events after which updates cannot describe the change, and a fresh snapshot is sent.
    upset_by: ClassVar[tuple[type, ...]] = ()

    def __init__(self, topic: Topic) -> None:
        self.topic = topic
        self.run = secrets.randbits(31) + 1
        self.seq = 0
        self.hubs: dict[str, int] = {}  # Each listening process, and the pings it has missed.
        self.forget()

    def forget(self) -> None:
        """Drop what is remembered of the updates sent."""

    def snapshot(self, state: BookState) -> Any:
        raise NotImplementedError

    def update(self, state: BookState, news: News) -> Any:
        """The next update's data, or None."""

    def _numbered(self, cuts: Iterable[audience.Cut | None]) -> list[audience.Cut] | None:
        return [cut | {"seq": self.seq + 1} for cut in cuts if cut] or None


class WholeFeed(Feed):
    """Each update is the whole view."""

    _sent = b""

    def view(self, state: BookState) -> Any:
        raise NotImplementedError

    def snapshot(self, state: BookState) -> Raw:
        self._sent = wire.encode(self.view(state))
        return Raw(self._sent)

    def update(self, state: BookState, news: News) -> Raw | None:
        # Even an update that repeats the last would tell that something hidden had moved.
        before = self._sent
        after = self.snapshot(state)
        return None if self._sent == before else after


class StatusFeed(WholeFeed):
    def view(self, state: BookState) -> Any:
        status = views.status(state.engine)
        return status | {"settings": audience.public_settings(status["settings"])}

    def update(self, state: BookState, news: News) -> Raw | None:
        is_touched = not news.kinds <= {OpeningUpdate, AuctionStarted, AuctionEnded}
        return super().update(state, news) if is_touched else None


class DepthFeed(WholeFeed):
    def view(self, state: BookState) -> Any:
        return views.depth(state.engine, self.topic.series or "")

    def update(self, state: BookState, news: News) -> Raw | None:
        return super().update(state, news) if self.topic.series in news.changed else None


class ParFeed(WholeFeed):
    def view(self, state: BookState) -> Any:
        return views.par_queue(state.engine)


class TopFeed(Feed):
    upset_by = (Listed, Delisted)

    def forget(self) -> None:
        self._rows: dict[str, bytes] = {}

    def snapshot(self, state: BookState) -> list[Raw]:
        if self._rows:
            return list(map(Raw, self._rows.values()))
        topic, engine = self.topic, state.engine
        symbols = [topic.series] if topic.series else views.symbols(engine, topic.expiry)
        return self._changed_rows(state, symbols)

    def update(self, state: BookState, news: News) -> list[Raw] | None:
        symbols: Iterable[str] = news.changed
        if self.topic.series:
            symbols = news.changed & {self.topic.series}
        elif self.topic.expiry:
            symbols = news.changed_by_expiry.get(self.topic.expiry, ())
        return self._changed_rows(state, symbols) or None

    def _changed_rows(self, state: BookState, symbols: Iterable[str]) -> list[Raw]:
        changed = []
        for series in symbols:
            top = views.top(state.engine, series)
            if top is not None and (row := wire.encode(top)) != self._rows.get(series):
                self._rows[series] = row
                changed.append(Raw(row))
        return changed


class TradesFeed(Feed):
    def snapshot(self, state: BookState) -> Any:
        return [audience.public_trade(trade) for trade in state.tape.recent(self.topic.series)]

    def update(self, state: BookState, news: News) -> Any:
        series = self.topic.series
        trades = news.trades_by_series.get(series, []) if series else news.trades
        return self._numbered(map(audience.public_trade, trades))


class OpeningFeed(Feed):
    def snapshot(self, state: BookState) -> Any:
        symbols = views.symbols(state.engine, self.topic.expiry)
        updates = (views.opening(state.engine, series) for series in symbols)
        return [update for update in updates if update is not None]

    def update(self, state: BookState, news: News) -> Any:
        return self._numbered(map(audience.public_event, filter(self._carries, news.events)))

    def _carries(self, event: Any) -> bool:
        if type(event) in (OpeningUpdate, Opened):
            return self.topic.expiry in (None, expiry_of(event.series))
        return type(event) is Configured


class AuctionsFeed(Feed):
    def snapshot(self, state: BookState) -> Any:
        return views.auctions(state.engine)

    def update(self, state: BookState, news: News) -> Any:
        events = (event for event in news.events if type(event) in (AuctionStarted, AuctionEnded))
        return self._numbered(map(audience.public_event, events))


class FirmFeed(Feed):
    """Its numbers are the journal's, so they run on across restarts. It is never conflated."""

    def snapshot(self, state: BookState) -> Any:
        return {"orders": views.open_orders(state.engine, self.topic.efid or "")}


FEEDS: dict[str, type[Feed]] = {
    "status": StatusFeed,
    "top": TopFeed,
    "depth": DepthFeed,
    "trades": TradesFeed,
    "opening": OpeningFeed,
    "auctions": AuctionsFeed,
    "firm": FirmFeed,
    "par": ParFeed,
}
