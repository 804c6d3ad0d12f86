"""The opening rotation, Rule 5.31: the width check, the collar, the price and who trades."""

import pytest


def table(amount):
    return [["0.00", amount]]


@pytest.fixture
def queuing(x):
    """Away 0.90 × 1.20, so the collar is 0.80 to 1.30."""
    x.queue()
    x.away("0.90", "1.20")
    return x


@pytest.fixture
def wide(x):
    """Twice as wide as the table allows, with a midpoint of 1.00."""
    x.queue()
    x.away("0.50", "1.50")
    return x


@pytest.mark.parametrize(
    ("buy", "sell", "result"),
    [
        ((20, "1.10"), (10, "1.00"), "rotation 10 @ 1.10"),
        ((10, "1.10"), (20, "1.00"), "rotation 10 @ 1.00"),
        ((10, "1.15"), (10, "0.95"), "rotation 10 @ 1.05"),
        ((10, "1.00"), (10, "1.10"), "rotation"),
        ((20, None), (10, None), "rotation 10 @ 1.30"),
        ((10, None), (20, None), "rotation 10 @ 0.80"),
        ((10, None), (10, None), "rotation 10 @ 1.05"),
    ],
)
def test_examples(queuing, buy, sell, result):
    queuing.buy("Z", *buy)
    queuing.sell("A", *sell)
    assert queuing.session("rth").opened == result


def test_example_staff_widen_the_table_and_the_series_opens_at_once(wide):
    wide.buy("Z", 10, "1.10")
    wide.sell("A", 10, "1.00")
    assert wide.session("rth").opened is None
    assert wide.configure(max_composite_width=table("0.95")).opened is None
    events = wide.configure(max_composite_width=table("1.00"))
    assert events.only("configured")["changes"] == {"max_composite_width": table("1.00")}
    assert (events.types[0], events.opened) == ("configured", "rotation 10 @ 1.00")
    assert events.only("trade")["reason"] == "opening"


def test_the_composite_market_is_the_best_of_quotes_and_away_and_orders_do_not_count(plain):
    plain.queue()
    plain.away("0.50", "1.40")
    plain.quote("MM", (1, "0.70"), (1, "1.60"))
    plain.buy("Z", 1, "0.90")
    plain.sell("MM2", 1, "1.20", capacity="M")
    update = plain.at(5_000).of("opening_update")[0]
    assert (update["composite_bid"], update["composite_ask"]) == ("0.70", "1.40")


def test_with_no_offer_there_is_no_composite_market(plain):
    plain.queue()
    plain.away(bid="1.00")
    plain.sell("A", 1, "1.10")
    assert plain.session("rth").opened is None
    assert plain.quote("MM", ask=(1, "1.10")).opened == "rotation"


def test_with_no_bid_the_composite_bid_is_zero(plain):
    plain.queue()
    plain.buy("Z", 2)
    plain.sell("A", 1)
    plain.away(ask="0.55")
    assert plain.session("rth").opened is None
    assert plain.away(ask="0.50").opened == "rotation 1 @ 0.50"


def test_a_crossed_composite_market_keeps_the_series_queuing_but_a_locked_one_does_not(x):
    x.queue()
    x.quote("MM", bid=(1, "1.05"))
    x.away("0.90", "1.00")
    assert x.session("rth").opened is None
    assert x.away("0.90", "1.05").opened == "rotation"


@pytest.mark.parametrize(
    ("bid", "widest", "too_wide"),
    [
        ("1.99", "2.49", "2.50"),
        ("2.00", "2.80", "2.81"),
        ("5.00", "5.80", "5.81"),
        ("5.01", "6.01", "6.02"),
        ("10.01", "12.01", "12.02"),
        ("20.01", "23.01", "23.02"),
        ("50.01", "55.01", "55.02"),
        ("100.01", "108.01", "108.02"),
        ("200.01", "212.01", "212.02"),
    ],
)
def test_the_default_widths_go_by_the_composite_bid(plain, bid, widest, too_wide):
    plain.queue()
    plain.buy("Z", 1)
    plain.away(bid, too_wide)
    assert plain.session("rth").opened is None
    assert plain.away(bid, widest).opened == "rotation"


