"""Quotes: the rules' bulk messages."""

import pytest

from tests.engine.harness import CALL, OTHER, PUT


def test_only_appointed_market_makers_quote(x):
    x.open()
    assert x.quote("Z", bid=(10, "1.00")).rejected == "not_appointed"
    assert x.bids == []


def test_losing_the_appointment_pulls_the_quotes(x):
    x.open()
    x.quote("MM", bid=(10, "1.00"))
    assert x.configure(appointments=[]).canceled == {"MM": 10}
    assert x.bids == []


def test_a_new_quote_replaces_both_sides(x):
    x.open()
    x.quote("MM.1", (10, "0.90"), (10, "1.10"))
    x.quote("MM.2", bid=(5, "0.95"))
    assert (x.bids, x.asks) == (["MM.2 5 @ 0.95"], [])


@pytest.mark.parametrize("bid", [(0, "0.90"), None])
def test_a_size_of_zero_or_a_side_left_out_pulls_it(x, bid):
    x.open()
    x.quote("MM", (10, "0.90"), (10, "1.10"))
    x.quote("MM", bid, (10, "1.10"))
    assert (x.bids, x.asks) == ([], ["MM 10 @ 1.10"])


def test_a_quote_is_checked_and_matched_without_the_old_one(x):
    x.open()
    x.quote("MM", (10, "0.90"), (10, "1.00"))
    events = x.quote("MM", (10, "1.40"), (10, "1.50"))
    assert (events.rejected, events.trades, events.canceled) == (None, [], {})
    assert (x.bids, x.asks) == (["MM 10 @ 1.40"], ["MM 10 @ 1.50"])


@pytest.mark.parametrize(
    ("size", "first"), [(6, "MM.2 6 @ 1.00"), (5, "MM.2 5 @ 1.00"), (7, "B 10 @ 1.00")]
)
def test_a_side_keeps_its_time_at_the_same_price_with_no_more_than_its_open_size(x, size, first):
    x.open()
    x.quote("MM.1", ask=(10, "1.00"))
    x.sell("B", 10, "1.00")
    x.buy("Z", 4, "1.00")
    x.quote("MM.2", (3, "0.50"), (size, "1.00"))
    assert x.asks[0] == first


def test_a_side_sent_again_at_a_price_that_now_locks_the_away_market_is_held_back(x):
    x.open()
    x.quote("MM", bid=(10, "1.00"))
    x.away(ask="1.00")
    x.quote("MM", bid=(10, "1.00"))
    assert x.bids == ["MM 10 @ 0.95"]


def test_a_side_that_moves_and_comes_back_has_a_new_time(x):
    x.open()
    x.quote("MM", ask=(10, "1.00"))
    x.sell("B", 10, "1.00")
    x.quote("MM", ask=(10, "1.05"))
    x.quote("MM", ask=(10, "1.00"))
    assert x.asks == ["B 10 @ 1.00", "MM 10 @ 1.00"]


def test_a_quote_trades_like_a_limit_order_under_its_newest_id(x):
    x.open()
    x.sell("A", 4, "1.00")
    assert x.quote("MM.1", bid=(10, "1.00")).trades == ["MM.1/A 4 @ 1.00"]
    x.quote("MM.2", bid=(6, "1.00"))
    assert x.sell("B", 6, "1.00").trades == ["MM.2/B 6 @ 1.00"]


@pytest.mark.parametrize("interest", ["quote", "order"])
def test_a_quote_trades_with_nobody_at_a_price_that_holds_a_market_maker(x, interest):
    x.open()
    x.sell("A", 2, "1.00")
    x.sell("CUST", 3, "1.05")
    if interest == "quote":
        x.quote("MM2", ask=(5, "1.05"))
    else:
        x.sell("MM2", 5, "1.05", capacity="M")
    events = x.quote("MM", (10, "1.05"), (10, "1.30"))
    assert (events.fills, events.canceled) == (["A 2 @ 1.00"], {"MM": 8})
    assert (x.bids, x.asks) == ([], ["CUST 3 @ 1.05", "MM2 5 @ 1.05", "MM 10 @ 1.30"])


def test_a_quote_trades_with_an_away_market_maker(x):
    x.open()
    x.sell("A", 5, "1.00", capacity="N")
    assert x.quote("MM", bid=(5, "1.00")).fills == ["A 5 @ 1.00"]


def test_a_market_makers_order_trades_with_a_quote(x):
    x.open()
    x.quote("MM", ask=(5, "1.00"))
    assert x.buy("MM2", 5, "1.00", capacity="M").fills == ["MM 5 @ 1.00"]


