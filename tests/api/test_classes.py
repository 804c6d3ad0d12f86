"""Class settings and the schedule over REST, with a running book."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.clients import of_type, order
from tests.support.services import wait_for

CLASSES = "/api/v1/classes/"


def stored(server, symbol):
    return server.staff.http.get(f"{CLASSES}{symbol}/").json()


def status(server, symbol):
    return server.staff.http.get(f"{CLASSES}{symbol}/status/").json()


def assert_book_agrees(server, symbol):
    running = status(server, symbol)["settings"]
    assert running.items() <= stored(server, symbol).items()
    return running


def test_a_class_is_created_flat_with_numbers_read_from_their_digits(either_server):
    text = """{"symbol": "flat", "algorithm": "pro_rata", "auction_increment": 0.05,
        "drill_buffer": [[0, 0.1], [2.3, 1.15]], "appointments": [{"efid": "NEW", "role": "dpm"}],
        "market_width": {"percent": 12.5, "minimum": 1, "maximum": 1e1}}"""
    created = either_server.staff.http.post(CLASSES, content=text)
    assert created.status_code == 201
    assert created.json() == stored(either_server, "flat")
    assert (created.json()["symbol"], created.json()["schedule"]) == ("FLAT", "none")
    running = assert_book_agrees(either_server, "FLAT")
    assert running["auction_increment"] == "0.05"
    assert running["drill_buffer"] == [["0.00", "0.10"], ["2.30", "1.15"]]
    assert running["market_width"] == {"percent": "12.5", "minimum": "1.00", "maximum": "10.00"}
    assert either_server.staff.http.post(CLASSES, content=text).status_code == 409


@pytest.mark.parametrize(
    "bad",
    [
        {"opening_collar": [["0.00", "0.50"], ["5.00", "1.00"], ["2.00", "0.80"]]},
        {"max_composite_width": [["0.05", "0.50"]]},
        {"drill_buffer": [["0.00", "-0.10"]]},
        {"drill_period_ms": 3_001},
        {"overlays": ["dpm", "priority_customer"]},
        {"symbol": "OTHER"},
    ],
    ids=lambda bad: next(iter(bad)),
)
def test_a_bad_setting_is_refused_whole_by_either_route(server, bad):
    symbol = server.new_class(state="closed").symbol
    before, changes = stored(server, symbol), {"ticks": "penny", **bad}
    response = server.staff.http.patch(f"{CLASSES}{symbol}/", json=changes)
    assert (response.status_code, list(response.json()["faults"])) == (400, list(bad))
    [rejected] = server.staff.send(symbol, {"type": "configure", **changes})
    assert (rejected["code"], [rejected["field"]]) == ("invalid_settings", list(bad))
    assert stored(server, symbol) == before
    assert_book_agrees(server, symbol)


def test_of_several_editors_of_one_revision_only_one_saves(either_server):
    symbol = either_server.new_class(state="closed").symbol
    seen, http = stored(either_server, symbol), either_server.staff.http

    def edit(size):
        return http.patch(f"{CLASSES}{symbol}/", json=seen | {"small_order_size": size})

    with ThreadPoolExecutor(4) as pool:
        codes = [response.status_code for response in pool.map(edit, range(10, 14))]
    assert sorted(codes) == [200, 409, 409, 409]
    assert assert_book_agrees(either_server, symbol)["small_order_size"] == 10 + codes.index(200)


def test_a_saved_change_has_reached_the_book_when_it_is_answered(server):
    market, trader = server.new_class(state="rth_queuing"), server.user()
    symbol, series = market.symbol, market.series[0]
    trader.order(series, "buy", 10, "1.10")
    server.user().order(series, "sell", 10, "1.00")
    server.staff.send(
        symbol,
        {"type": "away", "series": series, "bid": "0.50", "ask": "1.50"},
        {"type": "session", "state": "rth"},
    )
    assert trader.listed("fills") == []
    wider = {"max_composite_width": [["0.00", "1.00"]], "reason": "Wide markets"}
    assert server.staff.http.patch(f"{CLASSES}{symbol}/", json=wider).status_code == 200
    assert [(fill["price"], fill["quantity"]) for fill in trader.listed("fills")] == [("1.00", 10)]
    logged = "list(models.ChangeLog.objects.filter(target=s).values_list('username', 'reason'))[0]"
    assert server.shell(logged, s=symbol) == [server.staff.username, "Wide markets"]


def test_saved_and_plain_commands_run_in_the_order_sent(server):
    symbol = server.new_class(strikes=0, state="closed").symbol
    series = f"{symbol}990115C00100500"
    penny = order("ANY", series, "buy", 1, "1.01")
    events = server.user("ANY", staff=True).send(
        symbol,
        {"type": "list_series", "series": [series.lower()]},
        {"type": "session", "state": "rth"},
        {"type": "compel_open"},
        penny,
        {"type": "configure", "ticks": "penny"},
        penny,
    )
    kinds = [event["type"] for event in events if event["type"] != "opening_update"]
    assert " ".join(kinds) == "listed session_changed opened rejected configured accepted rested"
    assert of_type(events, "configured")[0]["changes"] == {"ticks": "penny"}
    assert stored(server, symbol)["ticks"] == "penny"
    assert server.staff.listed(f"classes/{symbol}/series", expiry="2099-01-15") == [
        {"series": series, "expiry": "2099-01-15", "right": "call", "strike": "100.50"}
    ]
    market = server.staff.http.get(f"{CLASSES}{symbol}/series/{series}/").json()
    assert (market["top"]["bid"], market["depth"]["bids"]) == ("1.01", [["1.01", 1]])


def test_a_scenario_creates_its_class_unless_the_settings_are_bad(server):
    def run(**settings):
        first = {"type": "configure", "symbol": "piped", **settings}
        events = server.staff.send("PIPED", first, {"type": "session", "state": "rth"})
        return [event.get("code", event["type"]) for event in events]

    assert run(ticks="dime") == ["invalid_settings", "not_configured"]
    assert server.staff.http.get(f"{CLASSES}PIPED/").status_code == 404
    assert run(ticks="penny") == run() == ["configured", "session_changed"]
    assert assert_book_agrees(server, "PIPED")["ticks"] == "penny"


def test_beat_drives_a_schedule_and_staff_can_take_over(either_server):
    """By the real clock, whatever the time is. A long-expired series shows that it has run."""
    server = either_server
    symbol = server.new_class(state="closed").symbol
    url = f"{CLASSES}{symbol}/schedule/"

    def comes_to_schedule():
        wait_for(lambda: status(server, symbol)["series_count"] == 6)
        wait_for(lambda: status(server, symbol)["session"] == outlook()["now"]["state"])

    def outlook():
        return server.staff.http.get(url).json()

    expired = {"type": "list_series", "series": [f"{symbol}200117C00100000"]}
    server.staff.send(symbol, expired)
    assert outlook() == {"schedule": "none", "taken_over": False, "now": None, "next": None}
    server.staff.http.patch(f"{CLASSES}{symbol}/", json={"schedule": "rth"}).raise_for_status()
    comes_to_schedule()

    by_hand = [{"type": "session", "state": state} for state in ("closed", "gth")]
    server.staff.send(symbol, *by_hand, expired)
    assert (outlook()["taken_over"], status(server, symbol)["session"]) == (True, "gth")
    assert server.staff.http.put(url, json={"taken_over": False}).json()["taken_over"] is False
    comes_to_schedule()
