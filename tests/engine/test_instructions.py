"""Reserve, post only and self-trade prevention."""

import pytest


def test_a_reserve_order_shows_only_its_display(x):
    x.open()
    x.sell("A", 50, "1.00", display_quantity=10)
    assert x.asks == ["A 10 @ 1.00"]


def test_all_displayed_size_trades_before_any_reserve(x):
    x.open(overlays=["priority_customer"])
    x.sell("CUST", 50, "1.00", display_quantity=10)
    x.sell("B", 10, "1.00")
    assert x.buy("Z", 25, "1.00").fills == ["CUST 10 @ 1.00", "B 10 @ 1.00", "CUST 5 @ 1.00"]


def test_reserve_trades_before_a_worse_price(x):
    x.open()
    x.sell("A", 20, "1.00", display_quantity=5)
    x.sell("B", 10, "1.05")
    assert x.buy("Z", 22, "1.05").sold == {"A": 20, "B": 2}


@pytest.mark.parametrize(
    ("overlays", "sold"),
    [([], {"A": 13, "CUST": 5}), (["priority_customer"], {"A": 5, "CUST": 13})],
)
def test_a_customers_reserve_goes_first_only_with_the_overlay(x, overlays, sold):
    x.open(overlays=overlays)
    x.sell("A", 20, "1.00", display_quantity=5)
    x.sell("CUST", 20, "1.00", display_quantity=5)
    assert x.buy("Z", 18, "1.00").sold == sold


def test_pro_rata_shares_displayed_size_and_then_reserve(x):
    x.open(algorithm="pro_rata")
    x.sell("A", 40, "1.00", display_quantity=10)
    x.sell("B", 20, "1.00", display_quantity=10)
    assert x.buy("Y", 10, "1.00").sold == {"A": 5, "B": 5}
    assert x.buy("Z", 30, "1.00").sold == {"A": 5 + 15, "B": 5 + 5}


def test_a_used_up_display_reloads_with_a_new_time(x):
    x.open()
    x.sell("A", 24, "1.00", display_quantity=10)
    x.sell("B", 30, "1.00")
    x.buy("Z.1", 4, "1.00")
    assert x.asks == ["A 6 @ 1.00", "B 30 @ 1.00"]
    x.buy("Z.2", 6, "1.00")
    assert x.asks == ["B 30 @ 1.00", "A 10 @ 1.00"]
    x.buy("Z.3", 41, "1.00")
    assert x.asks == ["A 3 @ 1.00"]


def test_displays_used_up_together_reload_in_their_old_order(x):
    x.open(algorithm="pro_rata", overlays=["priority_customer"])
    x.sell("A", 50, "1.00", display_quantity=2)
    x.sell("B", 50, "1.00", display_quantity=9)
    x.sell("CUST", 50, "1.00", display_quantity=5)
    x.buy("Z", 16, "1.00")
    assert x.asks == ["A 2 @ 1.00", "B 9 @ 1.00", "CUST 5 @ 1.00"]


def test_an_incoming_reserve_order_trades_its_whole_size(x):
    x.open()
    x.sell("A", 30, "1.00")
    assert x.buy("Z", 50, "1.00", display_quantity=5).sold == {"A": 30}
    assert x.bids == ["Z 5 @ 1.00"]


def test_a_decrease_comes_out_of_reserve_first(x):
    x.open()
    x.sell("A", 50, "1.00", display_quantity=10)
    x.modify("A", 12)
    assert x.asks == ["A 10 @ 1.00"]
    x.modify("A", 7)
    assert x.asks == ["A 7 @ 1.00"]


def test_post_only_is_rejected_if_it_would_trade(x):
    x.open()
    x.sell("A", 10, "1.00")
    events = x.buy("Z", 10, "1.00", post_only=True)
    assert (events.types, events.rejected) == (["rejected"], "post_only")
    assert x.buy("Z", 10, "0.95", post_only=True).rested == ["Z 10 @ 0.95"]