@pytest.mark.parametrize(
    ("price", "capacity", "opens"),
    [
        ("1.00", "C", True),
        ("1.05", "C", False),
        ("1.05", "N", False),
        ("1.05", "M", True),
        (None, "F", False),
        (None, "M", True),
    ],
)
def test_a_wide_series_opens_if_nobody_but_market_makers_is_past_the_midpoint(
    wide, price, capacity, opens
):
    wide.buy("Z", 1, price, capacity=capacity)
    assert wide.session("rth").opened == ("rotation" if opens else None)


@pytest.mark.parametrize("price", ["1.00", None])
def test_a_wide_series_stays_queuing_if_any_two_could_trade(wide, price):
    wide.buy("Z", 1, price, capacity="M")
    wide.sell("A", 1, "1.00", capacity="M")
    assert wide.session("rth").opened is None


def test_an_order_that_could_trade_with_a_quote_keeps_a_wide_series_queuing(wide):
    wide.quote("MM", ask=(1, "1.50"))
    wide.buy("Z", 1, "1.50", capacity="M")
    assert wide.session("rth").opened is None


def test_a_midpoint_between_cents_is_exact(x):
    x.queue(ticks="penny")
    x.away("0.50", "1.51")
    x.buy("Z", 1, "1.01")
    assert x.session("rth").opened is None
    assert x.modify("Z", price="1.00").opened == "rotation"


def test_stops_and_cls_orders_do_not_hold_up_a_wide_series(wide):
    wide.buy("Y", 1, stop_price="1.90")
    wide.buy("Z", 1, tif="cls")
    assert wide.session("rth").opened == "rotation"


@pytest.mark.parametrize("change", ["cancel", "mass_cancel", "expiry", "quote", "away", "curb"])
def test_the_width_check_runs_again_whenever_the_series_changes(wide, change):
    wide.buy("Z", 1, "1.10", tif="gtd", expires_at_ms=1_000)
    assert wide.session("rth").opened is None
    changes = {
        "cancel": lambda: wide.cancel("Z"),
        "mass_cancel": lambda: wide.send("mass_cancel", efid="Z"),
        "expiry": lambda: wide.at(1_000),
        "quote": lambda: wide.quote("MM", (1, "0.90"), (1, "1.20")),
        "away": lambda: wide.away("0.90", "1.20"),
        "curb": lambda: wide.session("curb"),
    }
    assert changes[change]().opened == "rotation"


def test_the_collar_moves_inward_to_a_tick(x):
    x.queue()
    x.away("0.90", "1.15")  # 0.775 to 1.275
    x.buy("Z", 20)
    x.sell("A", 10)
    assert x.session("rth").opened == "rotation 10 @ 1.25"


def test_the_collar_is_at_least_the_lowest_tick(plain):
    plain.queue()
    plain.away(ask="0.10")
    plain.buy("Z", 10)
    plain.sell("A", 20)
    assert plain.session("rth").opened == "rotation 10 @ 0.05"


def test_staff_change_the_collar_during_the_opening(queuing):
    queuing.buy("Z", 20)
    queuing.sell("A", 10)
    queuing.configure(opening_collar=table("0.20"))
    assert queuing.session("rth").opened == "rotation 10 @ 1.15"


def test_with_no_tick_in_the_collar_the_series_opens_without_a_trade_or_a_collar(x):
    x.queue(opening_collar=table("0.02"))
    x.away("0.90", "1.35")
    x.sell("A", 5, "0.95")
    x.sell("B", 5, "1.10")
    x.buy("Z", 10, "1.10")
    events = x.session("rth")
    assert (events.opened, events.steps) == ("rotation", ["A 5 price_time"])
    assert x.bids == ["Z 5 @ 1.05"]


def test_orders_that_cross_outside_the_collar_trade_only_after_the_opening(x):
    x.queue(opening_collar=table("0.10"))
    x.away("0.80", "1.20")
    x.sell("A", 5, "1.10")
    x.buy("Z", 5, "1.15")
    events = x.session("rth")
    assert (events.opened, events.fills) == ("rotation", ["A 5 @ 1.10"])


def test_the_most_contracts_come_first_reserve_included(queuing):
    queuing.buy("Z", 30, "1.20")
    queuing.sell("A", 10, "1.00")
    queuing.sell("B", 50, "1.20", display_quantity=1)
    assert queuing.session("rth").opened == "rotation 30 @ 1.20"


