"""A user of a test's server, over HTTP and over the WebSocket."""

import functools
import itertools
import json
import time

import httpx
from websockets.sync.client import connect

from tests.support.shell import PASSWORD

TIMEOUT_S = 30
_ids = itertools.count(1)


def order(efid, series, side, quantity, price=None, **fields):
    """An ``order`` command with a new id."""
    command = {"type": "order", "id": f"o{next(_ids)}", "efid": efid, "capacity": "F"}
    command |= {"series": series, "side": side, "quantity": quantity}
    return command | ({"price": price} if price else {}) | fields


def of_type(events, kind):
    return [event for event in events if event["type"] == kind]


class Socket:
    """Sorts what arrives into replies, and each subscription's frames."""

    def __init__(self, url, headers, **options):
        options = {"max_size": None, "max_queue": None, "open_timeout": TIMEOUT_S} | options
        self._opening = connect(url, additional_headers=headers, proxy=None, **options)
        self.connection = self._opening.__enter__()
        self.frames = {}  # By subscription: those that have arrived, and have not been taken.

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def close(self):
        self.connection.close()

    def send(self, frame):
        self.connection.send(frame if isinstance(frame, str | bytes) else json.dumps(frame))

    def receive(self, timeout_s=TIMEOUT_S):
        return json.loads(self.connection.recv(timeout_s))

    def request(self, frame):
        """Send a frame and return its reply."""
        self.send(frame)
        is_subscription = isinstance(frame, dict) and frame.get("type") == "subscribe"
        while True:
            reply = self.receive()
            is_followed = reply.get("sub") in self.frames
            is_asked = is_subscription and reply.get("stream") == frame.get("stream")
            if reply["type"] not in ("update", "heartbeat", "snapshot"):
                return reply
            if reply["type"] == "snapshot" and (is_asked or not is_followed):
                return reply
            self.frames.setdefault(reply["sub"], []).append(reply)

    def events(self, *commands):
        reply = self.request(list(commands))
        assert reply["type"] == "answer", reply
        return reply["events"]

    def subscribe(self, stream, symbol, **fields):
        """Returns the snapshot, whose ``sub`` names the subscription."""
        reply = self.request({"type": "subscribe", "stream": stream, "class": symbol, **fields})
        assert reply["type"] in ("snapshot", "resumed"), reply
        self.frames[reply["sub"]] = []
        return reply

    def next(self, sub, *kinds):
        """The subscription's next frame of those kinds: by default, not a heartbeat."""
        deadline = time.monotonic() + TIMEOUT_S
        while True:
            while self.frames[sub]:
                frame = self.frames[sub].pop(0)
                if frame["type"] in (kinds or ("update", "snapshot")):
                    return frame
            frame = self.receive(deadline - time.monotonic())
            self.frames.setdefault(frame["sub"], []).append(frame)

    def until(self, sub, is_wanted):
        """The rows or events of the subscription's updates, up to the update with a wanted one."""
        items = []
        while not any(map(is_wanted, items)):
            data = self.next(sub)["data"]
            items += data if isinstance(data, list) else [data]
        return items


class User:
    password = PASSWORD

    def __init__(self, server, username, efids, token):
        self.server = server
        self.username = username
        self.efids = efids
        self.efid = efids[0] if efids else None
        self.token = token
        self.headers = {"Authorization": f"Bearer {token}"}

    @functools.cached_property
    def http(self):
        """An ``httpx.Client`` with this user's token, for paths such as ``/api/v1/orders/``."""
        return self.server.http(headers=self.headers)

    @functools.cached_property
    def session_cookie(self):
        """The value of ``sessionid`` for a browser that has logged in."""
        return self.server.shell("log_in(name)", name=self.username)

    def socket(self, **options):
        return Socket(self.server.socket_url, self.headers, **options)

    def send(self, symbol, *commands):
        """Send commands over REST, and return the events."""
        response = self.http.post(f"/api/v1/classes/{symbol}/commands/", json=list(commands))
        assert response.status_code == 200, response.text
        return response.json()["events"]

    def order(self, series, side, quantity, price=None, **fields):
        """Enter an order over REST, and return the events, even of a rejection."""
        command = order(self.efid, series, side, quantity, price, **fields)
        del command["type"]
        response = self.http.post("/api/v1/orders/", json=command)
        assert response.status_code in (200, 201, 422), response.text
        return response.json()["events"]

    def listed(self, name, **filters):
        """Every row of ``orders``, ``fills``, ``positions`` or another paged list."""
        rows, url = [], str(httpx.URL(f"/api/v1/{name}/", params=filters))
        while url:
            page = self.http.get(url).raise_for_status().json()
            rows, url = rows + page["results"], page["next"]
        return rows
