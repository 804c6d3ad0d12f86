"""AIM allocation, Rule 5.37(e). The BBO is 1.00 × 1.20; the Agency Order buys 100, stop 1.10."""

import pytest


@pytest.fixture
def x(x):
    x.open(ticks="penny")
    x.quote("MM", (100, "1.00"), (100, "1.20"))
    return x


def run(x, responses="", **terms):
    """``"A 20 1.08, B 60 1.10"``: responses in time order."""
    assert x.aim(**terms).accepted
    for response in filter(None, responses.split(", ")):
        name, quantity, price = response.split()
        assert x.respond(name, int(quantity), price).accepted
    return x.wait(100)


def test_example_one_responder_at_the_stop(x):
    events = run(x, "A 100 1.10")
    assert events.steps == ["INIT 50 aim_guarantee", "A 50 aim_pro_rata"]
    assert (events.canceled, events.ended) == ({"A": 50, "INIT": 50}, ["1 timer"])


def test_example_improvement_and_two_responders(x):
    assert run(x, "A 20 1.08, B 60 1.10, C 20 1.10").fills == [
        "A 20 @ 1.08",
        "INIT 32 @ 1.10",
        "B 36 @ 1.10",
        "C 12 @ 1.10",
    ]


def test_example_auto_match(x):
    assert run(x, "A 20 1.08, B 100 1.09", auto_match=True).fills == [
        "A 20 @ 1.08",
        "INIT 20 @ 1.08",
        "INIT 30 @ 1.09",
        "B 30 @ 1.09",
    ]


def test_example_a_response_through_the_bid_is_capped(x):
    assert run(x, "A 100 0.90").fills == ["A 100 @ 1.00"]


def test_example_the_cap_is_an_increment_above_a_customers_bid(x):
    x.buy("CUST", 1, "1.00")
    assert run(x, "A 100 0.90").fills == ["A 100 @ 1.01"]


def test_with_no_responses_the_initiator_takes_it_all(x):
    assert run(x).trades == ["CUSTAG/INIT 100 @ 1.10"]


def test_the_initiator_takes_what_the_others_leave(x):
    assert run(x, "A 10 1.10").sold == {"INIT": 90, "A": 10}


def test_a_response_above_the_stop_never_trades(x):
    x.aim()
    x.respond("A", 100, "1.11")
    assert x.wait(100).sold == {"INIT": 100}


def test_there_is_no_guarantee_at_a_better_price_without_auto_match(x):
    assert run(x, "A 60 1.08, B 60 1.09").fills == ["A 60 @ 1.08", "B 40 @ 1.09"]


@pytest.mark.parametrize(
    ("quantity", "responses", "guarantee"),
    [
        (7, "A 9 1.10", 3),
        (7, "A 9 1.10, B 9 1.10", 2),
        (2, "A 9 1.10, B 9 1.10", 1),
        (1, "A 9 1.10", 1),
        (100, "A.1 90 1.10, A.2 90 1.10", 50),
    ],
)
def test_the_guarantee_counts_firms_rounds_down_and_is_at_least_one(
    x, quantity, responses, guarantee
):
    assert run(x, responses, quantity=quantity).sold["INIT"] == guarantee


def test_book_customers_go_first_whatever_the_classs_overlays(x):
    x.aim()
    x.respond("A", 100, "1.10")
    x.sell("CUST1", 10, "1.10")
    x.sell("CUST2", 20, "1.10")
    assert x.wait(100).fills == [
        "CUST1 10 @ 1.10",
        "CUST2 20 @ 1.10",
        "INIT 35 @ 1.10",
        "A 35 @ 1.10",
    ]


def test_customers_who_fill_the_order_leave_no_guarantee(x):
    x.sell("CUST", 100, "1.10")
    assert run(x, "A 100 1.10").sold == {"CUST": 100}


def test_a_customers_response_has_no_priority(x):
    assert run(x, "CUST 60 1.08, A 60 1.08").sold == {"CUST": 50, "A": 50}


def test_a_firms_interest_is_added_up_capped_and_filled_by_time(x):
    x.configure(overlays=["priority_customer", "dpm"])
    x.aim()
    x.sell("A.book", 30, "1.08")
    x.respond("A.response", 900, "1.08")
    x.quote("DPM", ask=(25, "1.08"))
    assert x.wait(100).sold == {"A.book": 30, "A.response": 50, "DPM": 20}


def test_the_cap_on_a_firm_is_the_agency_orders_size_not_what_is_left(x):
    sold = run(x, "A 70 1.05, B 200 1.08, C 50 1.08").sold
    assert sold == {"A": 70, "B": 20, "C": 10}


def test_a_firms_time_is_its_earliest(x):
    sold = run(x, "A.1 1 1.08, B 10 1.08, A.2 9 1.08", quantity=5).sold
    assert sold == {"A.1": 1, "A.2": 2, "B": 2}


def test_reserve_follows_the_others_a_customers_included(x):
    x.aim()
    x.sell("CUST", 200, "1.08", display_quantity=10)
    x.respond("A", 30, "1.08")
    assert x.wait(100).fills == ["CUST 10 @ 1.08", "A 30 @ 1.08", "CUST 60 @ 1.08"]
    assert x.asks[0] == "CUST 10 @ 1.08"


