"""What AIM and SAM share: starting, responses and the cap. The BBO is 1.00 × 1.20."""

import pytest

from tests.engine.harness import CALL, OTHER


@pytest.fixture
def x(x):
    x.open()
    x.quote("MM", (100, "1.00"), (100, "1.20"))
    return x


def test_the_notice(x, start):
    x.configure(**{f"{start.mechanism}_period_ms": 3_000})
    assert start("1.11", at_ms=50).only("auction_started") == {
        "type": "auction_started",
        "at_ms": 50,
        "auction_id": 1,
        "mechanism": start.mechanism,
        "series": CALL,
        "side": "buy",
        "quantity": 500,
        "price": "1.11",
        "ends_at_ms": 3_050,
        "nbb": "1.00",
        "nbo": "1.20",
    }
    assert x.at(3_049) == []
    assert x.at(9_000).only("auction_ended")["at_ms"] == 3_050


def test_a_class_may_hide_an_aims_stop_but_not_a_sams(x, start):
    x.configure(aim_shows_price=False)
    assert start().only("auction_started")["price"] == {"aim": None, "sam": "1.10"}[start.mechanism]


def test_staff_switch_each_off(x, start):
    x.configure(**{f"{start.mechanism}_enabled": False})
    assert start().rejected == "not_enabled"


def test_the_series_must_be_open_and_the_nbbo_not_crossed(x, start):
    x.away("1.15", "1.10")
    assert start().rejected == "crossed_nbbo"
    assert start(iso=True).accepted
    x.send("halt")
    assert start(agency="CUSTAG.2", contra="CONTRA.2").rejected == "queuing"


@pytest.mark.parametrize(
    ("price", "code"),
    [("1.04", "stop_price"), ("1.05", None), ("1.15", None), ("1.16", "stop_price")],
)
def test_the_stop_is_at_or_inside_the_nbbo(x, start, price, code):
    x.away("1.05", "1.15")
    assert start(price).rejected == code


def test_a_missing_side_sets_no_bound(x, start):
    x.quote("MM")
    assert start("1.99").accepted


def test_the_stop_is_within_the_agency_orders_limit(x, start):
    assert start(limit="1.09").rejected == "stop_price"
    assert start(limit="1.10").accepted


def test_only_a_customer_may_be_stopped_at_the_bid_and_not_at_a_customers(x, start):
    assert start("1.00", "AG.1").rejected == "stop_price"
    assert start("1.00", "CUSTAG.1", "CONTRA.1").accepted
    x.wait(100)
    x.buy("CUST", 1, "1.00")
    assert start("1.00", "CUSTAG.2").rejected == "stop_price"
    assert start("1.01", "AG.2").accepted


def test_prices_move_in_the_auction_increment(x, start):
    x.configure(auction_increment="0.05")
    x.buy("CUST", 1, "1.00")
    assert start("1.11").rejected == "off_tick"
    start()
    assert x.respond("A", 500, "1.08").rejected == "off_tick"
    x.respond("A", 500, "0.90")
    assert x.wait(100).fills == ["A 500 @ 1.05"]


def test_a_rejected_cross_leaves_neither_order_behind(x, start):
    x.buy("CONTRA", 1, "0.50")
    assert start().types == ["rejected"]
    assert start(contra="CUSTAG", contra_capacity="B").types == ["rejected"]
    assert start(contra="CONTRA.2", quantity=25_001).rejected == "max_order_size"
    assert start(contra="CONTRA.2").only("auction_started")["auction_id"] == 1


@pytest.mark.parametrize("name", ["CUSTAG", "CONTRA"])
def test_the_pair_cannot_be_changed_or_cancelled(x, start, name):
    start()
    assert x.cancel(name).rejected == x.modify(name, 1).rejected == "in_auction"
    assert x.send("mass_cancel", efid=name, lockout=True).canceled == {}
    assert x.wait(100).trades == ["CUSTAG/CONTRA 500 @ 1.10"]


def test_the_pair_and_responses_are_hidden_and_trade_with_nothing_else(x, start):
    start()
    x.respond("A", 5, "0.90")
    assert (x.bids, x.asks) == (["MM 100 @ 1.00"], ["MM 100 @ 1.20"])
    assert x.buy("Z", 5, "1.05").trades == x.sell("B", 5, "1.10").trades == []


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"auction_id": 2}, "unknown_auction"),
        ({"at_ms": 100}, "auction_ended"),
        ({"side": "buy"}, "wrong_side"),
        ({"series": OTHER}, "wrong_series"),
    ],
)
def test_a_late_or_misdirected_response_is_rejected(x, start, terms, code):
    start()
    assert x.respond("A", **{"quantity": 500, "price": "1.05", **terms}).rejected == code


def test_in_aim_the_initiator_may_not_respond_but_the_agency_firm_may(x):
    x.aim()
    rejection = x.respond("INIT.r", 10, "1.05").only("rejected")
    assert (rejection["code"], rejection["rule"]) == ("barred_efid", "5.37(c)(5)")
    assert x.respond("CUSTAG.r", 10, "1.05").accepted


def test_an_aim_response_needs_a_price(x):
    x.aim()
    assert x.respond("A", 10).rejected == "price_required"


def test_responses_can_be_modified_and_cancelled(x, start):
    start()
    x.respond("A", 500, "1.02")
    x.respond("B", 100, "1.09")
    x.respond("C", 500, "1.01")
    assert x.cancel("A").canceled == {"A": 500}
    assert x.send("mass_cancel", efid="C").canceled == {"C": 500}
    x.modify("B", 500, "1.07")
    assert x.wait(100).fills == ["B 500 @ 1.07"]


@pytest.mark.parametrize(("quantity", "first"), [(600, "A.1"), (700, "A.2")])
def test_a_response_keeps_its_time_only_through_a_decrease(x, start, quantity, first):
    start()
    x.respond("A.1", 700, "1.05")
    x.respond("A.2", 700, "1.05")
    x.modify("A.1", quantity)
    assert x.wait(100).sold == {first: 500}


def test_the_cap_is_the_bid_at_the_conclusion(x, start):
    start()
    x.respond("A", 500, "0.50")
    x.quote("MM", (100, "1.05"), (100, "1.20"))
    assert x.wait(100).fills == ["A 500 @ 1.05"]


def test_neither_the_nbbo_at_the_start_nor_the_away_market_bounds_the_price(x, start):
    x.away("1.05", "1.15")
    start()
    x.respond("A", 500, "0.50")
    x.quote("MM", (100, "0.80"), (100, "1.20"))
    assert x.wait(100).fills == ["A 500 @ 0.80"]


def test_an_away_offer_below_the_stop_does_not_bound_it_either(x, start):
    start()
    x.away("0.90", "1.05")
    assert x.wait(100).fills == ["CONTRA 500 @ 1.10"]


def test_with_no_bid_there_is_no_cap(x, start):
    start()
    x.quote("MM")
    x.respond("A", 500, "0.50")
    assert x.wait(100).fills == ["A 500 @ 0.50"]


def test_capped_responses_share_the_cap_as_one_price(x, start):
    start()
    x.respond("A", 500, "0.50")
    x.respond("B", 500, "1.00")
    assert x.wait(100).fills == ["A 250 @ 1.00", "B 250 @ 1.00"]
