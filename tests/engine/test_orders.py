"""Ticks, order types, times in force and modifies."""

import pytest

from tests.engine.harness import CALL, OTHER


@pytest.mark.parametrize(
    ("ticks", "valid", "invalid"),
    [
        ("standard", ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05", "0.00"]),
        ("penny", ["0.01", "2.99", "3.00", "3.05"], ["3.01", "3.04", "1.005"]),
        ("penny_all", ["0.01", "3.01", "99.99", "1.0100"], ["0.005", "3.001", "0"]),
    ],
)
def test_an_off_tick_price_is_rejected_and_never_rounded(plain, ticks, valid, invalid):
    plain.open(ticks=ticks)
    for price in invalid:
        assert plain.buy("Z", 1, price).rejected == "off_tick"
    assert plain.bids == []
    for price in valid:
        assert plain.buy(f"Z.{price}", 1, price).accepted


def test_a_stop_price_must_be_a_tick(x):
    x.open()
    assert x.buy("Z", 1, stop_price="1.02").rejected == "off_tick"


def test_a_price_above_the_maximum_is_rejected(plain):
    plain.open(max_price="50.00")
    assert plain.sell("A.1", 1, "50.10").rejected == "max_price"
    assert plain.sell("A.2", 1, "50.00").accepted


def test_a_trade_is_at_the_resting_price(x):
    x.open()
    x.sell("A", 10, "1.00")
    events = x.buy("Z", 15, "1.05")
    assert events.types == ["accepted", "trade", "rested"]
    assert events.trades == ["Z/A 10 @ 1.00"]
    assert events.rested == x.bids == ["Z 5 @ 1.05"]


def test_better_prices_trade_first(x):
    x.open()
    x.sell("A", 10, "1.05")
    x.sell("B", 10, "1.00")
    assert x.buy("Z", 15).fills == ["B 10 @ 1.00", "A 5 @ 1.05"]


def test_the_book_lists_the_best_price_first_and_then_time(x):
    x.open(overlays=["priority_customer"])
    x.buy("A", 1, "0.95")
    x.buy("B", 2, "1.00")
    x.buy("CUST", 3, "1.00")
    assert x.bids == ["B 2 @ 1.00", "CUST 3 @ 1.00", "A 1 @ 0.95"]


def test_trade_ids_count_from_one_across_the_class(x):
    x.open()
    first, second = x.print_trade("1.00"), x.print_trade("1.00", series=OTHER)
    assert [first.only("trade")["trade_id"], second.only("trade")["trade_id"]] == [1, 2]


def test_the_rest_of_an_ioc_is_cancelled(x):
    x.open()
    x.sell("A", 10, "1.00")
    events = x.buy("Z", 15, "1.00", tif="ioc")
    assert (events.fills, events.canceled, x.bids) == (["A 10 @ 1.00"], {"Z": 5}, [])


def test_a_fok_fills_across_prices_and_reserve(x):
    x.open()
    x.sell("A", 10, "1.00", display_quantity=2)
    x.sell("B", 5, "1.05")
    assert x.buy("Z", 15, "1.05", tif="fok").sold == {"A": 10, "B": 5}


@pytest.mark.parametrize(
    ("limit", "away"),
    [("1.10", None), ("1.20", None), ("1.20", "1.05")],
    ids=["limit", "drill-through price", "away offer"],
)
def test_a_fok_that_cannot_fill_changes_nothing(x, limit, away):
    x.open()
    x.sell("A", 10, "1.00")
    x.sell("B", 10, "1.15")
    x.away(ask=away)
    events = x.buy("Z", 11, limit, tif="fok")
    assert (events.fills, events.canceled) == ([], {"Z": 11})
    assert (x.bids, x.asks) == ([], ["A 10 @ 1.00", "B 10 @ 1.15"])


def test_a_gtd_order_expires_at_its_time(x):
    x.open()
    x.buy("Z", 10, "1.00", tif="gtd", expires_at_ms=5_000)
    assert x.at(4_999).canceled == {}
    expired = x.at(9_000).only("canceled")
    assert (expired["id"], expired["at_ms"], x.bids) == ("Z", 5_000, [])


def test_a_gtd_order_expires_off_the_book_too(x):
    x.open()
    x.buy("STOP", 1, stop_price="1.50", tif="gtd", expires_at_ms=5_000)
    x.buy("Z", 2, "1.00", tif="gtd", expires_at_ms=5_000)
    x.session("closed")
    assert x.at(5_000).canceled == {"STOP": 1, "Z": 2}


def test_a_filled_gtd_order_does_not_expire(x):
    x.open()
    x.buy("Z", 10, "1.00", tif="gtd", expires_at_ms=5_000)
    x.sell("A", 10, "1.00")
    assert x.at(5_000) == []


@pytest.mark.parametrize(
    "terms",
    [{"tif": "gtd"}, {"tif": "gtd", "expires_at_ms": 100}, {"tif": "day", "expires_at_ms": 900}],
    ids=["no expiry", "expiry has come", "expiry without gtd"],
)
def test_an_expiry_goes_with_gtd_and_lies_ahead(x, terms):
    x.open()
    assert x.buy("Z", 1, "1.00", at_ms=100, **terms).rejected in ("invalid_instructions", "expired")


@pytest.mark.parametrize("tif", ["opg", "cls"])
def test_a_stop_cannot_be_for_the_opening_or_the_close(x, tif):
    x.queue()
    assert x.buy("Z", 1, stop_price="1.00", tif=tif).rejected == "invalid_instructions"


def test_a_cls_order_enters_as_a_day_order_180_seconds_before_the_close(x):
    x.open(closes_at_ms=1_000_000)
    x.sell("A", 4, "1.00")
    assert x.buy("Z", 10, "1.00", tif="cls").accepted
    assert (x.at(819_999).fills, x.bids) == ([], [])
    trade = x.at(900_000).only("trade")
    assert (trade["at_ms"], trade["quantity"], x.bids) == (820_000, 4, ["Z 6 @ 1.00"])
    assert x.session("closed").canceled == {"Z": 6}


def test_a_cls_order_sent_in_the_last_180_seconds_enters_at_once(x):
    x.open(closes_at_ms=1_000_000)
    x.sell("A", 4, "1.00")
    assert x.buy("Z", 4, tif="cls", at_ms=900_000).fills == ["A 4 @ 1.00"]


def test_a_cls_order_is_cancelled_by_a_close_that_had_no_time(x):
    x.open()
    x.buy("Z", 10, "1.00", tif="cls")
    assert x.session("closed").canceled == {"Z": 10}


def test_a_cls_order_whose_time_comes_in_a_halt_enters_after_the_opening(x):
    x.open(closes_at_ms=1_000_000)
    x.away("0.90", "1.10")
    x.sell("A", 4, "1.00")
    x.buy("Z", 4, "1.00", tif="cls")
    x.send("halt")
    assert x.at(900_000).trades == []
    assert x.send("resume").trades == ["Z/A 4 @ 1.00"]


@pytest.fixture
def two_offers(x):
    x.open()
    x.sell("A", 10, "1.00")
    x.sell("B", 10, "1.00")
    return x


@pytest.mark.parametrize("price", [None, "1.00"])
def test_a_decrease_alone_keeps_priority(two_offers, price):
    two_offers.modify("A", 6, price)
    assert two_offers.asks == ["A 6 @ 1.00", "B 10 @ 1.00"]


@pytest.mark.parametrize(
    ("quantity", "price"), [(11, None), (10, None), (None, "1.00"), (10, "1.00"), (None, None)]
)
def test_any_other_modify_even_no_change_is_a_new_arrival(two_offers, quantity, price):
    two_offers.modify("A", quantity, price)
    assert two_offers.asks == ["B 10 @ 1.00", f"A {quantity or 10} @ 1.00"]


def test_a_modified_quantity_includes_fills(two_offers):
    two_offers.buy("Z", 4, "1.00")
    two_offers.modify("A", 7)
    assert two_offers.asks == ["A 3 @ 1.00", "B 10 @ 1.00"]


@pytest.mark.parametrize("quantity", [4, 3, 0])
def test_a_modify_to_what_has_filled_cancels(two_offers, quantity):
    two_offers.buy("Z", 4, "1.00")
    assert two_offers.modify("A", quantity).canceled == {"A": 6}
    assert two_offers.asks == ["B 10 @ 1.00"]


def test_a_modify_may_trade(two_offers):
    two_offers.buy("Z", 15, "0.95")
    assert two_offers.modify("Z", price="1.00").fills == ["A 10 @ 1.00", "B 5 @ 1.00"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"price": "0.97"}, "off_tick"),
        ({"price": "1.55"}, "fat_finger"),
        ({"quantity": 25_001}, "max_order_size"),
        ({"price": "1.00", "quantity": 2}, "post_only"),
    ],
)
def test_a_rejected_modify_leaves_the_order_as_it_was(two_offers, change, code):
    two_offers.buy("Y", 5, "0.95", post_only=True)
    two_offers.buy("Z", 5, "0.95")
    assert two_offers.modify("Y", **change).rejected == code
    assert two_offers.bids == ["Y 5 @ 0.95", "Z 5 @ 0.95"]


