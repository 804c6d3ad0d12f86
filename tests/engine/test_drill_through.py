"""Drill-through protection, Rule 5.34(a)(4). The buffer is 0.10 and the period 1,000 ms."""

import pytest

from tests.engine.harness import OTHER


def drill(x, price=None, session="rth", **fields):
    """Z is left with 9 contracts in a process at 1.10, begun at 0 ms."""
    x.open(session)
    x.sell("A", 1, "1.00", sessions="all")
    assert x.buy("Z", 10, price, **fields).rested == ["Z 9 @ 1.10"]


def test_example(x):
    x.open()
    for name, price in zip("ABCD", ("1.00", "1.05", "1.10", "1.15"), strict=True):
        x.sell(name, 10, price)
    x.sell("E", 20, "1.25")
    assert x.buy("Y", 100, "1.35").sold == {"A": 10, "B": 10, "C": 10}
    assert x.bids == ["Y 70 @ 1.10"]
    assert (x.at(1_000).fills, x.bids) == (["D 10 @ 1.15"], ["Y 60 @ 1.20"])
    assert x.buy("Z", 5, "1.40", at_ms=1_500).rested == ["Z 5 @ 1.20"]
    assert x.at(2_000).trades == ["Y/E 20 @ 1.25"]
    assert x.bids == ["Y 40 @ 1.30", "Z 5 @ 1.30"]
    x.at(3_000)
    assert x.bids == ["Z 5 @ 1.40", "Y 40 @ 1.35"]
    assert x.buy("LATE", 1, "1.90", at_ms=3_500).rested == ["LATE 1 @ 1.40"]


def test_a_resting_order_reports_its_next_step(x):
    x.open()
    x.sell("A", 1, "1.00")
    rested = x.buy("Z", 10, at_ms=250).only("rested")
    assert (rested["next_price"], rested["next_at_ms"]) == ("1.20", 1_250)


@pytest.mark.parametrize(
    ("nbo", "price"),
    [("5.00", "5.10"), ("5.01", "5.21"), ("20.01", "20.31"), ("50.01", "50.41"), ("101", "101.50")],
)
def test_default_buffers(plain, nbo, price):
    plain.open(ticks="penny_all", market_width=None)
    plain.sell("A", 1, nbo)
    assert plain.buy("Z", 2).rested == [f"Z 1 @ {price}"]


def test_each_price_is_widened_to_a_tick(x):
    x.open(drill_buffer=[["0.00", "0.06"]])
    x.sell("A", 1, "1.00")
    assert x.buy("Z", 2).rested == ["Z 1 @ 1.10"]
    assert x.at(1_000).rested == ["Z 1 @ 1.20"]


def test_widening_respects_the_break_at_three_dollars(plain):
    plain.open()
    plain.sell("A", 1, "2.95")
    assert plain.buy("Z", 2).rested == ["Z 1 @ 3.10"]


def test_the_buffer_stays_that_of_the_first_reference_price(plain):
    plain.open()
    plain.sell("A", 1, "5.00")
    plain.buy("Z", 2)
    assert plain.at(2_000).rested == ["Z 1 @ 5.20", "Z 1 @ 5.30"]


def test_the_reference_is_the_nbo_even_when_that_is_away(x):
    x.open()
    x.away(ask="1.00")
    x.sell("A", 5, "1.15")
    x.buy("Z", 5)
    assert x.away().trades == []
    assert x.bids == ["Z 5 @ 1.10"]


def test_with_no_reference_a_limit_order_simply_rests(x):
    x.open()
    x.buy("Z", 5, "1.90")
    assert (x.at(5_000), x.bids) == ([], ["Z 5 @ 1.90"])


@pytest.mark.parametrize("price", [None, "1.40"])
def test_the_rest_of_an_ioc_is_cancelled_and_starts_nothing(x, price):
    x.open()
    x.sell("A", 1, "1.00")
    x.sell("B", 1, "1.15")
    events = x.buy("Z", 5, price, tif="ioc")
    assert (events.sold, events.canceled, x.bids) == ({"A": 1}, {"Z": 4}, [])
    assert events.only("canceled")["rule"].startswith("5.34(a)(4)")


def test_a_running_process_gives_its_price_to_every_incoming_order(x):
    drill(x)
    x.sell("B", 5, "1.30")
    assert x.buy("IOC", 5, "1.30", tif="ioc").canceled == {"IOC": 5}
    assert x.buy("HIGH", 5, "1.30").rested == ["HIGH 5 @ 1.10"]
    assert x.buy("LOW", 5, "1.05").rested == ["LOW 5 @ 1.05"]


def test_a_market_buy_with_no_offer_is_rejected_even_in_a_process(plain):
    drill(plain)
    assert plain.buy("Y", 5).rejected == "no_offer"