def test_then_the_smallest_imbalance_even_where_nobody_has_a_limit(queuing):
    queuing.buy("Y", 10, "1.25")
    queuing.buy("Z", 5, "1.10")
    queuing.sell("A", 10, "1.00")
    queuing.sell("B", 5, "1.20")
    assert queuing.session("rth").opened == "rotation 10 @ 1.15"


def test_imbalances_of_both_signs_go_to_the_midpoint(queuing):
    queuing.buy("Y", 10, "1.25")
    queuing.buy("Z", 5, "1.10")
    queuing.sell("A", 10, "0.95")
    queuing.sell("B", 5, "1.15")
    assert queuing.session("rth").opened == "rotation 10 @ 1.05"


def test_of_two_prices_as_near_the_midpoint_the_lower(plain):
    plain.queue()
    plain.away("0.90", "1.15")
    plain.buy("Z", 10, "1.15")
    plain.sell("A", 10, "0.90")
    assert plain.session("rth").opened == "rotation 10 @ 1.00"


def test_market_orders_go_first_and_then_better_prices(queuing):
    queuing.buy("CUST", 10, "1.10")
    queuing.buy("BETTER", 4, "1.20")
    queuing.buy("MARKET", 3)
    queuing.sell("A", 9, "1.10")
    assert queuing.session("rth").trades == [
        "MARKET/A 3 @ 1.10",
        "BETTER/A 4 @ 1.10",
        "CUST/A 2 @ 1.10",
    ]


@pytest.mark.parametrize("price", ["1.00", None])
@pytest.mark.parametrize(
    ("algorithm", "overlays", "bought"),
    [
        ("price_time", [], {"A": 20}),
        ("price_time", ["priority_customer", "dpm"], {"CUST": 10, "A": 10}),
        ("pro_rata", [], {"A": 12, "DPM": 4, "CUST": 4}),
        ("pro_rata", ["priority_customer", "dpm"], {"CUST": 10, "A": 8, "DPM": 2}),
    ],
)
def test_the_group_that_fills_in_part_is_shared_on_whole_sizes(
    queuing, price, algorithm, overlays, bought
):
    queuing.configure(algorithm=algorithm, overlays=overlays, opening_collar=table("0.10"))
    queuing.buy("A", 30, price, display_quantity=price and 1)
    if price:
        queuing.quote("DPM", bid=(10, price))
    else:
        queuing.buy("DPM", 10, capacity="M")
    queuing.buy("CUST", 10, price)
    queuing.sell("S", 20, "1.00")
    queuing.away("0.80", "1.05")
    assert queuing.session("rth").bought == bought


def test_there_is_no_self_trade_prevention_in_a_rotation(queuing):
    queuing.sell("Z.1", 5, "1.00", self_trade="cancel_newest")
    queuing.buy("Z.2", 5, "1.00", self_trade="cancel_oldest")
    assert queuing.session("rth").trades == ["Z.2/Z.1 5 @ 1.00"]


def test_quotes_trade_with_each_other_in_a_rotation(x):
    x.queue()
    x.quote("MM", bid=(5, "1.00"))
    x.quote("MM2", ask=(5, "1.00"))
    assert x.session("rth").trades == ["MM/MM2 5 @ 1.00"]


def test_afterwards_opg_is_cancelled_and_the_rest_enters_in_time_order(queuing):
    queuing.buy("OPG", 10, "1.00", tif="opg")
    queuing.buy("Y", 10, "1.00")
    queuing.buy("Z", 30, "1.00", display_quantity=5)
    queuing.sell("A", 4, "1.00")
    assert queuing.session("rth").canceled == {"OPG": 6}
    assert queuing.bids == ["Y 10 @ 1.00", "Z 5 @ 1.00"]


def test_afterwards_there_are_no_entry_checks_but_the_away_market_holds_orders_back(queuing):
    queuing.buy("Z", 10, "1.95")
    assert queuing.session("rth").rested == ["Z 10 @ 1.15"]


def test_afterwards_the_reference_price_is_the_collars_limit(x):
    x.queue()
    x.quote("MM", (1, "0.90"), (1, "1.20"))
    x.sell("A", 2, "1.40")
    x.sell("B", 2, "1.45")
    x.buy("Z", 10)
    events = x.session("rth")
    assert (events.opened, events.fills) == ("rotation 1 @ 1.30", ["MM 1 @ 1.30", "A 2 @ 1.40"])
    assert x.bids[0] == "Z 7 @ 1.40"
    assert x.wait(1_000).fills == ["B 2 @ 1.45"]