def test_a_decrease_alone_is_not_checked_again(x):
    x.open()
    x.buy("Z", 100, "1.50")
    x.away(ask="0.50")
    x.configure(max_order_size=10)
    assert x.modify("Z", 50).rejected is None
    assert x.bids == ["Z 50 @ 1.50"]


def test_a_modify_while_queuing_moves_the_order_in_the_queue(x):
    x.queue()
    x.buy("A", 5, "1.00")
    x.buy("B", 5, "1.00")
    x.sell("C", 5, "1.00")
    assert x.modify("A", 6).trades == []
    assert x.bids == ["B 5 @ 1.00", "A 6 @ 1.00"]


def test_only_an_open_order_of_the_firms_own_can_be_changed(two_offers):
    assert two_offers.send("cancel", efid="B", id="A").rejected == "unknown_order"
    assert two_offers.send("modify", efid="B", id="A", quantity=1).rejected == "unknown_order"
    assert two_offers.cancel("A").canceled == {"A": 10}
    assert two_offers.cancel("A").rejected == "not_open"
    assert two_offers.modify("A", 20).rejected == "not_open"
    assert two_offers.asks == ["B 10 @ 1.00"]


def test_a_mass_cancel_takes_the_firms_orders_and_quotes(x):
    x.open()
    x.buy("MM.book", 1, "0.90")
    x.buy("MM.stop", 2, stop_price="1.50")
    x.buy("MM.other", 3, "0.90", series=OTHER)
    x.quote("MM.quote", ask=(4, "1.10"))
    x.buy("Z", 5, "0.90")
    in_series = x.send("mass_cancel", efid="MM", series=CALL)
    assert in_series.canceled == {"MM.book": 1, "MM.stop": 2, "MM.quote": 4}
    assert x.send("mass_cancel", efid="MM").canceled == {"MM.other": 3}
    assert (x.bids, x.asks) == (["Z 5 @ 0.90"], [])


@pytest.mark.parametrize(("only", "canceled"), [("orders", {"MM.o": 1}), ("quotes", {"MM.q": 2})])
def test_a_mass_cancel_may_take_only_one_kind_unless_it_locks_out(x, only, canceled):
    x.open()
    x.buy("MM.o", 1, "0.90")
    x.quote("MM.q", ask=(2, "1.10"))
    refused = x.send("mass_cancel", efid="MM", only=only, lockout=True)
    assert refused.rejected == "invalid_instructions"
    assert x.send("mass_cancel", efid="MM", only=only).canceled == canceled


def test_a_firm_is_stopped_at_the_limit_on_open_orders(x):
    x.open(max_open_orders=2)
    x.buy("Z.1", 1, "0.90")
    x.buy("Z.2", 1, "0.90")
    assert x.buy("Z.3", 1, "0.90").rejected == "max_open_orders"
    x.cancel("Z.1")
    assert x.buy("Z.3", 1, "0.90").accepted
