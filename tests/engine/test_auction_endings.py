"""How AIM and SAM end: early, in order, or with no trade. The BBO is 1.00 × 1.20."""

import pytest

from tests.engine.harness import OTHER


@pytest.fixture
def x(x):
    x.open()
    x.quote("MM", (100, "1.00"), (100, "1.20"))
    return x


@pytest.mark.parametrize(
    ("name", "price", "terms", "ends"),
    [
        ("Z", "1.15", {}, True),
        ("Z", "1.10", {}, False),
        ("CUST", "1.10", {}, True),
        ("CUST", "1.05", {}, False),
        ("Z", "1.15", {"tif": "ioc"}, False),
        ("Z", "1.20", {}, False),  # It fills, so it would not rest.
        ("Z", "1.15", {"stop_price": "1.50"}, False),
        ("Z", "1.15", {"series": OTHER}, False),
        ("Z", "1.95", {}, False),  # Rejected.
    ],
)
def test_same_side_interest_that_would_rest_past_the_stop_ends_it(
    x, start, name, price, terms, ends
):
    start()
    assert x.buy(name, 5, price, **terms).ended == (["1 early"] if ends else [])


def test_the_auction_concludes_first_and_then_the_order_is_processed(x, start):
    start()
    x.respond("A", 600, "0.90")
    events = x.buy("Z", 101, "1.20")
    assert events.trades == ["CUSTAG/A 500 @ 1.00", "Z/MM 100 @ 1.20"]
    assert (x.bids[0], x.wait(100)) == ("Z 1 @ 1.20", [])


def test_an_order_held_back_to_the_stop_or_below_does_not_end_it(x, start):
    start()
    x.away(ask="1.15")
    assert x.buy("Z", 5, "1.15").ended == []
    assert x.away().ended == ["1 early"]


def test_a_quote_ends_it(x, start):
    start()
    assert x.quote("MM2", bid=(1, "1.15")).ended == ["1 early"]


def test_a_quote_ends_it_even_if_only_its_own_old_offer_stood_in_its_way(x, start):
    start()
    assert x.quote("MM", (1, "1.20"), (1, "1.30")).ended == ["1 early"]


def test_an_order_that_an_earlier_auction_fills_as_it_moves_goes_no_further(x):
    x.sell("A", 1, "1.05")
    x.buy("Z", 2)
    x.aim(50, "1.15", "CUSTSELL", "INIT.1", side="sell", at_ms=950)
    x.aim(50, "1.17", "CUSTAG", "INIT.2")
    x.quote("MM", bid=(100, "1.00"))
    events = x.at(1_000)
    assert (events.ended, events.bought["Z"]) == (["1 early", "2 early"], 1)
    assert (events.rested, x.bids) == ([], ["MM 100 @ 1.00"])


def test_a_modify_ends_it(x, start):
    x.buy("Z", 5, "1.05")
    start()
    assert x.modify("Z", price="1.15").ended == ["1 early"]


def test_a_drill_through_iteration_ends_it(x, start):
    x.sell("A", 1, "1.05")
    x.buy("Z", 2)
    start("1.17", at_ms=950)
    x.sell("B", 1, "1.30")
    x.quote("MM", bid=(100, "1.00"))
    assert x.at(1_000).ended == ["1 early"]
    assert x.bids[0] == "Z 1 @ 1.25"


def test_opposite_side_interest_never_ends_it(x, start):
    start()
    events = x.sell("CUST", 200, "0.95")
    assert (events.trades, events.ended) == (["MM/CUST 100 @ 1.00"], [])


def test_overlapping_auctions_have_their_own_responses_and_end_in_order(x, start):
    start("1.10")
    start("1.10", "CUSTAG.2", "CONTRA.2", at_ms=10)
    x.respond("A", 1_000, "1.05", auction_id=2)
    events = x.at(200)
    assert events.trades == ["CUSTAG/CONTRA 500 @ 1.10", "CUSTAG.2/A 500 @ 1.05"]
    assert [event["at_ms"] for event in events.of("auction_ended")] == [100, 110]


def test_aims_end_in_the_order_they_began_even_if_the_period_shrinks(x):
    x.configure(aim_period_ms=1_000)
    x.aim()
    x.configure(aim_period_ms=100)
    x.aim(agency="CUSTAG.2", contra="INIT.2")
    assert [ended[0] for ended in x.at(1_000).ended] == ["1", "2"]


def test_an_early_end_concludes_earlier_auctions_first_and_spares_later_ones(x, start):
    start("1.18")
    start("1.10", "CUSTAG.2", "CONTRA.2")
    start("1.18", "CUSTAG.3", "CONTRA.3")
    assert x.buy("Z", 1, "1.15").ended == ["1 early", "2 early"]


@pytest.mark.parametrize("state", ["curb", "closed"])
def test_a_sessions_end_concludes_it_against_that_sessions_book(x, start, state):
    start()
    x.respond("A", 500, "0.50")
    events = x.session(state)
    assert (events.fills, events.ended) == (["A 500 @ 1.00"], ["1 session_end"])


@pytest.mark.parametrize(("command", "reason"), [("halt", "halt"), ("recover", "outage")])
def test_a_halt_cancels_it_with_no_trade(x, start, command, reason):
    start()
    x.respond("A", 500, "1.05")
    events = x.send(command)
    assert (events.trades, events.ended) == ([], [f"1 {reason}"])
    assert events.canceled.items() >= {"CUSTAG": 500, "CONTRA": 500, "A": 500}.items()


def test_auction_trades_elect_stops(x, start):
    x.buy("Z", 1, stop_price="1.10")
    start()
    assert x.wait(100).trades == ["CUSTAG/CONTRA 500 @ 1.10", "Z/MM 1 @ 1.20"]
