"""The WebSocket's commands, and who may open one."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from exchange import limits
from tests.live.helpers import book_of, commands_of, queue
from tests.support.clients import Socket, of_type, order
from tests.support.services import wait_for


def refusal_status(server, headers, url=None):
    with pytest.raises(InvalidStatus) as refused:
        Socket(url or server.socket_url, headers)
    return refused.value.response.status_code


def close_code(socket):
    with pytest.raises(ConnectionClosed) as closed:
        while True:
            socket.receive()
    return closed.value.rcvd.code


def test_frames_sent_without_waiting_are_answered_and_run_in_order(either_server):
    market, trader = either_server.new_class(), either_server.user()
    orders = [order(trader.efid, market.series[0], "buy", n, "1.00") for n in range(1, 201)]
    with trader.socket() as socket:
        for number, command in enumerate(orders):
            socket.send(command)
            if number == 100:
                socket.send("{")
        replies = [socket.receive() for _ in range(201)]
    assert replies.pop(101)["code"] == "malformed"
    assert [reply["events"][0]["id"] for reply in replies] == [one["id"] for one in orders]
    assert [bid["quantity"] for bid in book_of(either_server, market)["bids"]] == [*range(1, 201)]


def test_one_frame_may_span_classes_and_an_unlisted_series_falls_alone(server):
    first, second, trader = server.new_class(), server.new_class(), server.user()
    with trader.socket() as socket:
        events = socket.events(
            order(trader.efid, first.series[0].lower(), "buy", 1, "1.00"),
            order(trader.efid, "NONE280115C00100000", "buy", 1, "1.00"),
            order(trader.efid, second.series[0], "buy", 1, "1.00"),
        )
    outcomes = [(e["type"], e.get("class")) for e in events if e["type"] != "rested"]
    assert outcomes == [("accepted", first.symbol), ("rejected", None), ("accepted", second.symbol)]
    assert of_type(events, "rejected")[0]["code"] == "unknown_series"


def test_the_exchange_stamps_the_time_and_a_repeat_does_nothing_again(server):
    market, trader = server.new_class(), server.user()
    command = order(trader.efid, market.series[0], "buy", 5, "1.00", at_ms=10**13)
    with trader.socket() as socket:
        accepted, _ = socket.events(command)
        [repeat] = socket.events(command)
    assert abs(accepted["at_ms"] / 1000 - time.time()) < 60
    assert (repeat["type"], repeat["status"]) == ("order_state", "open")
    assert queue(book_of(server, market)["bids"]) == [(trader.efid, "1.00", 5)]


def test_a_bad_frame_gets_one_sentence_and_changes_nothing(server):
    market, trader, other = server.new_class(), server.user(), server.user()
    good = order(trader.efid, market.series[0], "buy", 1, "1.00")
    stream = {"type": "subscribe", "class": market.symbol}
    cases = [
        ("", "malformed", "not valid JSON"),
        (b"\xff\xfe", "malformed", "JSON"),
        ("[" * 50 + "]" * 50, "malformed", "nested at most 8 deep"),
        ([good, good | {"prise": "1.00"}], "malformed", "command 2: unknown field `prise`"),
        ([good, {"type": "cancel", "id": "x", "efid": trader.efid}], "malformed", "`class`"),
        ([good, good | {"class": "NOPE"}], "not_found", "no class 'NOPE'"),
        ([good, good | {"efid": other.efid}], "forbidden", other.efid),
        ([good, {"type": "halt", "class": market.symbol}], "forbidden", "only staff"),
        ([good] * (limits.MAX_COMMANDS_PER_MESSAGE + 1), "too_large", "5,000 commands"),
        (stream | {"stream": "book"}, "malformed", "must be one of status, top"),
        (stream | {"stream": "depth"}, "malformed", "needs the field `series`"),
        (stream | {"stream": "top", "efid": trader.efid}, "malformed", "takes no `efid`"),
        (stream | {"stream": "top", "expiry": "soon"}, "malformed", "expiry"),
        (stream | {"stream": "top", "colour": 1}, "malformed", "unknown field `colour`"),
        (stream | {"stream": "top", "series": "X\x00"}, "not_found", "is not listed"),
        (stream | {"stream": "top", "class": "\x00"}, "not_found", "no class"),
        (stream | {"stream": "firm", "efid": other.efid}, "forbidden", other.efid),
        (stream | {"stream": "par"}, "forbidden", "floor brokers"),
    ]
    with trader.socket() as socket:
        for frame, code, words in cases:
            reply = socket.request(frame)
            assert (reply["type"], reply["code"]) == ("error", code), reply
            assert words in reply["message"]
    assert commands_of(server, market.symbol, "order") == []


def test_staff_change_the_saved_class_through_the_socket_but_cannot_send_recover(server):
    market = server.new_class()
    with server.staff.socket() as socket:
        [event] = socket.events({"type": "configure", "class": market.symbol, "ticks": "penny"})
        refused = socket.request({"type": "recover", "class": market.symbol})
    assert event["changes"] == {"ticks": "penny"}
    assert server.staff.http.get(f"/api/v1/classes/{market.symbol}/").json()["ticks"] == "penny"
    assert refused["code"] == "forbidden"


def test_a_frame_that_begins_by_naming_a_class_makes_it_like_a_scenario_file(server):
    series = "PIPED280115C00100000"
    with server.user("PIPER", staff=True).socket() as socket:
        events = socket.events(
            {"type": "configure", "symbol": "piped"},
            {"type": "list_series", "series": [series]},
            {"type": "session", "state": "rth"},
            {"type": "compel_open"},
            order("PIPER", series, "buy", 1, "1.00"),
        )
    assert (events[-1]["type"], events[-1]["class"]) == ("rested", "PIPED")


def test_a_cookie_needs_this_sites_origin_and_a_token_needs_none(server):
    trader = server.user()
    cookie = {"Cookie": f"sessionid={trader.session_cookie}"}
    assert refusal_status(server, {}) == 401
    assert refusal_status(server, {"Authorization": "Bearer wrong"}) == 401
    assert refusal_status(server, {"Cookie": "sessionid=wrongwrong", "Origin": server.url}) == 401
    assert refusal_status(server, cookie) == 403
    assert refusal_status(server, cookie | {"Origin": "http://127.0.0.1:1"}) == 403
    assert refusal_status(server, trader.headers, server.socket_url.replace("v1", "v2")) == 404
    with Socket(server.socket_url, cookie | {"Origin": server.url}) as socket:
        assert socket.request([]) == {"type": "answer", "events": []}


def test_revoking_a_token_or_a_firm_ends_those_sockets_only(either_server):
    by_token, by_firm, bystander = (either_server.user() for _ in range(3))
    with by_token.socket() as first, by_firm.socket() as second, bystander.socket() as third:
        either_server.shell(
            """
            user = accounts.user_for_token(token)
            accounts.revoke_token(user, user.auth_token_set.get().token_key)
            accounts.save_user(name, efids=[])
            None
            """,
            token=by_token.token,
            name=by_firm.username,
        )
        assert (close_code(first), close_code(second)) == (4401, 4401)
        assert third.request([])["type"] == "answer"


def test_logging_out_ends_the_browsers_socket(server):
    cookies = {"sessionid": server.user().session_cookie, "csrftoken": "a" * 32}
    headers = {"Cookie": f"sessionid={cookies['sessionid']}", "Origin": server.url}
    with Socket(server.socket_url, headers) as socket:
        server.http(cookies=cookies).post("/accounts/logout/", headers={"X-CSRFToken": "a" * 32})
        assert close_code(socket) == 4401


def test_150_sockets_connect_at_once_and_still_work_after_idling_10_s(scaled_server):
    market, trader = scaled_server.new_class(), scaled_server.user()

    def bid(socket):
        return socket.events(order(trader.efid, market.series[0], "buy", 1, "1.00"))[0]["type"]

    with ThreadPoolExecutor(150) as threads:
        sockets = list(threads.map(lambda _: trader.socket(), range(150)))
        with pytest.raises(TimeoutError):
            sockets[0].receive(timeout_s=10)
        assert set(threads.map(bid, sockets)) == {"accepted"}
        list(threads.map(Socket.close, sockets))


def test_limits_on_frames_and_subscriptions(server):
    market, trader = server.new_class(strikes=101), server.user()
    with trader.socket() as socket:
        subs = [socket.subscribe("depth", market.symbol, series=s) for s in market.series[:200]]
        one_more = {"type": "subscribe", "stream": "top", "class": market.symbol}
        assert socket.request(one_more)["code"] == "too_many"
        reply = socket.request({"type": "unsubscribe", "sub": subs[0]["sub"]})
        assert reply == {"type": "unsubscribed", "sub": subs[0]["sub"]}
        assert socket.request(one_more)["type"] == "snapshot"


def test_an_oversized_frame_is_refused_and_the_socket_goes_on(server):
    with server.user().socket() as socket:
        assert socket.request("[]".ljust(limits.MAX_FRAME_BYTES + 1))["code"] == "too_large"
        assert socket.request("[]".ljust(limits.MAX_FRAME_BYTES))["type"] == "answer"
        with pytest.raises(ConnectionClosed):
            socket.request("[]".ljust(limits.MAX_FRAME_READ_BYTES + 1))


def test_a_firm_over_its_rate_can_still_cancel_and_others_can_trade(own_server):
    market, noisy, quiet = own_server.new_class(), own_server.user(), own_server.user()
    series = market.series[0]
    flood = [order(noisy.efid, series, "buy", 1, "1.00") for _ in range(4_000)]
    with noisy.socket() as socket:
        socket.events(*flood)
        refused = socket.request(order(noisy.efid, series, "buy", 1, "1.00"))
        cancel = {"type": "mass_cancel", "efid": noisy.efid, "class": market.symbol}
        assert socket.events(cancel)[-1]["count"] == 4_000
    assert refused["code"] == "rate_limited" and refused["retry_after_ms"] > 0
    assert quiet.order(series, "buy", 1, "1.00")[0]["type"] == "accepted"


def test_cancel_on_disconnect_takes_only_what_that_socket_entered(either_server):
    maker = either_server.user()
    market = either_server.new_class(appointments=[{"efid": maker.efid, "role": "mm"}])
    series = market.series[0]
    maker.order(series, "buy", 1, "0.50")
    with maker.socket() as changed_its_mind:
        changed_its_mind.request({"type": "cancel_on_disconnect", "enabled": True})
        changed_its_mind.events(order(maker.efid, series, "buy", 2, "0.45"))
        changed_its_mind.request({"type": "cancel_on_disconnect", "enabled": False})
    with maker.socket() as socket:
        reply = socket.request({"type": "cancel_on_disconnect", "enabled": True})
        assert reply == {"type": "cancel_on_disconnect", "enabled": True}
        quotes = [{"series": series, "bid": "0.90", "bid_size": 4}]
        socket.events(
            order(maker.efid, series, "buy", 3, "0.40"),
            {"type": "quote", "id": "q", "efid": maker.efid, "quotes": quotes},
        )
        assert len(book_of(either_server, market)["bids"]) == 4
    wait_for(lambda: len(book_of(either_server, market)["bids"]) < 4)
    assert [bid["quantity"] for bid in book_of(either_server, market)["bids"]] == [1, 2]
