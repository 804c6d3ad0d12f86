"""A firm that trades over the WebSocket through everything, and remembers all it was told."""

import json
import random
import threading
import time
from collections import defaultdict

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.support.clients import order

SILENCE_S = 4
PAUSE_S = 0.03


class Retry(Exception):
    """The outcome is unknown."""


class Trader(threading.Thread):
    def __init__(self, user, markets, urls, seed):
        super().__init__(daemon=True)
        self.user = user
        self.markets = markets
        self.urls = urls
        self.rng = random.Random(seed)
        self.is_trading = True
        self.is_watching = True
        self.unanswered = None  # A frame, sent again and again until it is answered.
        self.answered = []  # (frame, events)
        self.updates = defaultdict(list)  # The firm's stream, by class: (seq, events).
        self.tops = defaultdict(dict)
        self.complaints = []
        self._seqs = {}
        self._sent = []

    def run(self):
        while self.is_watching:
            try:
                options = {"open_timeout": SILENCE_S, "close_timeout": 0.1, "proxy": None}
                url = self.rng.choice(self.urls)
                with connect(url, additional_headers=self.user.headers, **options) as socket:
                    self._session(socket)
            except (OSError, WebSocketException, Retry):
                time.sleep(0.1)

    def _session(self, socket):
        for market in self.markets:
            subscribe = {"type": "subscribe", "class": market.symbol}
            seen = self._seqs.get(f"firm:{market.symbol}:{self.user.efid}", 0)
            firm = {"stream": "firm", "efid": self.user.efid, "from_seq": seen}
            # A snapshot would skip updates, which the checks then find missing.
            self._request(socket, subscribe | firm, "resumed", "snapshot")
            self._request(socket, subscribe | {"stream": "top"}, "snapshot")
        while self.is_watching:
            if self.unanswered is None and self.is_trading:
                self.unanswered = self._next_frame()
            if self.unanswered is None:
                self._receive(socket)
                continue
            reply = self._request(socket, self.unanswered, "answer")
            self.answered.append((self.unanswered, reply["events"]))
            self.unanswered = None
            time.sleep(PAUSE_S)

    def _request(self, socket, frame, *wanted):
        socket.send(json.dumps(frame))
        while (reply := self._receive(socket))["type"] not in wanted:
            if reply["type"] == "error":
                if reply["code"] not in ("unavailable", "rate_limited"):
                    self.complaints.append(f"{self.user.efid} was sent the error {reply}")
                raise Retry
        return reply

    def _receive(self, socket):
        frame = json.loads(socket.recv(SILENCE_S))
        if frame["type"] in ("snapshot", "update"):
            stream, symbol, *_ = frame["sub"].split(":")
            if frame["type"] == "update" and frame["seq"] != self._seqs[frame["sub"]] + 1:
                self.complaints.append(f"{frame['sub']} jumped to update {frame['seq']}")
            if stream == "top":
                self.tops[symbol].update({row["series"]: row for row in frame["data"]})
            elif frame["type"] == "update":
                self.updates[symbol].append((frame["seq"], frame["data"]))
        if frame["type"] in ("snapshot", "update", "resumed"):
            self._seqs[frame["sub"]] = frame["seq"]
        return frame

    def _next_frame(self):
        market = self.rng.choice(self.markets)
        return [self._next_command(market) for _ in range(self.rng.randint(1, 6))]

    def _next_command(self, market):
        """Limit orders, some of which trade or drill through; cancels; modifies; auctions."""
        rng, efid = self.rng, self.user.efid
        side, series = rng.choice(["buy", "sell"]), rng.choice(market.series)
        kind = rng.choices(["order", "cancel", "modify", "cross"], [10, 7, 1, 1])[0]
        through = rng.choice([-15, -10, -10, -5, -5, 0, 5, 35])
        cents = 200 + (through if side == "buy" else -through)
        new = order(efid, series, side, rng.randint(1, 30), f"{cents / 100:.2f}")
        if kind == "cross":
            contra = {"id": new["id"] + "c", "efid": efid, "capacity": "F"}
            return new | {"type": "cross", "mechanism": "aim", "price": "2.01", "contra": contra}
        if kind == "order" or not self._sent:
            self._sent.append({"id": new["id"], "efid": efid, "class": market.symbol})
            return new
        earlier = self._sent.pop(rng.randrange(len(self._sent)))
        if kind == "cancel":
            return {"type": "cancel", **earlier}
        return {"type": "modify", **earlier, "quantity": 31, "request_id": new["id"]}
