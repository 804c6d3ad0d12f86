import pytest

from exchange.study import explaining
from tests.engine.harness import CALL, OTHER
from tests.study.harness import firm


def test_a_rejection_shows_what_was_sent_the_market_and_the_setting(market):
    market.open(fat_finger=[["0.00", "0.50"]])
    market.away("0.80", "0.90")
    market.buy("Z", 3, "1.50")
    why = market.why(firm("Z"))
    assert (why["kind"], why["series"], why.decisive) == ("rejection", CALL, ["fat_finger"])
    assert "1.50 is 0.60 above the NBO, 0.90, and the limit is 0.50" in why.text("fat_finger")
    assert why.step("fat_finger")["rule"] == "5.34(c)"
    assert why.rows("fat_finger", "from_price", "amount") == [("0.00", "0.50")]
    assert {("quantity", 3), ("price", "1.50")} <= set(why.rows("command", "field", "value"))
    assert why.rows("market", "market", "bid", "ask")[1] == ("Away", "0.80", "0.90")


def test_a_quote_shows_only_the_entry_that_fell(market):
    market.open()
    good = {"series": CALL, "bid": "1.00", "bid_size": 1}
    market.send("quote", efid="MM", id="q", quotes=[good, good | {"series": OTHER, "bid": "1.01"}])
    assert market.why(firm("MM")).rows("command", "series", "bid", table=1) == [(OTHER, "1.01")]


def test_a_series_that_is_no_symbol_is_not_taken_for_one(market):
    market.open()
    market.buy("Z", 1, "1.00", series="<b>")
    assert market.why(firm("Z"))["series"] is None


def test_the_rejection_of_a_staff_command_is_for_staff(market):
    market.open()
    market.configure(drill_period_ms=9_000)
    assert market.why().rows("command", "field", "value")[1:] == [("drill_period_ms", 9_000)]
    with pytest.raises(explaining.NotFound):
        market.why(firm("Z"))


def test_an_ioc_shows_the_bound_that_stopped_it(market):
    market.open()
    market.sell("A", 10, "1.00")
    market.sell("B", 10, "1.15")
    market.buy("Z", 25, "1.30", tif="ioc")
    why = market.why(firm("Z"), code="ioc")
    assert why.steps == ["order", "entry", "ioc"]
    assert "10 had filled, and 15 were cancelled" in why.text("order")
    assert "1.00 + 0.10" in why.text("entry")
    assert why.step("ioc")["rule"] == "5.34(a)(4)(B)"


def test_an_expiry_is_put_down_to_its_timer(market):
    market.open()
    market.buy("Z", 5, "1.00", tif="gtd", expires_at_ms=500)
    market.sell("A", 1, "2.00", at_ms=900)
    why = market.why(firm("Z"))
    assert (why["at_ms"], why["cause"]) == (500, "A timer set it off: an order's expiry.")


def test_a_cancel_on_request_and_one_by_the_session(market):
    market.open()
    market.buy("Z.1", 5, "1.00")
    market.buy("Z.2", 5, "1.00")
    market.cancel("Z.1")
    assert market.why(firm("Z"))["cause"] == "It followed Z's cancel Z.1."
    market.session("closed")
    assert market.why(firm("Z"))["cause"] == "It followed a change of session."


def test_a_risk_limit_shows_its_count_and_not_who_tripped_it(market):
    market.open()
    market.send("risk_limits", efid="MM", limits=[{"measure": "contracts", "limit": 4}])
    market.quote("MM", ask=(10, "1.00"))
    market.buy("TAKER", 5, "1.00")
    why = market.why(firm("MM"), code="risk_limit")
    assert why["headline"] == "MM had 5 of the offer of quote MM cancelled."
    assert "contracts reached 5 today, over the limit of 4" in why.text("risk_limit")
    assert "TAKER" not in str(why)