def test_post_only_that_the_away_offer_stops_from_trading_is_held_back(x):
    x.open()
    x.sell("A", 10, "1.05")
    x.away(ask="1.00")
    assert x.buy("Z", 10, "1.05", post_only=True).rested == ["Z 10 @ 0.95"]
    events = x.away(ask="1.20")
    assert (events.trades, events.why_canceled) == ([], {"Z": "post_only"})


def test_post_only_takes_part_in_a_rotation(x):
    x.queue()
    x.away("0.90", "1.10")
    x.sell("A", 10, "1.00")
    assert x.buy("Z", 10, "1.00", post_only=True).accepted
    assert x.session("rth").trades == ["Z/A 10 @ 1.00"]


def test_post_only_is_cancelled_if_it_would_trade_after_a_compelled_opening(x):
    x.queue()
    x.sell("A", 10, "1.00")
    x.buy("Z", 10, "1.00", post_only=True)
    events = x.begin("rth")
    assert (events.trades, events.canceled) == ([], {"Z": 10})


@pytest.fixture
def own_offer(x):
    x.open()
    x.sell("A", 5, "1.00")
    x.sell("B", 5, "1.05")
    x.sell("Z.old", 5, "1.05")
    x.sell("Z.far", 5, "1.10")
    return x


def test_without_an_instruction_a_firm_trades_with_itself(own_offer):
    assert own_offer.buy("Z.new", 15, "1.05").sold == {"A": 5, "B": 5, "Z.old": 5}


def test_cancel_newest_stops_on_reaching_the_price(own_offer):
    events = own_offer.buy("Z.new", 8, "1.05", self_trade="cancel_newest")
    assert (events.sold, events.canceled) == ({"A": 5}, {"Z.new": 3})


def test_cancel_oldest_first_cancels_the_resting_interest_at_that_price_alone(own_offer):
    events = own_offer.buy("Z.new", 8, "1.10", self_trade="cancel_oldest")
    assert events.types == ["accepted", "trade", "canceled", "trade"]
    assert (events.sold, events.canceled) == ({"A": 5, "B": 3}, {"Z.old": 5})
    assert own_offer.asks == ["B 2 @ 1.05", "Z.far 5 @ 1.10"]


@pytest.mark.parametrize("instruction", ["cancel_newest", "cancel_oldest"])
def test_an_order_filled_before_its_own_price_never_reaches_it(own_offer, instruction):
    assert own_offer.buy("Z.new", 5, "1.10", self_trade=instruction).canceled == {}


@pytest.mark.parametrize(("instruction", "quantity"), [("cancel_newest", 6), ("cancel_oldest", 11)])
def test_a_fok_that_self_trade_prevention_would_stop_changes_nothing(
    own_offer, instruction, quantity
):
    before = own_offer.asks
    events = own_offer.buy("Z.new", quantity, "1.05", tif="fok", self_trade=instruction)
    assert (events.canceled, own_offer.asks) == ({"Z.new": quantity}, before)


def test_a_fok_that_can_fill_without_its_own_interest_cancels_it(own_offer):
    events = own_offer.buy("Z.new", 10, "1.05", tif="fok", self_trade="cancel_oldest")
    assert (events.sold, events.canceled) == ({"A": 5, "B": 5}, {"Z.old": 5})


def test_a_firms_quote_is_its_own_interest(x):
    x.open()
    x.quote("MM.q", (5, "0.90"), (5, "1.00"))
    events = x.buy("MM.o", 3, "1.00", self_trade="cancel_oldest")
    assert (events.trades, events.canceled) == ([], {"MM.q": 5})
    assert x.bids == ["MM.o 3 @ 1.00", "MM.q 5 @ 0.90"]


def test_only_the_incoming_orders_instruction_counts(x):
    x.open()
    x.sell("Z.old", 5, "1.00", self_trade="cancel_newest")
    assert x.buy("Z.new", 5, "1.00").trades == ["Z.new/Z.old 5 @ 1.00"]