def test_each_side_of_each_series_has_its_own_process(x):
    drill(x)
    x.sell("B", 1, "0.50", series=OTHER, at_ms=400)
    x.buy("Y", 2, series=OTHER)
    assert x.at(1_000).rested == ["Z 9 @ 1.20"]
    assert x.at(1_400).rested == ["Y 1 @ 0.70"]


def test_a_limit_at_the_drill_through_price_is_in_the_process(x):
    drill(x, "1.10")
    assert x.buy("Y", 1, "1.50", at_ms=500).rested == ["Y 1 @ 1.10"]


def test_a_limit_below_the_drill_through_price_starts_no_process(x):
    x.open()
    x.sell("A", 1, "1.00")
    x.buy("Z", 10, "1.05")
    assert x.buy("Y", 1, "1.50").rested == ["Y 1 @ 1.50"]


def test_one_that_already_rested_at_its_limit_keeps_its_time(x):
    drill(x, "1.10")
    x.quote("MM", bid=(1, "1.10"))
    x.at(1_000)
    assert x.bids == ["Z 9 @ 1.10", "MM 1 @ 1.10"]
    assert x.buy("Y", 1, "1.50").rested == ["Y 1 @ 1.50"]


def test_one_that_leaves_for_its_limit_trades_if_it_can(x):
    drill(x, "1.15")
    x.sell("B", 2, "1.15")
    x.sell("C", 2, "1.20")
    assert (x.at(1_000).fills, x.bids) == (["B 2 @ 1.15"], ["Z 7 @ 1.15"])


def test_orders_enter_again_in_the_order_they_first_entered_whatever_the_algorithm(x):
    drill(x, "1.45", display_quantity=1)
    x.configure(algorithm="pro_rata", overlays=["priority_customer"])
    x.sell("B", 1, "1.10")
    x.buy("CUST", 50, "1.50")
    x.sell("C", 51, "1.10")  # Z reloads behind everyone.
    x.buy("CUST.2", 5, "1.50")
    x.modify("CUST.2", 4)
    x.sell("D", 9, "1.20")
    assert x.at(1_000).trades == ["Z/D 7 @ 1.20", "CUST.2/D 2 @ 1.20"]


def test_against_incoming_interest_they_are_ordinary_resting_orders(x):
    drill(x)
    x.configure(algorithm="pro_rata", overlays=["priority_customer"])
    x.buy("Y", 18, "1.50")
    x.buy("CUST", 2, "1.50")
    assert x.sell("B", 11, "1.10").bought == {"CUST": 2, "Z": 3, "Y": 6}


@pytest.mark.parametrize("source", ["away", "quote"])
def test_an_nbb_above_the_price_becomes_the_price_and_restarts_the_timer(x, source):
    drill(x)
    x.buy("Y", 1, "1.20")
    x.at(600)
    x.away(bid="1.25") if source == "away" else x.quote("MM", bid=(1, "1.25"))
    assert x.bids[-2:] == ["Z 9 @ 1.25", "Y 1 @ 1.20"]
    assert x.at(1_599).rested == []
    assert x.at(1_600).rested == ["Z 9 @ 1.35"]


def test_orders_trade_as_they_move_to_the_new_nbb(x):
    drill(x)
    x.sell("B", 4, "1.20")
    assert x.away(bid="1.25").fills == ["B 4 @ 1.20"]


def test_an_nbb_at_the_price_or_a_falling_nbo_moves_nothing(x):
    drill(x)
    x.at(600)
    assert x.away("1.10", "1.90") == x.away(None, "1.50") == []
    assert x.at(1_000).rested == ["Z 9 @ 1.20"]


def test_an_iso_in_the_process_ignores_the_away_market(x):
    drill(x, "1.50", iso=True)
    assert x.away("1.25", "1.30") == []
    assert x.at(3_000).rested == ["Z 9 @ 1.20", "Z 9 @ 1.30", "Z 9 @ 1.40"]


def test_an_order_that_the_away_offer_holds_back_leaves_the_process(x):
    drill(x)
    x.away(ask="1.20")
    assert x.at(5_000).rested == ["Z 9 @ 1.15"]
    assert x.away(ask="1.90").rested == ["Z 9 @ 1.20"]
    assert x.at(5_999).rested == []
    assert x.at(6_000).rested == ["Z 9 @ 1.30"]


def test_the_process_ends_when_it_has_no_orders(x):
    drill(x)
    x.cancel("Z")
    x.sell("B", 1, "1.50", at_ms=700)
    assert x.buy("Y", 2).rested == ["Y 1 @ 1.60"]
    assert x.at(1_699).rested == []
    assert x.at(1_700).rested == ["Y 1 @ 1.70"]


