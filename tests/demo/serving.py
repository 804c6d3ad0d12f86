"""Using a served demo with nothing but what it prints."""

import re

from tests.support.clients import User
from tests.support.services import wait_for


def banner(server, label):
    return wait_for(lambda: re.findall(rf"^{label}: (\S+)$", server.log(), re.MULTILINE))[-1]


def bot(server):
    return User(server, "bot", ["BOT"], banner(server, "Bot token"))


def log_in(server, name, password):
    """An HTTP client that has been through the login form."""
    browser = server.http()
    browser.get("/accounts/login/")
    form = {"username": name, "password": password}
    browser.post(
        "/accounts/login/", data=form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    )
    return browser


def status(user, symbol):
    return _snapshot(user, "status", symbol)


def tops(user, symbol):
    return _snapshot(user, "top", symbol)


def _snapshot(user, stream, symbol):
    with user.socket() as socket:
        return socket.subscribe(stream, symbol)["data"]
