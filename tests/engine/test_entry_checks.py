"""The checks on an order as it arrives, Rule 5.34(a)(1) and (2) among them."""

import pytest

from tests.engine.harness import PUT


@pytest.mark.parametrize("start", ["open", "queue"])
def test_size(x, start):
    getattr(x, start)()
    assert x.buy("Y", 25_000, "1.00").accepted
    rejection = x.buy("Z", 25_001, "1.00").only("rejected")
    assert rejection["code"] == "max_order_size"
    assert "25,001" in rejection["message"] and "25,000" in rejection["message"]


@pytest.mark.parametrize("start", ["open", "queue"])
def test_a_buy_limit_at_or_above_a_puts_strike_is_rejected(plain, start):
    getattr(plain, start)()
    assert plain.buy("Z", 1, "1.50", series=PUT).rejected == "put_price"
    assert plain.buy("Z", 1, "1.55", series=PUT, stop_price="1.00").rejected == "put_price"
    assert plain.buy("Z", 1, "1.45", series=PUT).accepted
    assert plain.modify("Z", price="1.50").rejected == "put_price"
    assert plain.sell("A", 1, "1.60", series=PUT).accepted


@pytest.mark.parametrize("terms", [{}, {"stop_price": "1.00"}], ids=["market", "elected stop"])
def test_a_market_buy_never_trades_or_rests_at_a_puts_strike(plain, terms):
    plain.open()
    plain.print_trade("1.00", series=PUT)
    plain.sell("A", 2, "1.45", series=PUT)
    plain.sell("B", 2, "1.50", series=PUT)
    events = plain.buy("Z", 5, series=PUT, **terms)
    assert (events.fills, events.why_canceled) == (["A 2 @ 1.45"], {"Z": "put_price"})


def test_a_market_buy_drills_up_to_a_puts_strike_and_is_cancelled(plain):
    plain.open()
    plain.sell("A", 1, "1.30", series=PUT)
    plain.sell("B", 1, "1.45", series=PUT)
    plain.sell("C", 1, "1.50", series=PUT)
    assert plain.buy("Z", 5, series=PUT).rested == ["Z 4 @ 1.40"]
    events = plain.wait(1_000)
    assert (events.fills, events.canceled) == (["B 1 @ 1.45"], {"Z": 3})


def test_a_market_buy_of_a_put_may_be_held_back_below_the_strike(plain):
    plain.open()
    plain.away(ask="1.45", series=PUT)
    assert plain.buy("Z", 5, series=PUT).rested == ["Z 5 @ 1.40"]
    assert plain.away(series=PUT).canceled == {"Z": 5}


def test_in_a_rotation_a_market_buy_of_a_put_is_a_limit_one_tick_below_the_strike(plain):
    plain.queue()
    plain.away("1.30", "1.70", series=PUT)
    plain.buy("Y", 4, "1.45", series=PUT)
    plain.buy("Z", 10, series=PUT)
    plain.sell("A", 6, "1.40", series=PUT)
    events = plain.session("rth")
    assert (events.trades, events.canceled) == (["Y/A 4 @ 1.45", "Z/A 2 @ 1.45"], {"Z": 8})


@pytest.mark.parametrize("offer", [None, "0.50"])
@pytest.mark.parametrize(("ticks", "lowest"), [("standard", "0.05"), ("penny", "0.01")])
def test_a_market_sell_with_no_bid_becomes_a_limit_at_the_lowest_tick(plain, offer, ticks, lowest):
    plain.open(ticks=ticks, market_width={"percent": "1", "minimum": "0", "maximum": "0"})
    plain.away(ask=offer)
    assert plain.sell("A", 5).rested == [f"A 5 @ {lowest}"]


def test_the_converted_order_keeps_its_time_in_force(plain):
    plain.open()
    assert plain.sell("IOC", 5, tif="ioc").canceled == {"IOC": 5}
    plain.sell("DAY", 5)
    plain.sell("GTC", 5, tif="gtc")
    assert plain.session("closed").canceled == {"DAY": 5}
    plain.session("rth_queuing")
    assert plain.asks == ["GTC 5 @ 0.05"]


def test_a_market_sell_with_no_bid_and_an_offer_above_fifty_cents_is_rejected(plain):
    plain.open()
    plain.away(ask="0.55")
    rejection = plain.sell("A", 5).only("rejected")
    assert (rejection["code"], rejection["rule"][:10]) == ("no_bid", "5.34(a)(1)")
    assert "0.55" in rejection["message"]


def test_or_goes_to_par_however_wide_the_market(plain):
    plain.open()
    plain.away(ask="20.00")
    assert plain.sell("A", 5, par=True).types == ["accepted", "routed_to_par"]
    assert plain.asks == []


def test_or_joins_a_sell_drill_through_however_wide_the_market(plain):
    plain.open()
    plain.buy("Z", 1, "20.00")
    plain.sell("A", 5)
    assert plain.sell("B", 5, par=True, at_ms=500).rested == ["B 5 @ 19.80"]
    assert plain.at(1_000).rested == ["A 4 @ 19.60", "B 5 @ 19.60"]


def test_with_an_offer_at_most_fifty_cents_the_order_converts_even_in_a_drill_through(plain):
    plain.open()
    plain.buy("Z", 1, "0.50")
    plain.sell("A", 5)
    plain.sell("B", 5, tif="gtc")
    plain.send("halt")
    assert plain.asks == ["A 4 @ market", "B 5 @ 0.05"]


