"""Every route and socket message, as anonymous, the wrong and right firms, a broker and staff."""

import json
from typing import get_args

import pytest
from django.urls import URLResolver, get_resolver, reverse
from websockets.exceptions import InvalidStatus

from exchange.api.socket import requests
from exchange.engine import wire
from tests.api.permission_table import COMMANDS, REQUESTS, ROUTES, STREAMS
from tests.support.clients import Socket, of_type, order
from tests.support.services import wait_for

CSRF = "c" * 32
SECRET_ID = "secret-order"


def walk(patterns, namespace="", parameters=()):
    """Each route's name, view and path parameters."""
    for entry in patterns:
        names = (*parameters, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from walk(entry.url_patterns, inner, names)
        else:
            yield f"{namespace}{entry.name or entry.pattern}", entry.callback, names


def rest_methods(view):
    kind = getattr(view, "cls", None)
    return (
        {name.upper() for name in kind.http_method_names if hasattr(kind, name)} if kind else set()
    )


class World:
    """The right firm has an appointment, an order, a fill, an auction and a test round."""

    def __init__(self, server):
        self.server = server
        owner, self.partner = server.user(), server.user()
        self.users = {
            "anonymous": None,
            "wrong_firm": server.user(),
            "broker": server.user(broker=True),
            "right_firm": owner,
            "staff": server.staff,
        }
        self.efid = self.contra = owner.efid
        self.initiator = self.partner.efid
        self.market = server.new_class(appointments=[{"efid": owner.efid, "role": "dpm"}])
        self.spare = server.new_class(compression_enabled=True)
        self.symbol, self.series = self.market.symbol, self.market.series[0]
        self.pk = server.shell("accounts.User.objects.get(username=n).pk", n=owner.username)

        owner.order(self.series, "buy", 50, "1.00", id=SECRET_ID, display_quantity=5)
        self.partner.order(self.series, "sell", 2, "1.00")
        [fill] = owner.listed("fills")
        self.entry, self.index, self.trade_id = fill["entry"], fill["index"], fill["trade_id"]
        contra = {"efid": owner.efid, "id": "contra", "capacity": "F"}
        cross = order(owner.efid, self.series, "buy", 5, "1.10", mechanism="aim", contra=contra)
        [started] = of_type(owner.send(self.symbol, cross | {"type": "cross"}), "auction_started")
        self.auction_id = started["auction_id"]
        wait_for(lambda: owner.listed("auctions")[0]["reason"])

        service = f"/api/v1/compression/firms/{owner.efid}"
        owner.http.post(f"{service}/access/").raise_for_status()
        server.staff.http.post(f"{service}/decision/", json={"decision": "grant"})
        test = owner.http.post(f"{service}/test/", json={"class": self.spare.symbol})
        self.round_id, self.name, self.extension = test.json()["id"], "template", "csv"

    def request(self, role, method, url, is_rest, body=None, query=None, own_login=False):
        user, headers = self.users[role], {"Cookie": f"csrftoken={CSRF}", "X-CSRFToken": CSRF}
        if user and is_rest:
            headers = user.headers
        elif user:
            fresh = own_login and self.server.shell("log_in(name)", name=user.username)
            headers["Cookie"] += f"; sessionid={fresh or user.session_cookie}"
        content = {"json" if is_rest else "data": body}
        with self.server.http(headers=headers) as client:
            return client.request(method, url, params=query, **content)

    def assert_no_leak(self, role, sent, received):
        if role not in ("right_firm", "staff"):
            for secret in (f'"{self.efid}"', f">{self.efid}<", SECRET_ID):
                assert secret.strip('"<>') in sent or secret not in received, (role, secret)


@pytest.fixture(scope="module")
def world(server):
    return World(server)


@pytest.fixture(scope="module")
def sockets(world):
    opened = {role: user.socket() for role, user in world.users.items() if user}
    yield opened
    for socket in opened.values():
        socket.close()


def test_the_table_has_every_route():
    listed = {(route.name, route.method) for route in ROUTES}
    routes = list(walk(get_resolver().url_patterns))
    assert {name for name, *_ in routes} == {name for name, _ in listed}
    for name, view, _ in routes:
        assert {(name, method) for method in rest_methods(view) - {"OPTIONS", "HEAD"}} <= listed


def test_the_table_has_every_socket_message():
    assert COMMANDS.keys() == wire.COMMAND_TYPES.keys()
    assert STREAMS.keys() == set(get_args(requests.Stream))
    tags = {kind.__struct_config__.tag for kind in get_args(requests.Request)}
    assert {"subscribe", *REQUESTS} == tags


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route.method}-{route.name}")
def test_route(world, route):
    [(view, parameters)] = [
        found for name, *found in walk(get_resolver().url_patterns) if name == route.name
    ]
    given = route.args(world) if route.args else {}
    args = {name: given[name] if name in given else getattr(world, name) for name in parameters}
    url, is_rest = reverse(route.name, kwargs=args), bool(rest_methods(view))
    body, query = (part(world) if part else None for part in (route.body, route.query))

    def outcome(role, method):
        response = world.request(role, method, url, is_rest, body, query, route.name == "logout")
        world.assert_no_leak(role, f"{url} {body} {query}", response.text)
        to_login = response.headers.get("Location", "").startswith("/accounts/login/?next=")
        return 401 if to_login else response.status_code

    for role in world.users:
        status = outcome(role, route.method)
        if role in route.allowed:
            assert status < 400 or status in route.also, (role, status)
            continue
        refusal = 401 if role == "anonymous" else route.refused
        assert status == refusal, (role, status)
        if not is_rest:  # A page's view takes both methods, or refuses the other.
            other = "POST" if route.method == "GET" else "GET"
            assert outcome(role, other) in (refusal, 405), (role, other)


def test_anonymous_gets_no_socket(server):
    with pytest.raises(InvalidStatus) as refused:
        Socket(server.socket_url, {})
    assert refused.value.response.status_code == 401


def assert_socket_allows(world, sockets, allowed, frame):
    for role, socket in sockets.items():
        reply = socket.request(frame)
        if role != "broker" or frame.get("stream") != "par":
            world.assert_no_leak(role, json.dumps(frame), json.dumps(reply))
        assert reply.get("code") == (None if role in allowed else "forbidden"), (role, reply)


@pytest.mark.parametrize("kind", COMMANDS)
def test_command(world, sockets, kind):
    allowed, fields = COMMANDS[kind]
    command = {"type": kind, "class": world.spare.symbol, **fields(world)}
    assert_socket_allows(world, sockets, allowed, command)
    url = f"/api/v1/classes/{world.spare.symbol}/commands/"
    for role in world.users:
        expected = 200 if role in allowed else 401 if role == "anonymous" else 403
        assert world.request(role, "POST", url, True, command).status_code == expected, role


@pytest.mark.parametrize("stream", STREAMS)
def test_stream(world, sockets, stream):
    allowed, fields = STREAMS[stream]
    frame = {"type": "subscribe", "stream": stream, "class": world.symbol, **fields(world)}
    assert_socket_allows(world, sockets, allowed, frame)


@pytest.mark.parametrize("kind", REQUESTS)
def test_request(world, sockets, kind):
    allowed, fields = REQUESTS[kind]
    assert_socket_allows(world, sockets, allowed, {"type": kind, **fields(world)})
