"""Fills in the Book and in open outcry. Every figure is worked from the rules."""

import pytest

from exchange.live.rights import Rights
from exchange.study import explaining
from tests.study.harness import firm

ALL_OVERLAYS = ["priority_customer", "pmm", "dpm", "small_order"]


@pytest.fixture
def entitled(market):
    """The Customer takes 10, the DPM 40% of 50, and A and B share 30 as 100 to 50."""
    market.open(algorithm="pro_rata", overlays=ALL_OVERLAYS)
    market.sell("A", 100, "1.00")
    market.quote("DPM", ask=(50, "1.00"))
    market.sell("CUST", 10, "1.00")
    market.sell("B", 50, "1.00")
    market.buy("Z", 60, "1.00")
    return market


def test_staff_see_the_interest_and_every_overlay_in_turn(entitled):
    why = entitled.why(reason="dpm")
    assert why["headline"] == "Z bought 20 at 1.00 from DPM."
    assert why.steps == ["entry", "interest", *ALL_OVERLAYS, "pro_rata"]
    assert why.decisive == ["dpm"]
    assert why.rows("interest", "efid", "capacity", "displayed", "contracts", "focus") == [
        ("A", "Firm", 100, 20, False),
        ("DPM", "Market maker", 50, 20, True),
        ("CUST", "Priority Customer", 10, 10, False),
        ("B", "Firm", 50, 10, False),
    ]
    assert "They took 10 of 60, leaving 50." in why.text("priority_customer")
    assert "names no Preferred Market Maker" in why.text("pmm")
    assert "the order is for 60" in why.text("small_order")
    assert why.step("dpm")["rule"] == "5.32(a)(2)(B)"
    # 50 × 50 ÷ 200 is 12.5 for both the DPM and B; the one contract over goes to the earlier.
    assert why.step("dpm")["figures"] == {
        "contracts": 20,
        "quantity": 50,
        "other_firms": 2,
        "percent": 40,
        "rounded": 20,
        "by_base": 13,
    }
    assert why.rows("pro_rata", "efid", "exact") == [
        ("A", "30 × 100 ÷ 150 = 20"),
        ("B", "30 × 50 ÷ 150 = 10"),
    ]


@pytest.mark.parametrize("efid", ["DPM", "Z"])
def test_both_parties_to_an_entitlement_see_its_percentage(entitled, efid):
    why = entitled.why(firm(efid), reason="dpm")
    assert why.rows("dpm", "exact", "rounded", "focus") == [
        ("50% of 50 = 25", 25, False),
        ("40% of 50 = 20", 20, True),
        ("30% of 50 = 15", 15, False),
    ]
    assert "is what 40% gives" in why.text("dpm")


def test_a_resting_firm_sees_its_own_order_and_the_displayed_total(entitled):
    why = entitled.why(firm("B"), sell_efid="B")
    assert why["headline"] == "B sold 10 at 1.00."
    assert why.rows("interest", "efid", "displayed") == [("B", 50), ("Everyone else", 160)]
    assert "60 traded here, 50 of them before" in why.text("interest")
    assert "entry" not in why.steps and why["cause"] is None
    assert why.decisive == ["pro_rata"]


def test_a_firm_with_no_part_in_a_trade_gets_nothing(entitled):
    with pytest.raises(explaining.NotFound):
        entitled.why(firm("A"), sell_efid="B")


def test_pro_rata_rounding_is_shown_to_each_firm_where_there_are_no_overlays(market):
    market.open(algorithm="pro_rata")
    for name, size in (("A", 10), ("B", 20), ("C", 30)):
        market.sell(name, size, "1.00")
    market.buy("Z", 15, "1.00")
    columns = ("efid", "exact", "whole_part", "rounding", "contracts")
    shares = [
        ("A", "15 × 10 ÷ 60 = 2.5", 2, 0, 2),
        ("B", "15 × 20 ÷ 60 = 5", 5, 0, 5),
        ("C", "15 × 30 ÷ 60 = 7.5", 7, 1, 8),
    ]
    assert market.why().rows("pro_rata", *columns) == shares
    assert market.why(firm("C"), sell_efid="C").rows("pro_rata", *columns) == shares[2:]


def test_a_fraction_just_under_a_half_does_not_read_as_a_half(market):
    market.open(algorithm="pro_rata")
    market.sell("A", 499, "1.00")
    market.sell("B", 501, "1.00")
    market.buy("Z", 1, "1.00")
    assert market.why().rows("pro_rata", "exact")[0] == ("1 × 499 ÷ 1,000 = 0.49…",)


