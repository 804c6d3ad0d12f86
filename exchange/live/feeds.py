"""The book's end of the streams: each is a snapshot, then numbered updates.

A feed exists only while some process listens, and its frame is encoded once for all of them.
Market data is conflated: however busy a series, it costs one row each ``FLUSH_EVERY_S``.
"""

import time
from collections.abc import Callable

from exchange.engine import views
from exchange.engine.events import (
    AuctionEnded,
    AuctionStarted,
    Trade,
)
from exchange.live import audience, frames
from exchange.live.feed_kinds import FEEDS, Feed, News, expiry_of
from exchange.live.journal import Block
from exchange.live.messages import Item, Subscribe, Subscribed, Topic, Update
from exchange.live.state import BookState

FLUSH_EVERY_S = 0.05
_MISSED_PINGS = 10


class UnknownSeries(ValueError):
    pass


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
        feed = feed or FEEDS[topic.stream](topic)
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
            news.changed_by_expiry[expiry_of(series)].append(series)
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