def test_reserve_and_customers_count_toward_auto_match(x):
    x.aim(auto_match=True)
    x.sell("CUST", 15, "1.08", display_quantity=5)
    x.respond("A", 5, "1.08")
    sold = x.wait(100).sold_at
    assert sold == {"CUST @ 1.08": 15, "A @ 1.08": 5, "INIT @ 1.08": 20, "INIT @ 1.10": 60}


def test_reserve_at_the_stop_comes_before_the_initiators_remainder(x):
    x.sell("A", 40, "1.10", display_quantity=5)
    assert run(x).sold == {"INIT": 60, "A": 40}


def test_auto_match_stops_at_its_limit(x):
    events = run(x, "A 10 1.05, B 10 1.08", auto_match=True, auto_match_limit="1.08")
    assert events.sold_at == {"A @ 1.05": 10, "B @ 1.08": 10, "INIT @ 1.08": 10, "INIT @ 1.10": 70}


def test_below_the_auto_match_limit_there_is_no_guarantee(x):
    assert run(x, "A 100 1.05", auto_match=True, auto_match_limit="1.08").sold == {"A": 100}


def test_the_final_price_is_the_first_that_auto_match_would_complete(x):
    events = run(x, "A 30 1.08, B 20 1.08, C 100 1.09", auto_match=True)
    assert events.sold_at == {"INIT @ 1.08": 50, "A @ 1.08": 30, "B @ 1.08": 20}


def test_last_priority_gives_up_the_guarantee(x):
    assert run(x, "A 70 1.10", last_priority=True).fills == ["A 70 @ 1.10", "INIT 30 @ 1.10"]


def test_the_initiators_own_efid_is_not_counted(x):
    x.sell("INIT.book", 100, "1.10")
    assert run(x, "A 100 1.10").sold == {"INIT": 50, "INIT.book": 25, "A": 25}


def test_with_no_other_efid_there_is_no_guarantee(x):
    x.sell("INIT.book", 100, "1.10")
    assert run(x).sold == {"INIT.book": 100}


def test_a_sweep_first_trades_with_the_book_below_the_stop(x):
    x.configure(algorithm="pro_rata", overlays=["priority_customer", "dpm"])
    x.sell("A", 10, "1.05")
    x.quote("DPM", ask=(10, "1.05"))
    x.sell("B", 10, "1.10")
    assert x.aim().rejected == "stop_price"
    events = x.aim(sweep=True)
    assert events.steps == ["DPM 10 dpm", "A 10 pro_rata"]
    assert events.only("auction_started")["quantity"] == 80
    assert x.wait(100).sold == {"INIT": 70, "B": 10}


def test_a_sweep_that_fills_the_order_starts_no_auction(x):
    x.sell("A", 100, "1.05")
    events = x.aim(sweep=True)
    assert (events.sold, events.canceled) == ({"A": 100}, {"INIT": 100})
    assert events.of("auction_started") == []


def test_a_sweep_is_above_the_away_offer_only_as_an_iso(x):
    x.away(ask="1.08")
    assert x.aim(sweep=True).rejected == "stop_price"
    assert x.aim(sweep=True, iso=True).accepted


def test_an_iso_that_is_no_sweep_is_still_inside_the_exchanges_offer(x):
    assert x.aim(price="1.21", iso=True).rejected == "stop_price"


@pytest.mark.parametrize("kind", ["iso", "sweep"])
def test_an_iso_or_sweep_is_capped_at_a_customers_bid(x, kind):
    x.buy("CUST", 1, "1.00")
    assert run(x, "A 100 0.90", **{kind: True}).fills == ["A 100 @ 1.00"]


def test_under_fifty_contracts_in_a_penny_wide_market_must_improve_on_the_nbo(x):
    x.away("1.09", "1.10")
    assert x.aim(49, "1.10").rejected == "stop_price"
    assert x.aim(49, "1.09").accepted
    assert x.aim(50, "1.10", "CUSTAG.2", "INIT.2").accepted


def test_under_fifty_contracts_is_rejected_while_any_aim_runs_in_the_series(x):
    x.aim()
    assert x.aim(49, "1.10", "CUSTAG.2", "INIT.2").rejected == "auction_running"
    x.wait(100)
    x.sam(agency="CUSTAG.3")
    assert x.aim(49, "1.10", "CUSTAG.2", "INIT.2").accepted


@pytest.mark.parametrize(
    "terms", [{"auto_match": True, "last_priority": True}, {"auto_match_limit": "1.05"}]
)
def test_auto_match_excludes_last_priority_and_its_limit_needs_it(x, terms):
    assert x.aim(**terms).rejected == "invalid_instructions"


def test_a_sweeps_remainder_is_the_size_that_caps_a_firm(x):
    x.sell("B", 70, "1.05")
    assert run(x, "A 90 1.08, C 15 1.08", sweep=True).sold == {"A": 20, "C": 10}