def test_a_second_entitlement_and_the_small_order_overlay_give_way_to_a_pmm(market):
    market.open(overlays=ALL_OVERLAYS)
    market.quote("DPM", ask=(100, "1.00"))
    market.quote("PMM", ask=(100, "1.00"))
    market.buy("Z", 4, "1.00", preferred="PMM")
    why = market.why(reason="price_time")
    assert "60% of 4 = 2.4, which rounds to 2" in why.text("pmm")
    assert "only one entitlement" in why.text("dpm")
    assert "skipped where a PMM entitlement has applied" in why.text("small_order")
    assert "None was at this price" in why.text("priority_customer")


def test_other_reasons_for_an_overlay_not_to_apply(market):
    market.open("gth", overlays=["priority_customer", "dpm"])
    market.sell("A", 30, "1.00", sessions="all")
    market.buy("Z.1", 5, "1.00", sessions="all")
    assert "Regular Trading Hours only" in market.why().text("dpm")
    market.begin("rth")
    market.buy("Z.2", 5, "1.00")
    assert "no such market maker had an eligible quote" in market.why().text("dpm")
    market.sell("CUST", 5, "1.00")
    market.buy("Z.3", 5, "1.00")
    assert "had filled the order" in market.why().text("dpm")


def test_reserve_is_named_to_its_owner_and_not_to_the_taker(market):
    market.open()
    market.sell("A", 50, "1.00", display_quantity=10)
    market.buy("Z", 25, "1.00")
    assert market.why(reason="reserve").rows("interest", "displayed", "reserve") == [(10, 40)]
    assert "15 contracts came from your reserve" in market.why(firm("A"), quantity=15).text(
        "reserve"
    )
    taker = market.why(firm("Z"), quantity=15)
    assert taker.decisive == ["beyond_display"]
    assert "reserve" not in str(taker).lower()


def test_the_drill_through_price_on_entry_and_at_each_iteration(market):
    market.open()
    for number, price in enumerate(["1.00", "1.10", "1.15"]):
        market.sell(f"A.{number}", 10, price)
    market.buy("Z", 100, "1.35")
    why = market.why(firm("Z"), price="1.10")
    assert why.step("entry")["figures"] == {
        "limit": "1.35",
        "reference": "1.00",
        "buffer": "0.10",
        "drill_price": "1.10",
        "away": None,
        "bound": "1.10",
    }
    assert why.rows("entry", "price", "contracts") == [("1.00", 10), ("1.10", 10)]

    # The timer falls due ahead of somebody else's command, which is none of Z's business.
    market.sell("OTHER", 1, "1.90", at_ms=1_000)
    why = market.why(firm("Z"), price="1.15")
    assert "one buffer on, from 1.10 to 1.20" in why.text("entry")
    assert "OTHER" not in str(why)
    assert market.why(price="1.15")["cause"] == "A timer set it off: a drill-through iteration."

    market.sell("B", 5, "1.20")
    assert "resting at 1.20, its drill-through price" in market.why(firm("Z")).text("interest")
    assert "drill" not in market.why(firm("B")).text("interest")


def test_a_timer_is_explained_by_the_settings_that_it_ran_under(market):
    market.open(algorithm="pro_rata")
    market.sell("A", 1, "1.00")
    market.sell("B", 10, "1.20")
    market.buy("Z", 5, "1.20")
    market.configure(algorithm="price_time", at_ms=1_000)
    assert market.why().decisive == ["pro_rata"]


def test_open_outcry_for_staff_the_owner_the_broker_and_the_crowd(market):
    market.open(overlays=["priority_customer", "dpm"])
    market.away(ask="1.00")
    market.sell("Z", 30, par=True)
    market.buy("CUST", 10, "0.50")
    crowd = [{"efid": "MM", "quantity": 30}, {"efid": "DPM", "quantity": 30}]
    market.send("par_trade", efid="Z", id="Z", price="0.50", crowd=crowd)
    why = market.why(reason="open_outcry")
    assert why.step("dpm")["figures"]["percent"] == 50
    assert why.rows("open_outcry", "efid", "size", "contracts") == [("MM", 30, 10), ("DPM", 30, 10)]
    for rights in (firm("Z"), Rights(is_floor_broker=True)):
        assert market.why(rights, reason="dpm")["headline"] == "Z sold 10 at 0.50."
    own = market.why(firm("MM"), reason="open_outcry")
    assert own.rows("open_outcry", "efid") == [("MM",)]


def test_a_long_line_is_cut_short_but_keeps_the_fill_in_question(market):
    market.open()
    for number in range(250):
        market.sell(f"A.{number}", 1, "1.00")
    market.buy("Z", 250, "1.00")
    table = market.why(sell_id="A.249").step("interest")["tables"][0]
    assert (len(table["rows"]), table["more"], table["rows"][-1]["id"]) == (201, 49, "A.249")
