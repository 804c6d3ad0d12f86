"""Logins, CSRF, headers and limits."""

import re

import pytest

from exchange import limits
from tests.support.clients import order
from tests.support.server import Server

LOGIN = "/accounts/login/"


def log_in(client, username, password):
    client.get(LOGIN)
    fields = {"username": username, "password": password}
    return client.post(LOGIN, data=fields | {"csrfmiddlewaretoken": client.cookies["csrftoken"]})


def test_a_browser_needs_its_csrf_token_and_origin(server):
    market, trader, browser = server.new_class(), server.user(), server.http()
    assert log_in(browser, trader.username, trader.password).status_code == 302
    assert browser.get("/api/v1/me/").json()["efids"] == [trader.efid]

    def post(**headers):
        sent = order(trader.efid, market.series[0], "buy", 1, "1.00")
        return browser.post("/api/v1/orders/", json=sent, headers=headers).status_code

    token = {"X-CSRFToken": browser.cookies["csrftoken"]}
    assert post() == post(**token, Origin="http://elsewhere.example") == 403
    assert post(**token, Origin=server.url) == 201
    assert len(trader.listed("orders")) == 1


def test_failed_logins_lock_out_that_login_only(server):
    guessed, other, browser = server.user(), server.user(), server.http()
    tries = [log_in(browser, guessed.username, "wrong") for _ in range(limits.MAX_LOGIN_FAILURES)]
    assert [one.status_code for one in tries] == [200] * (limits.MAX_LOGIN_FAILURES - 1) + [429]
    assert log_in(browser, guessed.username, guessed.password).status_code == 429
    assert log_in(browser, other.username, other.password).status_code == 302


@pytest.mark.parametrize(
    "header", [b"Bearer", b"Bearer " + b"0" * 64, b"Bearer \xff", b"Basic YTpi"]
)
def test_a_bad_token_is_not_authenticated(server, header):
    response = server.anonymous.get("/api/v1/me/", headers={b"Authorization": header})
    assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_pages_carry_the_policy_and_their_files_are_served(server):
    for path in (LOGIN, "/api/v1/docs/"):
        page = server.anonymous.get(path)
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        assert "unsafe" not in page.headers["Content-Security-Policy"]
        files = re.findall(r'"(/static/[^"]+)"', page.text)
        assert {server.anonymous.head(name).status_code for name in files} == {200}


def test_an_unknown_route_answers_in_json(server):
    assert server.staff.http.get("/api/v1/nothing/").json()["code"] == "not_found"


@pytest.mark.parametrize("streamed", [False, True])
def test_an_oversized_body_is_refused(server, streamed):
    parts = [b" " * limits.MAX_BODY_BYTES, b"{}"]
    content = iter(parts) if streamed else b"".join(parts)
    response = server.staff.http.post("/api/v1/orders/", content=content)
    assert (response.status_code, response.json()["code"]) == (413, "too_large")


def test_too_many_commands_are_refused(server):
    ticks = [{"type": "tick"}] * (limits.MAX_COMMANDS_PER_MESSAGE + 1)
    response = server.staff.http.post("/api/v1/classes/ANY/commands/", json=ticks)
    assert (response.status_code, "5,000" in response.json()["message"]) == (400, True)


def test_a_firm_over_its_rate_can_still_cancel(tmp_path):
    with Server(tmp_path, env={"STRIKEBOOK_COMMANDS_PER_SECOND": "1"}) as server:
        market, noisy, quiet = server.new_class(), server.user(), server.user()
        series = market.series[0]
        burst = [order(noisy.efid, series, "buy", 1, "1.00") for _ in range(500)]
        noisy.send(market.symbol, *burst)

        over = noisy.http.post("/api/v1/orders/", json=order(noisy.efid, series, "buy", 1, "1.00"))
        assert (over.status_code, over.json()["code"]) == (429, "rate_limited")
        assert 0 < int(over.headers["Retry-After"]) <= 500
        assert quiet.order(series, "buy", 1, "1.00")[0]["type"] == "accepted"

        noisy.send(market.symbol, {"type": "cancel", "efid": noisy.efid, "id": burst[0]["id"]})
        assert len(noisy.listed("orders", status="open")) == 499
        noisy.http.post("/api/v1/kill-switch/", json={"efid": noisy.efid}).raise_for_status()
        assert noisy.listed("orders", status="open") == []
