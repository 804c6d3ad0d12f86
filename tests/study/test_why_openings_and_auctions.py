import pytest

from tests.engine.harness import CALL
from tests.study.harness import firm


def rotate(market, *orders, **settings):
    """With the away market 0.90 × 1.20, the collar is 0.80 to 1.30."""
    market.queue(**settings)
    market.away("0.90", "1.20")
    for side, name, size, price in orders:
        market.order(side, name, size, price)
    market.session("rth")


def curve(why):
    return [(point["price"], point["demand"], point["supply"]) for point in why["curves"]["points"]]


def test_an_opening_has_its_collar_and_its_curves(market):
    rotate(market, ("buy", "A", 20, "1.10"), ("buy", "B", 7, "0.85"), ("sell", "C", 10, "1.00"))
    why = market.why()
    assert why.steps == ["width_check", "collar", "opening_price", "opening"]
    assert "0.30 wide, against a maximum of 0.50" in why.text("width_check")
    assert why.step("collar")["figures"] == {"collar_low": "0.80", "collar_high": "1.30"}
    assert why.rows("opening_price", "prices", "matched", "imbalance", "focus") == [
        ("0.80 to 0.85", 0, 27, False),
        ("0.90 to 0.95", 0, 20, False),
        ("1.00 to 1.10", 10, 10, True),
        ("1.15 to 1.30", 0, -10, False),
    ]
    assert curve(why)[1:-1] == [
        ("0.80", 27, 0),
        ("0.85", 27, 0),
        ("1.00", 20, 10),
        ("1.10", 20, 10),
        ("1.30", 0, 10),
    ]

    # C can tell that 10 would buy at 1.10 or less, and nothing of the other 17.
    own = market.why(firm("C"))
    assert own["curves"]["at_least"]
    assert curve(own)[1:-1] == [
        ("0.80", 10, 0),
        ("1.00", 10, 10),
        ("1.10", 10, 10),
        ("1.30", 0, 10),
    ]


@pytest.mark.parametrize(
    ("buy", "sell", "said"),
    [
        ((20, "1.10"), (10, "1.00"), "at 1.10. Of the prices that matched as many with as little"),
        ((20, "1.10"), (10, "1.00"), "the highest, since buyers were left over"),
        ((10, "1.10"), (20, "1.00"), "the lowest, since sellers were left over"),
        ((10, "1.15"), (10, "0.95"), "the nearest to the midpoint"),
        ((10, "1.00"), (10, "1.00"), "No other price matched as many"),
    ],
)
def test_the_test_that_chose_the_opening_price_is_named(market, buy, sell, said):
    rotate(market, ("buy", "A", *buy), ("sell", "B", *sell))
    assert said in market.why().text("opening_price")


def test_the_group_that_fills_in_part_shows_its_shares(market):
    sells = [("sell", "A", 10, "1.00"), ("sell", "B", 30, "1.00"), ("sell", "C", 2, "0.95")]
    rotate(market, *sells, ("buy", "Z", 12, None), algorithm="pro_rata")
    assert market.why().rows("opening", "efid", "exact", "contracts", table=2) == [
        ("A", "10 × 10 ÷ 40 = 2.5", 2),
        ("B", "10 × 30 ÷ 40 = 7.5", 8),
    ]


def test_an_opg_order_that_is_cancelled_shows_the_opening_that_it_missed(market):
    market.queue()
    market.away("0.90", "1.20")
    market.buy("A", 5, "0.95", tif="opg")
    market.session("rth")
    why = market.why(firm("A"), code="opg")
    assert (why["curves"]["price"], why["series"], why.decisive) == (None, CALL, ["opg"])
    assert "Nothing matched" in why.text("opening_price")


def test_what_is_left_of_an_opening_is_protected_from_the_collar(market):
    rotate(market, ("sell", "A", 5, "1.35"), ("buy", "Z", 5, "1.50"), overlays=[])
    market.away("0.90", "1.60")
    assert "kept the drill-through price that it had, 1.40" in market.why().text("entry")


@pytest.fixture
def quoted(market):
    market.open()
    market.quote("MM", bid=(10, "1.00"), ask=(10, "1.20"))
    return market


def test_an_aim_shows_the_guarantee_and_each_firms_share(quoted):
    quoted.aim()
    quoted.respond("A", 20, "1.08")
    quoted.respond("B", 60, "1.10")
    quoted.respond("C", 20, "1.10")
    quoted.wait(100)
    why = quoted.why(sell_efid="B")
    assert why.steps == ["auction", "cap", "auction_price", "aim_guarantee", "aim_pro_rata"]
    assert why["cause"] == "A timer set it off: the end of an auction's period."
    assert why.rows("auction", "price", "contracts", table=1) == [("1.08", 20), ("1.10", 80)]
    assert "2 other firms at this price, 40% of 80 = 32" in why.text("aim_guarantee")
    assert why.rows("aim_pro_rata", "efid", "exact", "focus") == [
        ("B", "48 × 60 ÷ 80 = 36", True),
        ("C", "48 × 20 ÷ 80 = 12", False),
    ]
    initiator = quoted.why(firm("INIT"), reason="aim_guarantee")
    assert "The fill, 32, is what 40% gives." in initiator.text("aim_guarantee")
    left_over = quoted.why(firm("B"), efid="B")
    assert left_over.rows("cap", "efid", "size", "contracts") == [("B", 60, 36)]


def test_a_repriced_response_is_shown_its_cap(quoted):
    quoted.buy("CUST", 1, "1.00")
    quoted.aim()
    quoted.respond("A", 50, "0.90")
    quoted.respond("B", 50, "1.05")
    quoted.wait(100)
    assert "1.01, short of a Priority Customer's bid" in quoted.why().text("cap")
    own = quoted.why(firm("A"), sell_efid="A")
    assert own.step("cap")["figures"] == {"cap": "1.01"}
    assert "priced at 0.90, and so traded at 1.01" in own.text("cap")
    assert quoted.why(firm("B"), sell_efid="B").step("cap")["figures"] == {}


def test_a_stop_that_the_notice_kept_back_is_not_given_away(quoted):
    quoted.configure(aim_shows_price=False)
    quoted.aim(price="1.13")
    quoted.respond("A", 100, "1.05")
    quoted.configure(aim_shows_price=True)
    quoted.wait(100)
    assert "1.13" not in str(quoted.why(firm("A")))
    assert quoted.why(firm("CUSTAG")).step("auction")["figures"]["stop"] == "1.13"


def test_a_sam_shows_its_all_or_none_test(quoted):
    quoted.sam()
    quoted.respond("A", 499, "1.05")
    quoted.wait(100)
    why = quoted.why(reason="sam_solicited")
    assert why.decisive == ["sam"]
    assert why.step("sam")["figures"] == {
        "size": 500,
        "improving": 499,
        "available": 499,
        "customer": False,
    }
    assert "499" not in str(quoted.why(firm("SOL"), reason="sam_solicited"))


def test_a_customer_cross_cites_its_paragraph(quoted):
    quoted.cross("customer_cross", 5, "1.10", "CUST1", "CUST2")
    assert quoted.why(firm("CUST2")).step("customer_cross")["rule"] == "5.37(f)"
