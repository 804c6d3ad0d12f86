"""Client ids, repeated commands and series symbols."""

import pytest

from tests.engine.harness import CALL, OTHER, Market


def state(events):
    answer = events.only("order_state")
    return answer["status"], answer["filled_quantity"]


def test_the_same_order_again_does_nothing_and_gets_the_present_state(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.sell("A", 4, "1.00")
    again = x.buy("Z", 10, "1.00", at_ms=50)
    assert (again.types, state(again), x.bids) == (["order_state"], ("open", 4), ["Z 6 @ 1.00"])
    assert state(x.sell("A", 4, "1.00")) == ("filled", 4)
    x.cancel("Z")
    assert (state(x.buy("Z", 10, "1.00")), x.bids) == (("canceled", 4), [])


def test_content_is_compared_by_meaning_and_not_by_spelling(plain):
    plain.open()
    plain.buy("Z", 10, "1.00")
    again = plain.buy("Z", 10, 1, series="xyz   270115c00050000", tif="day", **{"class": "XYZ"})
    assert state(again) == ("open", 0)


def test_a_repeat_is_of_the_order_as_first_sent(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.modify("Z", 20, "0.95")
    assert x.buy("Z", 10, "1.00").only("order_state")["quantity"] == 20
    assert x.buy("Z", 20, "0.95").rejected == "duplicate_id"


@pytest.mark.parametrize(
    "other",
    [
        {"quantity": 11},
        {"price": "1.05"},
        {"price": None},
        {"series": OTHER},
        {"side": "sell"},
        {"capacity": "B"},
        {"tif": "gtc"},
        {"sessions": "all"},
        {"iso": True},
        {"par": True},
        {"preferred": "MM"},
        {"display_quantity": 1},
        {"on_forced_open": "cancel_all"},
    ],
    ids=str,
)
def test_the_same_id_with_other_content_is_rejected(plain, other):
    plain.open()
    terms = {"side": "buy", "name": "Z", "quantity": 10, "price": "1.00"}
    plain.order(**terms)
    assert plain.order(**terms | other).rejected == "duplicate_id"
    assert plain.bids == ["Z 10 @ 1.00"]


def test_a_repeat_is_answered_even_when_a_new_order_would_be_refused(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.send("mass_cancel", efid="Z", lockout=True)
    x.session("closed")
    assert state(x.buy("Z", 10, "1.00")) == ("canceled", 0)


def test_ids_belong_to_a_firm(plain):
    plain.open()
    terms = {"id": "1", "capacity": "F", "series": CALL, "quantity": 1, "price": "1.00"}
    plain.send("order", efid="A", side="sell", **terms)
    assert plain.send("order", efid="B", side="buy", **terms).trades == ["1/1 1 @ 1.00"]


def test_a_rejected_command_does_not_use_up_its_id(x):
    x.open()
    x.buy("Z", 10, "1.02")
    assert x.buy("Z", 10, "1.00").accepted


def test_an_id_is_taken_for_the_trading_day_and_for_as_long_as_the_order_lives(x):
    x.open()
    x.buy("DAY", 1, "1.00")
    x.buy("GTC", 1, "1.00", tif="gtc")
    x.session("closed")
    x.begin("rth")
    assert x.buy("DAY", 2, "1.00").accepted
    assert x.buy("GTC", 2, "1.00").rejected == "duplicate_id"
    x.cancel("GTC")
    assert x.buy("GTC", 2, "1.00").rejected == "duplicate_id"


def test_a_quotes_id_need_not_be_unique(x):
    x.open()
    x.buy("MM", 1, "0.50")
    x.quote("MM", bid=(2, "0.90"))
    assert x.quote("MM", bid=(3, "0.95")).rejected is None
    assert x.cancel("MM").canceled == {"MM": 1}
    assert x.bids == ["MM 3 @ 0.95"]


def test_a_cross_and_a_response_sent_again_do_nothing(x):
    x.open()
    x.aim()
    x.respond("A", 10, "1.10")
    assert x.aim().types == ["order_state", "order_state"]
    assert x.respond("A", 10, "1.10").types == ["order_state"]
    assert x.aim(price="1.11").rejected == x.respond("A", 11, "1.10").rejected == "duplicate_id"
    assert x.buy("INIT", 100, "1.10").rejected == "duplicate_id"
    assert x.wait(100).sold == {"INIT": 90, "A": 10}
    assert state(x.respond("A", 10, "1.10")) == ("filled", 10)


def test_a_modify_with_a_request_id_is_applied_once(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.modify("Z", 20, request_id="r1")
    x.buy("Y", 1, "1.00")
    assert x.modify("Z", 20, request_id="r1").types == ["order_state"]
    assert x.bids == ["Z 20 @ 1.00", "Y 1 @ 1.00"]


def test_a_rejected_modify_does_not_use_up_its_request_id(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.modify("Z", price="1.02", request_id="r1")
    assert x.modify("Z", price="1.05", request_id="r1").rested == ["Z 10 @ 1.05"]


def test_a_modify_that_ended_the_order_can_be_sent_again(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.modify("Z", 0, request_id="r1")
    assert state(x.modify("Z", 0, request_id="r1")) == ("canceled", 0)


def test_a_mass_cancel_with_a_request_id_is_applied_once(x):
    x.open()
    x.send("mass_cancel", efid="Z", request_id="r1")
    x.buy("Y", 1, "1.00")
    x.buy("Z", 10, "1.00")
    assert x.send("mass_cancel", efid="Z", request_id="r1").canceled == {}
    assert x.send("mass_cancel", efid="Y", request_id="r1").canceled == {"Y": 1}


def test_a_symbol_may_be_padded_or_in_lower_case_and_a_class_may_hold_several_roots(plain):
    plain.open()
    plain.send("list_series", series=["xyzw  270115p00040000"])
    plain.send("compel_open", series="XYZW  270115P00040000")
    plain.quote("MM", ask=(1, "1.00"), series="xyzw270115p00040000")
    trade = plain.buy("Z", 1, "1.00", series="XYZW  270115P00040000").only("trade")
    assert trade["series"] == "XYZW270115P00040000"


def test_a_list_with_a_bad_symbol_lists_nothing(plain):
    plain.create()
    events = plain.send("list_series", series=["XYZ270115C00060000", "XYZ271315C00060000"])
    assert "XYZ271315C00060000" in events.only("rejected")["message"]
    assert plain.send("show", series="XYZ270115C00060000").rejected == "unknown_series"


def test_listing_a_series_again_leaves_its_book_alone(plain):
    plain.open()
    plain.buy("Z", 1, "1.00")
    plain.send("list_series", series=[CALL, CALL])
    assert (plain.state, plain.bids) == ("open", ["Z 1 @ 1.00"])


@pytest.mark.parametrize("kind", ["show", "away", "halt", "resume", "compel_open"])
def test_an_unknown_series_is_rejected_by_name(plain, kind):
    plain.open()
    rejection = plain.send(kind, series="ABC270115C00050000").only("rejected")
    assert rejection["code"] == "unknown_series" and "ABC270115C00050000" in rejection["message"]


def test_nothing_works_before_the_class_is_configured():
    new = Market()
    assert new.buy("Z", 1, "1.00").rejected == new.session("rth").rejected == "not_configured"
    assert new.configure(kind="index").only("rejected")["field"] == "symbol"


def test_a_request_id_cannot_be_used_for_another_request(x):
    x.open()
    x.buy("Z", 10, "1.00")
    x.modify("Z", 20, request_id="r1")
    assert x.modify("Z", 30, request_id="r1").rejected == "duplicate_id"
