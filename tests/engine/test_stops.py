"""Stop and stop-limit orders."""

import pytest

from tests.engine.harness import OTHER


def elected(events):
    return [event["id"] for event in events.of("elected")]


@pytest.mark.parametrize(("price", "ids"), [("0.95", []), ("1.00", ["Z"]), ("1.05", ["Z"])])
def test_a_trade_at_or_above_the_stop_price_elects_it(x, price, ids):
    x.open()
    x.buy("Z", 5, "0.50", stop_price="1.00")
    assert x.bids == []
    assert elected(x.print_trade(price)) == ids


def test_a_trade_in_another_series_elects_nothing(x):
    x.open()
    x.buy("Z", 5, "0.50", stop_price="1.00")
    assert elected(x.print_trade("1.00", series=OTHER)) == []


@pytest.mark.parametrize("source", ["order", "quote", "away"])
def test_the_nbb_at_the_stop_price_elects_it(x, source):
    x.open()
    x.sell("A", 5, "1.20")
    x.buy("Z", 5, stop_price="1.00")
    bid = {
        "order": lambda: x.buy("B", 1, "1.00"),
        "quote": lambda: x.quote("MM", bid=(1, "1.00")),
        "away": lambda: x.away(bid="1.00"),
    }
    assert bid[source]().trades == ["Z/A 5 @ 1.20"]


def test_neither_the_offer_nor_a_missing_side_elects(x):
    x.open()
    assert elected(x.buy("Z", 5, "0.50", stop_price="1.00")) == []
    assert elected(x.sell("A", 5, "1.20")) == []


def test_on_entry_the_last_trade_of_this_rth_elects(x):
    x.open()
    x.print_trade("1.10")
    assert x.buy("Y", 5, "0.50", stop_price="1.10").rested == ["Y 5 @ 0.50"]
    x.print_trade("1.00")
    assert elected(x.buy("Z", 5, "0.50", stop_price="1.10")) == []


def test_on_entry_the_nbb_elects(x):
    x.open()
    x.away(bid="1.10")
    assert elected(x.buy("Z", 5, "0.50", stop_price="1.10")) == ["Z"]


@pytest.mark.parametrize("earlier", ["gth", "rth"])
def test_a_trade_before_this_rth_does_not_elect(x, earlier):
    x.open(earlier)
    x.print_trade("1.10")
    if earlier == "rth":
        x.session("closed")
    x.begin("rth")
    assert elected(x.buy("Z", 5, "0.50", stop_price="1.00")) == []


@pytest.mark.parametrize("session", ["gth", "curb"])
def test_stops_are_elected_in_rth_only(x, session):
    x.open("gth" if session == "gth" else "rth")
    if session == "curb":
        x.session("curb")
    assert x.buy("Z", 5, "0.50", stop_price="1.00", sessions="all").accepted
    assert elected(x.print_trade("1.10")) == elected(x.away(bid="1.10")) == []


def test_any_trade_of_a_command_elects_not_only_its_last(x):
    x.queue()
    x.buy("STOP", 1, "0.50", stop_price="1.05")
    x.buy("B.1", 1, "1.05")
    x.buy("B.2", 1, "1.00")
    x.sell("A", 2, "1.00")
    events = x.begin("rth")
    assert (events.trades, elected(events)) == (["B.1/A 1 @ 1.05", "B.2/A 1 @ 1.00"], ["STOP"])


def test_stops_enter_after_the_electing_command_in_the_order_received(x):
    x.open()
    x.sell("A", 2, "1.00")
    x.sell("B", 6, "1.05")
    x.buy("FIRST", 3, stop_price="1.00")
    x.buy("SECOND", 3, stop_price="0.95")
    assert x.buy("Z", 4, "1.05").trades == [
        "Z/A 2 @ 1.00",
        "Z/B 2 @ 1.05",
        "FIRST/B 3 @ 1.05",
        "SECOND/B 1 @ 1.05",
    ]


def test_buy_and_sell_stops_elected_together_enter_in_the_order_received(x):
    x.open()
    x.away("0.90", "1.10")
    x.sell("FIRST", 1, "0.95", stop_price="1.00")
    x.buy("SECOND", 1, "1.05", stop_price="1.00")
    crossed = x.cross("customer_cross", 1, "1.00", "CUST1", "CUST2")
    assert crossed.trades == ["CUST1/CUST2 1 @ 1.00", "SECOND/FIRST 1 @ 0.95"]


def test_their_trades_elect_more_after_all_of_them_have_entered(x):
    x.open()
    x.sell("A", 1, "1.00")
    x.sell("B", 10, "1.05")
    x.buy("LATER", 1, stop_price="1.05")
    x.buy("ONE", 1, stop_price="1.00")
    x.buy("TWO", 1, stop_price="1.00")
    assert list(x.buy("Z", 1, "1.00").bought) == ["Z", "ONE", "TWO", "LATER"]


def test_stops_wait_for_the_whole_of_a_bulk_quote(x):
    x.open()
    x.buy("Z", 5, stop_price="1.00")
    assert x.quote("MM", (5, "1.00"), (5, "1.10")).trades == ["Z/MM 5 @ 1.10"]


def test_an_elected_stop_has_the_time_of_its_entry(x):
    x.open()
    x.buy("Z", 5, "0.90", stop_price="1.00")
    x.buy("B", 5, "0.90")
    x.print_trade("1.00")
    assert x.bids == ["B 5 @ 0.90", "Z 5 @ 0.90"]


def test_stops_take_no_part_in_the_rotation_but_its_trade_elects_them(x):
    x.queue()
    x.away("0.90", "1.20")
    x.buy("Z", 5, stop_price="1.00")
    x.buy("B", 1, "1.00")
    x.sell("A", 6, "1.00")
    events = x.session("rth")
    assert (events.opened, events.trades) == ("rotation 1 @ 1.00", ["B/A 1 @ 1.00", "Z/A 5 @ 1.00"])


def test_a_halted_series_elects_nothing_until_it_opens(x):
    x.open()
    x.buy("Z", 5, "0.50", stop_price="1.00")
    x.send("halt")
    assert elected(x.away("1.00", "1.20")) == []
    assert elected(x.send("resume")) == ["Z"]


def test_a_held_stop_can_be_modified_and_cancelled(x):
    x.open()
    x.buy("Y", 5, "0.50", stop_price="1.00")
    x.buy("Z", 5, "0.50", stop_price="1.00")
    x.buy("GONE", 5, "0.50", stop_price="1.00")
    x.modify("Y", 6)
    assert (x.cancel("GONE").canceled, x.bids) == ({"GONE": 5}, [])
    assert x.print_trade("1.00").rested == ["Z 5 @ 0.50", "Y 6 @ 0.50"]


def test_an_elected_stop_stays_elected(x):
    x.open()
    x.buy("Z", 5, "0.50", stop_price="1.00", tif="gtc")
    x.print_trade("1.00")
    x.print_trade("0.90")
    assert x.modify("Z", price="0.55").rested == ["Z 5 @ 0.55"]
    x.session("closed")
    x.session("rth_queuing")
    assert x.bids == ["Z 5 @ 0.55"]
