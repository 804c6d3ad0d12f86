"""Orders, commands and a firm's records over REST."""

import pytest

from tests.support.clients import of_type, order
from tests.support.services import wait_for

ORDERS = "/api/v1/orders/"


@pytest.fixture
def market(server):
    return server.new_class()


@pytest.fixture(scope="module")
def standing(server):
    """A class and a trader for tests that change nothing."""
    return server.new_class(), server.user()


def body(user, series, **changes):
    fields = order(user.efid, series, "buy", 10, "1.05") | changes
    del fields["type"]
    return fields


def pick(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_an_order_is_created_once(server, market):
    trader = server.user()
    sent = body(trader, market.series[0])
    first, again = (trader.http.post(ORDERS, json=sent) for _ in range(2))
    other = trader.http.post(ORDERS, json=sent | {"quantity": 11})
    assert [one.status_code for one in (first, again, other)] == [201, 200, 422]
    assert pick(first.json()["events"], "type") == [("accepted",), ("rested",)]
    assert pick(again.json()["events"], "type", "status") == [("order_state", "open")]
    assert other.json()["code"] == other.json()["events"][0]["code"] == "duplicate_id"
    assert pick(trader.listed("orders"), "id", "quantity") == [(sent["id"], 10)]


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"prise": "1.05"}, 400, "unknown field `prise`"),
        ({"quantity": "10"}, 400, "`quantity`"),
        ({"quantity": 0}, 400, "`quantity`"),
        ({"price": "-1"}, 400, "`price`"),
        ({"efid": "OTHER"}, 403, "OTHER"),
        ({"class": "NOSUCH"}, 404, "NOSUCH"),
        ({"price": "1.03"}, 422, "1.03"),
        ({"series": "NOSUCH270115C00100000"}, 422, "no class lists"),
        ({"series": "not a series\0"}, 422, "not an OSI series symbol"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(standing, changes, status, words):
    market, trader = standing
    response = trader.http.post(ORDERS, json=body(trader, market.series[0]) | changes)
    assert (response.status_code, words in response.json()["message"]) == (status, True)
    assert trader.listed("orders") == []


@pytest.mark.parametrize(
    "content",
    [b"", b"{", b"[1]", b"\xff\xfe", b"[" * 5_000, b'{"price": 1e999}', b'{"type": "cancel"}'],
)
def test_a_body_that_is_no_command_is_malformed(standing, content):
    market, trader = standing
    for url in (ORDERS, f"/api/v1/classes/{market.symbol}/commands/"):
        response = trader.http.post(url, content=content)
        assert (response.status_code, response.json()["code"]) == (400, "malformed")


def test_an_order_survives_a_missing_final_slash(server, market):
    trader = server.user()
    sent = body(trader, market.series[0])
    assert trader.http.post(ORDERS[:-1], json=sent, follow_redirects=True).status_code == 201


def test_an_order_is_read_as_people_write_it(server, market):
    """A numeric price, a padded symbol in lower case, and curl's default Content-Type."""
    trader = server.user()
    padded = market.series[0][:-15].ljust(6).lower() + market.series[0][-15:]
    text = (
        f'{{"id": "é 1", "efid": "{trader.efid}", "capacity": "C", "series": "{padded}", '
        '"side": "buy", "quantity": 1, "price": %s}'
    )
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    inexact = trader.http.post(ORDERS, content=text % "1.1500000000000001", headers=form)
    exact = trader.http.post(ORDERS, content=text % "1.15", headers=form)
    assert (inexact.status_code, exact.status_code) == (422, 201)
    found = trader.listed("orders", series=padded, id="é 1")
    assert pick(found, "series", "price") == [(market.series[0], "1.15")]


def test_records_show_a_write_at_once(either_server):
    market, buyer, seller = either_server.new_class(), either_server.user(), either_server.user()
    series = market.series[0]
    buyer.order(series, "buy", 10, "1.05", id="b")
    assert pick(buyer.listed("orders"), "status", "filled_quantity") == [("open", 0)]
    [trade] = of_type(seller.order(series, "sell", 4, "1.00", id="s"), "trade")
    assert "buy_efid" not in trade

    names = ("trade_id", "id", "efid", "series", "side", "price", "quantity", "reason")
    assert pick(buyer.listed("fills"), *names, "entry", "index") == [
        (1, "b", buyer.efid, series, "buy", "1.05", 4, "price_time", trade["entry"], trade["index"])
    ]
    buyer.send(market.symbol, {"type": "cancel", "efid": buyer.efid, "id": "b"})
    names = ("id", "side", "price", "quantity", "filled_quantity", "status")
    assert pick(buyer.listed("orders"), *names) == [("b", "buy", "1.05", 10, 4, "canceled")]
    assert pick(seller.listed("orders"), *names) == [("s", "sell", "1.00", 4, 4, "filled")]

    seller.order(series, "buy", 1, "1.25")
    buyer.order(series, "sell", 1, "1.25")
    names = ("quantity", "average_price", "cost", "realized")
    assert pick(buyer.listed("positions"), *names) == [(3, "1.0500", "315.00", "20.00")]
    assert pick(seller.listed("positions"), *names) == [(-3, "1.0500", "-315.00", "-20.00")]

    written, rebuilt = either_server.shell(
        "a = records.contents(s); records.rebuild(s); [a, records.contents(s)]", s=market.symbol
    )
    assert written == rebuilt

    either_server.staff.send(market.symbol, {"type": "delist_series", "series": [series]})
    assert buyer.listed("positions") == []
    assert pick(buyer.listed("positions", expired="true"), "quantity") == [(3,)]


def test_lists_are_paged_and_filtered(server, market):
    trader = server.user(f"{market.symbol}A", f"{market.symbol}B")
    first, second = trader.efids
    sent = [order(first, market.series[n % 2], "buy", 1, "1.00", id=str(n)) for n in range(7)]
    cancel = {"type": "cancel", "efid": first, "id": "2"}
    trader.send(
        market.symbol, *sent, order(second, market.series[0], "buy", 1, "1.00", id="7"), cancel
    )

    def ids(**filters):
        return "".join(row["id"] for row in trader.listed("orders", **filters))

    assert len(trader.http.get(ORDERS, params={"limit": 3}).json()["results"]) == 3
    assert ids(limit=3) == ids(limit=4) == ids(**{"class": market.symbol.lower()}) == "01234567"
    assert ids(limit=3, order="newest") == "76543210"
    assert ids(limit=2, efid=first, series=market.series[0], status="open") == "046"
    for bad in ({"status": "done"}, {"limit": 0}, {"after": "x"}, {"series": "\0"}):
        response = trader.http.get(ORDERS, params=bad)
        assert (response.status_code, list(response.json()["faults"])) == (400, list(bad))


def test_a_list_with_one_bad_command_runs_none(standing):
    market, trader = standing
    url = f"/api/v1/classes/{market.symbol}/commands/"
    good = order(trader.efid, market.series[0], "buy", 1, "1.00")
    for bad, status in [
        ({"type": "halt"}, 403),
        (good | {"efid": "OTHER"}, 403),
        (good | {"side": "up"}, 400),
        (good | {"class": "OTHER"}, 400),
    ]:
        assert trader.http.post(url, json=[good, bad]).status_code == status
    assert trader.listed("orders") == []


def test_the_kill_switch_in_one_class_or_all(server):
    markets, trader = [server.new_class(), server.new_class()], server.user()

    def attempts():
        return [trader.order(one.series[0], "buy", 1, "1.00")[0].get("code") for one in markets]

    def post(route, **fields):
        response = trader.http.post(f"/api/v1/{route}/", json={"efid": trader.efid, **fields})
        return pick(of_type(response.raise_for_status().json()["events"], "canceled"), "class")

    assert attempts() == [None, None]
    assert post("kill-switch", **{"class": markets[0].symbol}) == [(markets[0].symbol,)]
    assert attempts() == ["locked_out", None]
    assert post("kill-switch") == [(markets[1].symbol,)] * 2
    assert attempts() == ["locked_out", "locked_out"]
    assert pick(trader.listed(f"classes/{markets[1].symbol}/risk"), "locked_out") == [(True,)]
    post("risk-reset")
    assert attempts() == [None, None]


def test_each_party_to_an_auction_reads_only_its_own_result(server):
    market = server.new_class(aim_period_ms=3_000, aim_shows_price=False)
    agent, principal, responder, stranger = (server.user() for _ in range(4))
    series, url = market.series[0], f"/api/v1/classes/{market.symbol}/commands/"
    server.staff.send(market.symbol, {"type": "away", "series": series, "bid": "1", "ask": "1.2"})
    contra = {"efid": principal.efid, "id": "contra", "capacity": "F"}
    cross = order(agent.efid, series, "buy", 100, "1.10", mechanism="aim", contra=contra)
    cross["type"] = "cross"
    assert agent.http.post(url, json=cross).status_code == 403

    permission = {"contra": principal.efid, "initiator": agent.efid}
    assert principal.http.post("/api/v1/cross-permissions/", json=permission).status_code == 201
    assert agent.listed("cross-permissions") == [permission]
    response = order(responder.efid, series, "sell", 20, "1.08", type="respond", auction_id=1)
    agent.send(market.symbol, cross)
    responder.send(market.symbol, response)
    assert pick(agent.listed("auctions")[0]["orders"], "kind") == [("agency",)]
    server.staff.send(market.symbol, {"type": "session", "state": "closed"})
    wait_for(lambda: agent.listed("auctions")[0]["reason"])

    def result(user):
        [auction] = user.listed("auctions")
        others = {agent.efid, principal.efid, responder.efid} - {user.efid}
        assert not any(f"'{efid}'" in str(auction) for efid in others)
        return auction["price"], auction["improvement"], pick(auction["fills"], "price", "quantity")

    assert result(agent) == ("1.10", "1040.00", [("1.08", 20), ("1.10", 80)])
    assert result(principal) == ("1.10", "800.00", [("1.10", 80)])
    assert result(responder) == (None, "240.00", [("1.08", 20)])
    assert stranger.listed("auctions") == []

    withdrawn = principal.http.delete(f"/api/v1/cross-permissions/{principal.efid}/{agent.efid}/")
    assert (withdrawn.status_code, agent.http.post(url, json=cross).status_code) == (204, 403)
