"""The book's end of the streams: each is a snapshot, then numbered updates.

A feed exists only while some process listens, and its frame is encoded once for all of them.
Market data is conflated: however busy a series, it costs one row each ``FLUSH_EVERY_S``.
"""

import secrets
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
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
from exchange.live import audience, frames
from exchange.live.journal import Block
from exchange.live.messages import Item, Subscribe, Subscribed, Topic, Update
from exchange.live.state import BookState

FLUSH_EVERY_S = 0.05
_MISSED_PINGS = 10


class UnknownSeries(ValueError):
    pass


class News:
    """What has been committed since the last flush."""

    def __init__(self) -> None:
        self.events: list[Any] = []
        self.kinds: set[type] = set()
        self.trades: list[Trade] = []
        self.trades_by_series: dict[str, list[Trade]] = defaultdict(list)
        self.changed: set[str] = set()
        self.changed_by_expiry: dict[str, list[str]] = defaultdict(list)


def _expiry(series: str) -> str:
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
            return self.topic.expiry in (None, _expiry(event.series))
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


_FEEDS: dict[str, type[Feed]] = {
    "status": StatusFeed,
    "top": TopFeed,
    "depth": DepthFeed,
    "trades": TradesFeed,
    "opening": OpeningFeed,
    "auctions": AuctionsFeed,
    "firm": FirmFeed,
    "par": ParFeed,
}


class Feeds:
    def __init__(self, symbol: str, state: BookState, post: Callable[[str, Item], None]) -> None:
        self._symbol = symbol
        self._state = state
        self._post = post
        self._market: dict[str, Feed] = {}
        self._firms: dict[str, Feed] = {}
        self._news: News | None = None

    @property
    def has_news(self) -> bool:
        return self._news is not None

    def subscribe(self, hub: str, request: Subscribe) -> Subscribed:
        topic, state = request.topic, self._state
        if topic.series and views.top(state.engine, topic.series) is None:
            raise UnknownSeries(f"{topic.series} is not listed in {self._symbol}")
        feed = self._market.get(topic.key) or self._firms.get(topic.key)
        feed = feed or _FEEDS[topic.stream](topic)
        if topic.efid:
            feed.run, feed.seq = 0, state.firm_seqs.get(topic.efid, 0)
        else:
            self.flush()
        started_s = time.thread_time()
        frame = frames.snapshot(topic, feed.seq, feed.snapshot(state)) if request.snapshot else b""
        (self._firms if topic.efid else self._market)[topic.key] = feed
        feed.hubs[hub] = 0
        return Subscribed(request.id, feed.run, feed.seq, frame, time.thread_time() - started_s)

    def positions(self, hub: str, keys: list[str]) -> dict[str, tuple[int, int]]:
        """Where those streams stand. Asking keeps them alive."""
        found = {}
        for key in keys:
            if feed := self._market.get(key) or self._firms.get(key):
                feed.hubs[hub] = 0
                found[key] = (feed.run, feed.seq)
        return found

    def age(self) -> None:
        """Call once a second: forgets processes that have stopped asking."""
        for feeds in (self._market, self._firms):
            for key, feed in list(feeds.items()):
                feed.hubs = {hub: n + 1 for hub, n in feed.hubs.items() if n < _MISSED_PINGS}
                if not feed.hubs:
                    del feeds[key]

    def forget(self) -> None:
        """Drop market feeds, when the engine's list of changes is lost. Listeners start again."""
        self._market.clear()
        self._news = None

    def publish(self, block: Block) -> None:
        """Send a committed batch to its firms, and keep what is public for the next flush."""
        if self._firms:
            self._publish_to_firms(block)
        if not self._market:
            return
        news = self._news = self._news or News()
        for entry in block.entries:
            for event in entry.events:
                if type(event) is Trade:
                    news.trades.append(event)
                    news.trades_by_series[event.series].append(event)
                elif type(event) in audience.MARKET_EVENTS:
                    news.events.append(event)
                    news.kinds.add(type(event))
        if AuctionStarted in news.kinds or AuctionEnded in news.kinds:
            self.flush()  # Responders have only the auction's period.

    def flush(self) -> None:
        news, self._news = self._news, None
        if news is None:
            return
        state = self._state
        news.changed = set(state.engine.take_changed())
        for series in news.changed:
            news.changed_by_expiry[_expiry(series)].append(series)
        for feed in self._market.values():
            if not news.kinds.isdisjoint(feed.upset_by):
                feed.forget()
                feed.seq += 1
                self._send(feed, frames.snapshot(feed.topic, feed.seq, feed.snapshot(state)), True)
            elif (data := feed.update(state, news)) is not None:
                feed.seq += 1
                self._send(feed, frames.update(feed.topic, feed.seq, data))

    def _publish_to_firms(self, block: Block) -> None:
        feeds = {
            efid: feed
            for efid in block.notes.firms
            if (feed := self._firms.get(Topic("firm", self._symbol, efid=efid).key))
        }
        if feeds:
            seqs = {efid: block.notes.firms[efid] for efid in feeds}
            for efid, events in audience.firm_events(self._symbol, block.entries, seqs).items():
                feed = feeds[efid]
                feed.seq = seqs[efid]
                self._send(feed, frames.update(feed.topic, feed.seq, events))

    def _send(self, feed: Feed, frame: bytes, is_snapshot: bool = False) -> None:
        update = Update(feed.topic.key, feed.run, feed.seq, frame, is_snapshot)
        for hub in feed.hubs:
            self._post(hub, update)
