"""Forced and compelled openings, Rule 5.31(e)(4) and (f), and opening updates."""

import pytest

from tests.engine.harness import CALL, OTHER


def stick(x, **settings):
    """Triggered at 1,000 ms, and too wide to open."""
    x.queue(**settings)
    x.away("0.50", "1.50")
    x.sell("A", 10, "1.00")
    x.buy("Z", 10, "1.10")
    assert x.send("session", state="rth", at_ms=1_000).opened is None


@pytest.mark.parametrize("kind", ["equity", "etp"])
def test_a_series_is_forced_open_without_a_trade_after_the_period(x, kind):
    stick(x, kind=kind)
    assert x.at(30_999).opened is None
    events = x.at(40_000)
    assert (events.opened, events.only("opened")["at_ms"]) == ("forced", 31_000)
    assert events.steps == ["A 10 price_time"]


def test_an_index_class_is_never_forced_open(x):
    stick(x, kind="index")
    assert x.at(1_000_000).opened is None


def test_a_forced_opening_waits_for_an_away_offer(plain):
    stick(plain)
    plain.quote("MM", (1, "0.50"), (1, "1.50"))
    plain.away(bid="0.50")
    assert plain.at(40_000).opened is None
    assert plain.away(ask="1.60").opened == "forced"


def test_a_forced_opening_waits_for_the_composite_market_to_uncross(x):
    stick(x)
    x.quote("MM", bid=(1, "1.55"))
    assert x.at(40_000).opened is None
    assert x.quote("MM", bid=(1, "0.50")).opened == "forced"


def test_the_width_check_gets_the_first_try(x):
    stick(x)
    x.away()
    x.at(40_000)
    assert x.away("0.90", "1.10").opened == "rotation 10 @ 1.00"


def test_resume_starts_the_period_again(x):
    stick(x)
    x.send("halt", at_ms=20_000)
    x.send("resume", at_ms=50_000)
    assert x.at(79_999).opened is None
    assert x.at(80_000).opened == "forced"


def test_a_new_period_counts_from_the_trigger(x):
    stick(x)
    x.configure(forced_open_ms=60_000)
    assert x.at(40_000).opened is None
    x.configure(forced_open_ms=45_000)
    assert x.at(50_000).only("opened")["at_ms"] == 46_000


def test_a_period_that_has_already_run_forces_the_opening_at_once(x):
    stick(x)
    x.at(10_000)
    assert x.configure(forced_open_ms=5_000).opened == "forced"


def test_staff_compel_one_series_or_all_those_still_queuing(x):
    x.queue("rth")
    assert x.send("compel_open", series=CALL).only("opened")["how"] == "compelled"
    assert x.book(OTHER)["state"] == "queuing"
    assert len(x.send("compel_open").of("opened")) == 2


def test_a_compelled_opening_has_no_trade_even_with_a_good_market(x):
    x.open()
    x.send("halt")
    x.away("0.90", "1.20")
    x.buy("Z", 10, "1.15")
    x.sell("A", 10, "0.95")
    events = x.send("compel_open")
    assert (events.opened, events.trades) == ("compelled", ["Z/A 10 @ 1.15"])


def test_crossed_quotes_do_not_trade_after_a_compelled_opening(x):
    x.queue("rth")
    x.quote("MM", ask=(5, "1.00"))
    x.send("halt")
    x.quote("MM2", bid=(5, "1.10"))
    events = x.send("compel_open")
    assert (events.trades, events.canceled) == ([], {"MM2": 5})


@pytest.mark.parametrize("how", ["forced", "compelled"])
def test_each_order_says_what_becomes_of_it(x, how):
    stick(x)
    x.buy("KEEP", 1)
    x.cancel("Z")
    x.buy("MARKET", 2, on_forced_open="cancel_market")
    x.buy("LIMIT", 3, "1.00", on_forced_open="cancel_market")
    x.buy("ALL", 4, "1.00", on_forced_open="cancel_all")
    x.buy("OPG", 5, "1.00", tif="opg")
    events = x.at(31_000) if how == "forced" else x.send("compel_open")
    assert events.canceled == {"MARKET": 2, "ALL": 4, "OPG": 5}
    assert events.bought == {"KEEP": 1, "LIMIT": 3}


