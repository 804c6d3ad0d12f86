"""PAR and open outcry. An order gets there only as a market sell with no bid."""

import pytest

from tests.engine.harness import APPOINTMENTS, owner

ON_FLOOR_DPM = {"efid": "DPM", "role": "dpm", "on_floor": True}


@pytest.fixture
def x(plain):
    """A is on PAR, selling 100, and the away offer is 1.20."""
    plain.open(overlays=["priority_customer", "dpm", "lmm"], appointments=[ON_FLOOR_DPM])
    plain.away(ask="1.20")
    assert plain.sell("A", 100, par=True, sessions="all").of("routed_to_par")
    return plain


def outcry(x, price, crowd, **fields):
    """``crowd`` is ``"B 10, C 20"``, in the order they answered."""
    members = [member.split() for member in crowd.split(", ") if member]
    crowd = [{"efid": efid, "quantity": int(quantity)} for efid, quantity in members]
    return x.send("par_trade", **owner("A"), price=price, crowd=crowd, **fields)


def buyers(events):
    return [f"{trade['buy_efid']} {trade['quantity']}" for trade in events.of("trade")]


def test_an_order_on_par_is_out_of_the_book_and_its_owner_can_cancel_it(x):
    assert (x.buy("Z", 5, "1.00").trades, x.asks) == ([], [])
    assert x.cancel("A").canceled == {"A": 100}
    assert outcry(x, "1.00", "B 10").rejected == "not_open"


def test_its_owner_cannot_modify_it(x):
    assert x.modify("A", 50).rejected == "on_par"


@pytest.mark.parametrize(
    ("crowd", "code"),
    [("", "no_contra"), ("B 1, B 2", "invalid_instructions"), ("OUT 1", "locked_out")],
)
def test_a_crowd_that_cannot_trade_is_rejected(x, crowd, code):
    x.send("mass_cancel", efid="OUT", lockout=True)
    assert outcry(x, "1.00", crowd).rejected == code


def test_the_broker_cancels_it(x):
    assert x.send("par_cancel", **owner("A")).canceled == {"A": 100}


def test_the_broker_has_no_say_over_an_order_in_the_book(x):
    x.sell("B", 1, "1.10")
    assert x.send("par_cancel", **owner("B")).rejected == "not_on_par"
    assert x.send("par_book", **owner("B"), price="1.00").rejected == "not_on_par"


def test_the_protections_apply_when_the_broker_books_it(x):
    x.buy("Z", 5, "1.00")
    assert x.send("par_book", **owner("A"), price="0.45").rejected == "fat_finger"
    assert x.send("par_book", **owner("A"), price="0.52").rejected == "off_tick"
    events = x.send("par_book", **owner("A"), price="0.50")
    assert (events.trades, events.rested) == (["Z/A 5 @ 1.00"], ["A 95 @ 0.90"])


def test_customers_then_the_entitlement_then_the_crowd_then_the_book(x):
    x.buy("Z", 50, "1.00")
    x.buy("CUST", 20, "1.00")
    events = outcry(x, "1.00", "B 10, C 20, DPM 24")
    assert buyers(events) == ["CUST 20", "DPM 24", "B 10", "C 20", "Z 26"]
    assert x.bids == ["Z 24 @ 1.00"]


def test_the_entitlement_is_a_percentage_by_the_number_of_other_firms(x):
    assert buyers(outcry(x, "1.00", "B 50, C 50, DPM 100")) == ["DPM 40", "B 50", "C 10"]


def test_with_both_kinds_appointed_only_on_floor_firms_are_entitled(x):
    on_floor = {"efid": "FLOOR", "role": "lmm", "on_floor": True}
    x.configure(appointments=[*APPOINTMENTS, on_floor])
    assert buyers(outcry(x, "1.00", "B 100, DPM 100, FLOOR 100")) == ["FLOOR 40", "B 60"]


def test_a_class_without_the_overlay_has_no_entitlement_but_customers_still_go_first(x):
    x.configure(overlays=[])
    x.buy("CUST", 20, "1.00")
    assert buyers(outcry(x, "1.00", "B 100, DPM 100")) == ["CUST 20", "B 80"]


def test_what_does_not_trade_stays_on_par(x):
    outcry(x, "1.00", "B 30", request_id="once")
    assert outcry(x, "1.00", "B 30", request_id="once").trades == []
    assert buyers(outcry(x, "1.05", "C 100")) == ["C 70"]


@pytest.mark.parametrize(
    ("price", "code"),
    [("0.95", "outside_nbbo"), ("1.00", None), ("1.20", None), ("1.25", "outside_nbbo")],
)
def test_the_price_is_at_or_inside_the_nbbo(x, price, code):
    x.away("1.00", "1.20")
    assert outcry(x, price, "B 10").rejected == code


def test_an_iso_ignores_the_away_market_in_open_outcry(x):
    x.sell("B", 1, "1.50")
    x.sell("I", 5, par=True, iso=True)
    crowd = [{"efid": "C", "quantity": 5}]
    assert buyers(x.send("par_trade", **owner("I"), price="1.25", crowd=crowd)) == ["C 5"]


def test_open_outcry_is_in_rth_only_and_never_in_a_halt(x):
    x.send("halt")
    assert outcry(x, "1.00", "B 10").rejected == "not_trading"
    x.send("compel_open")
    x.session("curb")
    assert outcry(x, "1.00", "B 10").rejected == "not_trading"


def test_an_open_outcry_trade_elects_stops(x):
    x.buy("Z", 1, "0.50", stop_price="1.00")
    assert outcry(x, "1.00", "B 10").rested == ["Z 1 @ 0.50"]


def test_a_day_order_on_par_ends_with_its_day(x):
    assert x.session("closed").canceled == {"A": 100}