@pytest.mark.parametrize("bid", ["1.10", "1.15"])
def test_a_bid_at_or_above_the_same_quotes_offer_is_rejected(x, bid):
    x.open()
    x.quote("MM", (5, "0.90"), (5, "1.20"))
    assert x.quote("MM", (10, bid), (10, "1.10")).rejected == "crossed_quote"
    assert (x.bids, x.asks) == (["MM 5 @ 0.90"], ["MM 5 @ 1.20"])


def test_a_pulled_side_cannot_cross_the_quote(x):
    x.open()
    assert x.quote("MM", (10, "1.10"), (0, "1.00")).rejected is None
    assert x.bids == ["MM 10 @ 1.10"]


def test_each_entry_stands_or_falls_alone(x):
    x.open()
    entries = [
        {"series": CALL, "bid": "1.02", "bid_size": 1},
        {"series": "XYZ270115C00099000", "bid": "1.00", "bid_size": 1},
        {"series": OTHER, "bid": "1.00", "bid_size": 1},
    ]
    events = x.send("quote", efid="MM", id="q", quotes=entries)
    assert [event["code"] for event in events.of("rejected")] == ["off_tick", "unknown_series"]
    assert (x.bids, x.side("bids", OTHER)) == ([], ["q 1 @ 1.00"])


@pytest.mark.parametrize("half", [{"bid": "1.00"}, {"bid_size": 5}])
def test_a_side_needs_both_a_price_and_a_size(x, half):
    x.open()
    events = x.send("quote", efid="MM", id="q", quotes=[{"series": CALL, **half}])
    assert (events.rejected, x.bids) == ("invalid_instructions", [])


def test_quotes_work_in_every_session_and_are_cancelled_at_closed(x):
    x.queue("gth_queuing")
    x.quote("MM", (10, "0.90"), (10, "1.10"))
    for state in ("gth", "rth_queuing", "rth", "curb"):
        x.session(state)
        assert x.asks == ["MM 10 @ 1.10"]
    assert x.buy("Z", 1, "1.10", sessions="all").fills == ["MM 1 @ 1.10"]
    assert len(x.session("closed").of("canceled")) == 2
    assert x.quote("MM", bid=(10, "0.90")).rejected == "closed"
    x.session("rth_queuing")
    assert (x.bids, x.asks) == ([], [])


def test_the_entry_checks_of_orders_do_not_apply_to_quotes(plain):
    plain.open(max_order_size=10)
    assert plain.quote("MM", bid=(11, "1.50"), series=PUT).rejected is None
    assert plain.side("bids", PUT) == ["MM 11 @ 1.50"]


def test_drill_through_never_applies_to_quotes(x):
    x.open(quote_fat_finger=None)
    x.sell("A", 1, "1.00")
    x.sell("B", 1, "1.50")
    assert x.quote("MM", bid=(5, "1.80")).fills == ["A 1 @ 1.00", "B 1 @ 1.50"]
    assert x.bids == ["MM 3 @ 1.80"]


@pytest.mark.parametrize(
    ("nbo", "highest", "too_high"),
    [("0.40", "0.45", "0.46"), ("2.10", "2.20", "2.21"), ("50.00", "51.00", "51.01")],
    ids=["minimum", "five per cent", "maximum"],
)
def test_quote_fat_finger_on_the_bid(plain, nbo, highest, too_high):
    plain.open(ticks="penny_all")
    plain.away(ask=nbo)
    assert plain.quote("MM", bid=(1, highest)).rejected is None
    assert plain.quote("MM", bid=(1, too_high)).rejected == "quote_fat_finger"


def test_quote_fat_finger_on_the_offer_is_a_share_of_the_nbb(plain):
    plain.open(ticks="penny_all")
    plain.away(bid="10.00")
    assert plain.quote("MM", ask=(1, "9.50")).rejected is None
    assert plain.quote("MM", ask=(1, "9.49")).rejected == "quote_fat_finger"


def test_quote_fat_finger_pulls_the_old_quote(x):
    x.open()
    x.sell("A", 5, "1.00")
    x.quote("MM", (5, "0.90"), (5, "1.30"))
    assert x.quote("MM", (5, "1.10"), (5, "1.30")).rejected == "quote_fat_finger"
    assert (x.bids, x.asks) == ([], ["A 5 @ 1.00"])


def test_quote_fat_finger_applies_only_to_an_open_series(x):
    x.queue()
    x.away(ask="1.00")
    assert x.quote("MM", bid=(5, "1.50")).rejected is None
    assert x.bids == ["MM 5 @ 1.50"]