def test_a_decrease_keeps_an_order_in_the_process(x):
    drill(x)
    x.modify("Z", 5, at_ms=500)
    assert x.at(1_000).rested == ["Z 4 @ 1.20"]


def test_any_other_modify_joins_the_process_as_a_new_arrival(x):
    drill(x, "1.50")
    x.buy("Y", 5, "1.50")
    x.modify("Z", 11, at_ms=500)
    x.sell("B", 6, "1.20")
    assert x.at(1_000).bought == {"Y": 5, "Z": 1}


def test_a_modify_of_the_only_order_in_a_process_starts_from_the_nbo_again(x):
    drill(x, "1.50")
    x.sell("B", 1, "1.30")
    events = x.modify("Z", 11, at_ms=500)
    assert (events.fills, events.rested) == (["B 1 @ 1.30"], ["Z 9 @ 1.40"])
    assert x.at(1_500).only("rested")["at_ms"] == 1_500


def test_a_market_sell_cannot_be_modified_into_the_process_that_it_alone_keeps_running(plain):
    plain.open()
    plain.buy("Z", 1, "1.00")
    plain.sell("A", 5)
    plain.away(ask="1.20")
    assert (plain.modify("A", 9).rejected, plain.asks) == ("no_bid", ["A 4 @ 0.90"])


def test_a_sell_process_ends_at_the_lowest_tick(plain):
    plain.open()
    plain.buy("Z", 1, "0.20")
    plain.sell("A", 5)
    assert plain.at(9_000).rested == ["A 4 @ 0.05"]
    assert (plain.asks, plain.engine.next_deadline_ms()) == (["A 4 @ 0.05"], None)


def test_a_buy_process_ends_at_the_maximum_price(plain):
    plain.open(max_price="1.25")
    plain.sell("A", 1, "1.00")
    plain.buy("Z", 5)
    assert plain.at(9_000).rested == ["Z 4 @ 1.20", "Z 4 @ 1.25"]
    assert (plain.bids, plain.engine.next_deadline_ms()) == (["Z 4 @ 1.25"], None)


@pytest.mark.parametrize("terms", [{"stop_price": "1.00"}, {"tif": "cls"}])
def test_stops_elected_together_share_one_reference_and_so_do_cls_orders(x, terms):
    x.open(closes_at_ms=200_000)
    x.sell("A", 5, "1.05")
    x.sell("B", 5, "1.15")
    x.sell("C", 5, "1.20")
    x.buy("Y", 5, **terms)
    x.buy("Z", 10, **terms)
    events = x.at(20_000) if "tif" in terms else x.print_trade("1.00")
    assert events.trades[-2:] == ["Y/A 5 @ 1.05", "Z/B 5 @ 1.15"]
    assert x.bids == ["Z 5 @ 1.15"]


def test_an_iterations_trade_elects_stops_after_the_iteration(x):
    drill(x)
    x.buy("Y", 1, "1.50")
    x.buy("STOP", 1, "1.50", stop_price="1.15")
    x.sell("B", 11, "1.20")
    assert x.at(1_000).trades == ["Z/B 9 @ 1.20", "Y/B 1 @ 1.20", "STOP/B 1 @ 1.20"]


@pytest.mark.parametrize("end", ["gth", "halt"])
def test_at_the_end_of_gth_or_a_halt_orders_queue_as_what_they_were(x, end):
    drill(x, session="gth", sessions="all")
    x.buy("Y", 5, "1.50", sessions="all")
    x.session("rth_queuing") if end == "gth" else x.send("halt")
    assert x.at(4_000).rested == []
    assert x.bids == ["Z 9 @ market", "Y 5 @ 1.50"]


def test_the_process_goes_on_into_curb_on_the_same_timer(x):
    drill(x, sessions="rth_curb")
    x.buy("DAY", 1, "1.50")
    x.buy("GTC", 2, "1.50", tif="gtc")
    assert x.send("session", state="curb", at_ms=700).canceled == {"DAY": 1}
    assert x.at(1_000).rested == x.bids == ["Z 9 @ 1.20"]


@pytest.mark.parametrize("terms", [{"tif": "gtc"}, {"tif": "gtd", "expires_at_ms": 10**9}])
def test_after_its_last_session_a_gtc_or_gtd_order_queues_at_its_limit(x, terms):
    drill(x, "1.50", **terms)
    x.buy("DAY", 1, "1.50")
    assert x.session("closed").canceled == {"DAY": 1}
    x.send("session", state="rth_queuing", at_ms=50_000)
    assert x.bids == ["Z 9 @ 1.50"]


def test_a_new_period_starts_with_the_next_iteration(x):
    drill(x)
    x.configure(drill_period_ms=200, at_ms=100)
    assert [event["at_ms"] for event in x.at(1_400).of("rested")] == [1_000, 1_200, 1_400]