def test_a_market_buy_with_no_offer_is_rejected(plain):
    plain.open()
    plain.away(bid="1.00")
    rejection = plain.buy("Z", 5, par=True).only("rejected")
    assert (rejection["code"], rejection["rule"][:10]) == ("no_offer", "5.34(a)(1)")


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("bid", "widest", "too_wide"),
    [("1.00", "6.00", "6.01"), ("3.00", "9.00", "9.01"), ("20.00", "30.00", "30.01")],
    ids=["minimum", "share of the midpoint", "maximum"],
)
def test_market_width(plain, side, bid, widest, too_wide):
    plain.open()
    plain.away(bid, too_wide)
    assert plain.order(side, "Z", 1).rejected == "market_width"
    plain.away(bid, widest)
    assert plain.order(side, "Z", 1).accepted


def test_a_market_width_rejection_gives_the_numbers_and_the_paragraph(plain):
    plain.open()
    plain.away("1.00", "6.10")
    rejection = plain.buy("Z", 1).only("rejected")
    assert (rejection["rule"], rejection["message"]) == (
        "5.34(a)(2)",
        "Market order rejected: the NBBO, 1.00 × 6.10, is 5.10 wide and the limit is 5.00"
        " (Rule 5.34(a)(2))",
    )


def test_for_a_buy_a_missing_bid_counts_as_zero(plain):
    plain.open()
    plain.away(ask="5.10")
    assert plain.buy("Z", 1).rejected == "market_width"
    plain.configure(market_width=None)
    assert plain.buy("Z", 1).accepted


def test_a_market_sell_with_no_offer_passes_the_width_check(plain):
    plain.open()
    plain.buy("Z", 1, "50.00")
    assert plain.sell("A", 1).trades == ["Z/A 1 @ 50.00"]


@pytest.mark.parametrize("terms", [{"stop_price": "1.00"}, {"tif": "cls"}])
def test_stops_and_cls_orders_skip_the_width_check(plain, terms):
    plain.open(closes_at_ms=100_000)
    plain.buy("B", 1, "1.00")
    plain.sell("A", 1, "9.00")
    assert plain.buy("Z", 1, **terms).fills == ["A 1 @ 9.00"]


def test_the_no_bid_and_no_offer_checks_apply_to_stops_when_they_enter(plain):
    plain.open()
    assert plain.buy("Z", 5, stop_price="1.00").accepted
    assert plain.sell("A", 5, stop_price="1.00").accepted
    events = plain.cross("customer_cross", 1, "1.00", "CUST1", "CUST2")
    assert (events.why_canceled, events.rested) == ({"Z": "no_offer"}, ["A 5 @ 0.05"])


def test_an_elected_sell_stop_with_no_bid_is_cancelled_or_goes_to_par(plain):
    plain.open()
    plain.sell("A", 5, stop_price="1.00")
    plain.sell("B", 5, stop_price="1.00", par=True)
    events = plain.away(ask="1.00")
    assert (events.why_canceled, events.only("routed_to_par")["id"]) == ({"A": "no_bid"}, "B")


def test_stops_elected_together_are_checked_by_the_nbbo_that_gave_their_reference(x):
    x.open()
    x.sell("A", 1, "1.10")
    x.buy("Y", 1, stop_price="1.00")
    x.buy("Z", 5, stop_price="1.00")
    events = x.print_trade("1.00")
    assert (events.canceled, x.bids) == ({}, ["Z 5 @ 1.20"])


def test_market_orders_are_not_checked_while_queuing(x):
    x.queue()
    assert x.buy("Y", 1).accepted
    x.away("0.05", "0.50")
    assert x.buy("Z", 1, "1.95").accepted


@pytest.mark.parametrize(
    ("nbo", "highest", "too_high"),
    [
        ("1.00", "1.50", "1.51"),
        ("1.25", "2.00", "2.01"),  # The limit price picks the row, not the NBO.
        ("5.00", "6.00", "6.01"),
        ("10.00", "11.50", "11.51"),
        ("20.00", "22.00", "22.01"),
        ("50.00", "53.00", "53.01"),
        ("192.00", "200.00", "200.01"),  # 4% of the limit price.
    ],
)
def test_fat_finger_defaults(plain, nbo, highest, too_high):
    plain.open(ticks="penny_all")
    plain.away(ask=nbo)
    rejection = plain.buy("Z", 1, too_high).only("rejected")
    assert rejection["code"] == "fat_finger"
    assert nbo in rejection["message"] and too_high in rejection["message"]
    assert plain.buy("Z", 1, highest).accepted


def test_fat_finger_needs_an_nbo_and_can_be_switched_off(x):
    x.open()
    assert x.buy("Y", 1, "1.95").accepted
    x.cancel("Y")
    x.away(ask="1.00")
    assert x.buy("Z", 1, "1.55").rejected == "fat_finger"
    x.configure(fat_finger=None)
    assert x.buy("Z", 1, "1.55").accepted


@pytest.mark.parametrize("terms", [{"stop_price": "0.90"}, {"tif": "cls"}])
def test_stop_limit_and_cls_orders_skip_fat_finger(x, terms):
    x.open(closes_at_ms=100_000)
    x.buy("B", 1, "0.90")
    x.sell("A", 1, "1.00")
    assert x.buy("Z", 1, "1.95", **terms).fills == ["A 1 @ 1.00"]
