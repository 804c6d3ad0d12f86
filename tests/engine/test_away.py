"""Away markets: this exchange does not route, trade through or lock them."""

import pytest


@pytest.fixture
def away_offer(x):
    x.open()
    x.away(ask="1.00")
    return x


def test_an_order_trades_at_the_away_offer_but_not_above_it(away_offer):
    away_offer.sell("A", 5, "1.00")
    away_offer.sell("B", 5, "1.05")
    events = away_offer.buy("Z", 8, "1.05")
    assert (events.fills, events.rested) == (["A 5 @ 1.00"], ["Z 3 @ 0.95"])
    assert events.only("rested")["held_back"]


@pytest.mark.parametrize("price", ["1.00", "1.30", None])
def test_an_order_rests_one_tick_below_the_away_offer(away_offer, price):
    assert away_offer.buy("Z", 8, price).rested == ["Z 8 @ 0.95"]


def test_a_quote_is_held_back_and_released_too(away_offer):
    away_offer.sell("A", 2, "1.05")
    assert away_offer.quote("MM", bid=(5, "1.05")).trades == []
    assert away_offer.bids == ["MM 5 @ 0.95"]
    assert away_offer.away(ask="1.20").fills == ["A 2 @ 1.05"]
    assert away_offer.bids == ["MM 3 @ 1.05"]


def test_an_away_offer_between_ticks_holds_back_to_the_tick_below(x):
    x.open()
    x.away(ask="1.02")
    assert x.buy("Z", 8, "1.05").rested == ["Z 8 @ 1.00"]


def test_one_tick_away_respects_the_break_at_three_dollars(plain):
    plain.open()
    plain.away(ask="3.00")
    assert plain.buy("Z", 1, "3.00").rested == ["Z 1 @ 2.95"]
    plain.cancel("Z")
    plain.away(bid="3.00")
    assert plain.sell("A", 1, "3.00").rested == ["A 1 @ 3.10"]


def test_cancel_back_cancels_instead(away_offer):
    away_offer.sell("A", 5, "1.00")
    events = away_offer.buy("Z", 8, "1.00", cancel_back=True)
    assert (events.sold, events.canceled) == ({"A": 5}, {"Z": 3})
    assert away_offer.buy("Y", 8, "0.95", cancel_back=True).rested == ["Y 8 @ 0.95"]


def test_with_no_tick_below_the_away_offer_the_order_is_cancelled(plain):
    plain.open()
    plain.away(ask="0.05")
    assert plain.buy("Z", 8, "0.05").canceled == {"Z": 8}


def test_with_no_tick_above_the_away_bid_the_order_is_cancelled(plain):
    plain.open(max_price="10.00")
    plain.away(bid="10.00")
    assert plain.sell("A", 8, "10.00").canceled == {"A": 8}


@pytest.mark.parametrize(("ask", "rests"), [("1.05", "1.00"), ("1.20", "1.05"), (None, "1.05")])
def test_a_held_back_order_enters_again_when_the_away_offer_rises_or_goes(away_offer, ask, rests):
    away_offer.buy("Z", 8, "1.05")
    assert away_offer.away(ask=ask).rested == [f"Z 8 @ {rests}"]


def test_entering_again_gives_a_new_time_even_at_the_same_price(x):
    x.open()
    x.away(ask="1.01")
    x.buy("Z", 1, "1.05")
    x.buy("Y", 1, "1.00")
    x.away(ask="1.02")
    assert x.bids == ["Y 1 @ 1.00", "Z 1 @ 1.00"]


@pytest.mark.parametrize("ask", ["1.00", "0.90"])
def test_a_held_back_order_stays_put_unless_the_away_offer_rises(away_offer, ask):
    away_offer.buy("Z", 1, "1.05")
    away_offer.buy("Y", 1, "0.95")
    assert away_offer.away("0.50", ask) == []
    assert away_offer.bids == ["Z 1 @ 0.95", "Y 1 @ 0.95"]


def test_held_back_orders_enter_again_in_time_order(away_offer):
    away_offer.sell("A", 5, "1.05")
    away_offer.buy("Y", 4, "1.05")
    away_offer.buy("Z", 4, "1.10")
    assert away_offer.away(ask="1.30").trades == ["Y/A 4 @ 1.05", "Z/A 1 @ 1.05"]


def test_entering_again_skips_the_entry_checks(away_offer):
    away_offer.buy("Z", 100, "1.05")
    away_offer.configure(max_order_size=10, fat_finger=[["0.00", "0.00"]])
    assert away_offer.away(ask="1.30").rested == ["Z 100 @ 1.05"]


def test_a_jump_in_the_away_market_cannot_carry_an_order_past_its_drill_through_price(away_offer):
    away_offer.sell("A", 5, "1.10")
    away_offer.sell("B", 5, "1.15")
    away_offer.buy("Z", 20, "1.45")
    events = away_offer.away(ask="1.80")
    assert (events.fills, events.rested) == (["A 5 @ 1.10"], ["Z 15 @ 1.10"])
    assert away_offer.wait(1_000).fills == ["B 5 @ 1.15"]


def test_a_held_back_market_order_keeps_its_drill_through_price_when_the_offer_goes(away_offer):
    away_offer.buy("Z", 20)
    assert away_offer.away().rested == ["Z 20 @ 1.10"]


def test_an_iso_ignores_the_away_market(away_offer):
    away_offer.sell("A", 5, "1.05")
    events = away_offer.buy("Z", 8, "1.05", iso=True)
    assert (events.fills, events.rested) == (["A 5 @ 1.05"], ["Z 3 @ 1.05"])


def test_an_iso_ignores_the_away_market_in_the_protections_too(away_offer):
    away_offer.sell("A", 5, "1.60")
    away_offer.sell("B", 5, "1.70")
    away_offer.sell("C", 5, "1.75")
    assert away_offer.buy("Y", 15, "1.75").rejected == "fat_finger"
    assert away_offer.buy("Z", 15, "1.75", iso=True).fills == ["A 5 @ 1.60", "B 5 @ 1.70"]


def test_an_iso_market_order_needs_an_offer_here(plain):
    plain.open()
    plain.away("0.90", "1.00")
    assert plain.buy("Z", 5, iso=True).rejected == "no_offer"


def test_a_resting_order_stays_put_when_the_away_market_moves_into_it(x):
    x.open()
    x.buy("Z", 5, "1.10")
    assert x.away(ask="1.00") == []
    assert x.sell("A", 5, "1.10").trades == ["Z/A 5 @ 1.10"]


def test_an_away_side_of_zero_is_absent(plain):
    plain.open()
    plain.away("0.00", "0.00")
    assert plain.buy("Z", 5, "1.10").rested == ["Z 5 @ 1.10"]