def test_the_instruction_does_nothing_in_an_ordinary_rotation(x):
    x.queue()
    x.away("0.90", "1.10")
    x.buy("Z", 4, "1.00", on_forced_open="cancel_all")
    assert x.session("rth").rested == ["Z 4 @ 1.00"]


def test_each_orders_reference_price_is_the_nbo_as_it_enters(x):
    x.queue()
    x.sell("A", 1, "1.00")
    x.sell("B", 5, "1.30")
    x.buy("Y", 1)
    x.buy("Z", 9)
    assert x.begin("rth").trades == ["Y/A 1 @ 1.00", "Z/B 5 @ 1.30"]
    assert x.bids == ["Z 4 @ 1.40"]


def test_a_market_buy_that_enters_before_any_offer_is_cancelled(plain):
    plain.queue()
    plain.buy("Z", 5)
    plain.sell("A", 5, "1.00")
    events = plain.begin("rth")
    assert (events.trades, events.canceled) == ([], {"Z": 5})


def updates(events):
    return [update for update in events.of("opening_update") if update["series"] == CALL]


def test_an_update_gives_the_expected_opening(x):
    x.queue()
    x.away("0.90", "1.20")
    x.buy("Z", 30, "1.50")
    x.sell("A", 10, "1.00")
    x.sell("B", 25, "1.40")
    assert updates(x.at(5_000)) == [
        {
            "type": "opening_update",
            "at_ms": 5_000,
            "series": CALL,
            "condition": "would_open",
            "price": "1.30",
            "uncollared_price": "1.40",
            "buy_contracts": 30,
            "sell_contracts": 10,
            "composite_bid": "0.90",
            "composite_ask": "1.20",
            "collar_low": "0.80",
            "collar_high": "1.30",
            "max_width": "0.50",
        }
    ]


@pytest.mark.parametrize(
    ("away", "condition"),
    [((None, None), "no_composite"), (("1.10", "1.00"), "crossed"), (("0.50", "1.50"), "too_wide")],
)
def test_an_update_says_why_the_series_would_not_open(x, away, condition):
    x.queue()
    x.away(*away)
    x.buy("Z", 1)
    assert [update["condition"] for update in updates(x.at(5_000))] == [condition]


def test_updates_go_out_on_the_period_and_only_if_changed(x):
    x.queue(opening_update_ms=1_000)
    x.away("0.90", "1.20")
    assert updates(x.at(999)) == []
    assert [update["at_ms"] for update in updates(x.at(3_500))] == [1_000]
    assert updates(x.away("0.90", "1.25")) == []
    assert [update["at_ms"] for update in updates(x.at(9_000))] == [4_000]
    x.away("0.90", "1.30")
    x.away("0.90", "1.25")
    assert updates(x.at(20_000)) == []


def test_updates_go_on_after_the_trigger_and_end_with_the_opening(x):
    stick(x)
    assert [update["condition"] for update in updates(x.at(10_000))] == ["too_wide"]
    x.away("0.90", "1.20")
    assert updates(x.at(20_000)) == []


def test_a_new_period_for_updates_applies_at_once(x):
    stick(x)
    x.configure(opening_update_ms=400)
    assert [update["at_ms"] for update in updates(x.at(2_000))] == [1_200]


def test_a_change_of_table_sends_updates_at_once(x):
    stick(x)
    (update,) = updates(x.configure(opening_collar=[["0.00", "0.20"]]))
    assert (update["collar_low"], update["collar_high"]) == ("0.90", "1.10")
