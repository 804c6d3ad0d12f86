"""Who sees what of one command's events."""

from typing import get_args

from exchange.engine import events
from exchange.engine.commands import Cancel, ParTrade
from exchange.engine.events import Accepted, AuctionEnded, Configured, OpeningUpdate, Trade
from exchange.live import audience
from exchange.live.journal import Answer, Entry

SERIES = "XYZ280115C00100000"


def trade(reason="pro_rata", **fields):
    return Trade(0, 1, SERIES, "1.00", 5, "BUY", "b", "SELL", "s", reason, "C", "M", **fields)


def seen(happened, efids, command=None, **roles):
    answer = Answer("XYZ", [Entry(7, command or Cancel("x", "BUY"), happened)], {"BUY": 3})
    return audience.visible(answer, efids, **roles)


def test_a_party_sees_its_own_side_and_where_the_event_is_in_the_journal():
    assert seen([Accepted(0, "SELL", "s"), trade()], {"BUY"}) == [
        {
            "type": "trade",
            "at_ms": 0,
            "trade_id": 1,
            "series": SERIES,
            "price": "1.00",
            "quantity": 5,
            "reason": "pro_rata",
            "side": "buy",
            "efid": "BUY",
            "id": "b",
            "quote": False,
            "buy_efid": "BUY",
            "buy_id": "b",
            "class": "XYZ",
            "entry": 7,
            "index": 1,
            "seq": 3,
        }
    ]


def test_a_user_of_both_firms_sees_one_trade_and_each_firms_stream_its_own_side():
    [both] = seen([trade()], {"BUY", "SELL"})
    assert (both["buy_id"], both["sell_id"]) == ("b", "s")
    streams = audience.firm_events("XYZ", [Entry(7, None, [trade()])], {"BUY": 1, "SELL": 1})
    assert "SELL" not in str(streams["BUY"]) and "BUY" not in str(streams["SELL"])


def test_the_contra_firm_of_a_cross_stays_out_of_the_initiators_answer():
    accepted = [Accepted(0, "BUY", "b", kind="agency"), Accepted(0, "SELL", "s", kind="contra")]
    assert [event["id"] for event in seen(accepted, {"BUY"})] == ["b"]


def test_only_its_owner_learns_that_reserve_traded():
    reserve = trade("reserve", aggressor="buy")
    assert audience.reason_for(reserve, "sell") == "reserve"
    assert audience.reason_for(reserve, "buy") == "book"


def test_the_tape_names_no_step_that_tells_who_was_there():
    for reason in ("priority_customer", "dpm", "reserve", "aim_guarantee", "some_new_step"):
        assert audience.public_reason(trade(reason)) == "book"
        assert audience.public_reason(trade(reason, auction_id=1)) == "auction"


def test_caps_and_appointments_are_for_staff():
    happened = [AuctionEnded(0, 1, "timer", SERIES, 5, "1.01"), Configured(0, {"appointments": []})]
    [ended] = seen(happened, {"BUY"})
    assert "cap" not in ended
    assert [e.get("cap") or e["changes"] for e in seen(happened, (), is_staff=True)] == [
        "1.01",
        {"appointments": []},
    ]


def test_a_broker_sees_the_order_it_handles_and_nothing_else_of_that_firm():
    happened = [trade("open_outcry"), events.Elected(0, "BUY", "another")]
    [cut] = seen(happened, (), ParTrade("b", "BUY", "1.00", []), is_broker=True)
    assert cut["buy_id"] == "b" and "SELL" not in str(cut)


def test_other_series_opening_updates_stay_out_of_an_answer():
    assert seen([OpeningUpdate(0, SERIES, "too_wide", *[None] * 9)], {"BUY"}) == []


def test_a_new_kind_of_event_must_be_given_an_audience():
    sorted_out = audience.FIRM_EVENTS | audience.MARKET_EVENTS | {Trade}
    assert set(get_args(events.AnyEvent)) - sorted_out == {events.Compressed, events.Book}
