"""SAM, Rule 5.39, and customer crosses. The BBO is 1.00 × 1.20; a SAM buys 500, stop 1.10."""

import pytest


@pytest.fixture
def x(x):
    x.open(ticks="penny")
    x.quote("MM", (100, "1.00"), (100, "1.20"))
    return x


def test_example_improvement_for_less_than_the_whole_is_passed_over(x):
    x.sam()
    x.respond("A", 499, "1.05")
    events = x.wait(100)
    assert (events.trades, events.canceled) == (["CUSTAG/SOL 500 @ 1.10"], {"A": 499})


def test_better_prices_that_fill_the_whole_order_displace_the_solicited_order(x):
    x.sam()
    x.respond("A", 100, "1.05")
    x.respond("B", 900, "1.08")
    x.respond("C", 250, "1.08")
    x.sell("CUST", 100, "1.08")
    events = x.wait(100)
    assert events.fills == ["A 100 @ 1.05", "CUST 100 @ 1.08", "B 200 @ 1.08", "C 100 @ 1.08"]
    assert events.canceled["SOL"] == 500


def test_reserve_counts_toward_filling_the_whole(x):
    x.sam()
    x.sell("A", 500, "1.05", display_quantity=1)
    assert x.wait(100).sold == {"A": 500}


def test_interest_at_the_stop_does_not_displace_the_solicited_order(x):
    x.sam()
    x.respond("A", 500, "1.10")
    x.sell("B", 500, "1.10")
    assert x.wait(100).sold == {"SOL": 500}


@pytest.mark.parametrize("price", ["1.10", "1.09"])
def test_with_a_customer_on_the_offer_the_book_and_responses_fill_it_if_they_can(x, price):
    x.sam()
    x.respond("A", 490, "1.10")
    x.sell("CUST", 10, price)
    events = x.wait(100)
    assert (events.fills, events.canceled) == ([f"CUST 10 @ {price}", "A 490 @ 1.10"], {"SOL": 500})


def test_and_if_they_cannot_both_are_cancelled(x):
    x.sam()
    x.respond("A", 489, "1.10")
    x.sell("CUST", 10, "1.10")
    events = x.wait(100)
    assert (events.trades, events.canceled) == ([], {"CUSTAG": 500, "SOL": 500, "A": 489})
    assert x.asks[0] == "CUST 10 @ 1.10"


def test_a_customer_behind_a_better_offer_counts_too(x):
    x.sam()
    x.sell("B", 10, "1.08")
    x.sell("CUST", 10, "1.10")
    x.respond("A", 500, "1.10")
    assert x.wait(100).sold == {"B": 10, "CUST": 10, "A": 480}


def test_a_stop_outside_the_bbo_at_the_conclusion_cancels_both(x):
    x.sam()
    x.sell("B", 1, "1.09")
    x.respond("A", 500, "1.10")
    events = x.wait(100)
    assert (events.trades, events.canceled) == ([], {"CUSTAG": 500, "SOL": 500, "A": 500})


def test_a_market_response_is_priced_at_the_cap(x):
    x.buy("CUST", 1, "1.00")
    x.sam()
    x.respond("A", 500)
    assert x.wait(100).fills == ["A 500 @ 1.01"]


def test_an_iso_is_capped_at_a_customers_bid(x):
    x.buy("CUST", 1, "1.00")
    x.sam(iso=True)
    x.respond("A", 500)
    assert x.wait(100).fills == ["A 500 @ 1.00"]


def test_with_no_bid_a_market_response_is_priced_at_the_stop(x):
    x.sam()
    x.quote("MM")
    x.respond("A", 500)
    assert x.wait(100).fills == ["SOL 500 @ 1.10"]


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"quantity": 499}, "sam_min_size"),
        ({"contra": "CUST2"}, "capacity"),
        ({"contra": "CUSTAG.2", "contra_capacity": "F"}, "capacity"),
        ({"sweep": True}, "invalid_instructions"),
        ({"auto_match": True}, "invalid_instructions"),
        ({"contra": "CUSTAG.2", "contra_capacity": "B"}, None),
        ({"agency": "AG", "contra": "CUST2"}, None),
    ],
)
def test_eligibility(x, terms, code):
    assert x.sam(**terms).rejected == code


def test_the_stop_is_an_increment_below_an_offer_that_holds_a_customer(x):
    assert x.sam(price="1.20", agency="CUSTAG.1", contra="SOL.1").accepted
    x.sell("CUST", 1, "1.20")
    assert x.sam(price="1.20").rejected == "stop_price"
    assert x.sam(price="1.19").accepted


def test_the_agency_orders_firm_may_not_respond_but_the_solicited_firm_may(x):
    x.sam()
    rejection = x.respond("CUSTAG.r", 500, "1.05").only("rejected")
    assert (rejection["code"], rejection["rule"]) == ("barred_efid", "5.39(c)(5)")
    assert x.respond("SOL.r", 500, "1.05").accepted


def customer_cross(x, price, contra="CUST2", **terms):
    return x.cross("customer_cross", 10, price, "CUST1", contra, **terms)


@pytest.mark.parametrize("price", ["1.00", "1.10", "1.20"])
def test_two_customers_trade_at_once_at_or_inside_the_nbbo(x, price):
    events = customer_cross(x, price)
    assert (events.trades, events.of("auction_started")) == ([f"CUST1/CUST2 10 @ {price}"], [])


@pytest.mark.parametrize("price", ["0.99", "1.16", "1.21"])
def test_a_customer_cross_outside_the_nbbo_is_rejected(x, price):
    x.away(ask="1.15")
    assert customer_cross(x, price).types == ["rejected"]


@pytest.mark.parametrize(("side", "price"), [("buy", "1.00"), ("sell", "1.20")])
def test_a_customer_cross_is_never_at_a_resting_customers_price(x, side, price):
    x.order(side, "CUST", 1, price)
    assert customer_cross(x, price).rejected == "stop_price"


def test_a_customer_cross_needs_a_valid_tick_two_customers_and_an_open_series(x):
    x.configure(ticks="standard")
    assert customer_cross(x, "1.11").rejected == "off_tick"
    assert customer_cross(x, "1.10", contra="A").rejected == "capacity"
    assert customer_cross(x, "1.10", capacity="U").rejected == "capacity"
    assert customer_cross(x, "1.10", limit="1.05").rejected == "stop_price"
    x.send("halt")
    assert customer_cross(x, "1.10").rejected == "queuing"
