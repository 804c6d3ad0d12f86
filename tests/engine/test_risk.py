"""Firm risk limits and the kill switch."""

import pytest

from tests.engine.harness import CALL, OTHER


def limit(x, efid, measure, amount, interval_ms=None):
    limits = [{"measure": measure, "limit": amount, "interval_ms": interval_ms}]
    assert x.send("risk_limits", efid=efid, limits=limits).rejected is None


def locked_out(events):
    return [event["efid"] for event in events.of("locked_out")]


@pytest.mark.parametrize(
    ("measure", "amount"), [("contracts", 20), ("notional", 2_000), ("executions", 2)]
)
def test_going_past_a_limit_cancels_everything_and_locks_the_firm_out(x, measure, amount):
    x.open()
    limit(x, "MM", measure, amount)
    x.quote("MM.quote", ask=(50, "1.00"))
    x.buy("MM.order", 7, "0.50", series=OTHER, tif="gtc")
    x.buy("MM.stop", 3, stop_price="1.90")
    assert locked_out(x.buy("Z.1", 10, "1.00")) == locked_out(x.buy("Z.2", 10, "1.00")) == []
    events = x.buy("Z.3", 1, "1.00")
    assert locked_out(events) == ["MM"]
    assert events.canceled == {"MM.quote": 29, "MM.order": 7, "MM.stop": 3}
    assert x.buy("MM.new", 1, "0.50").rejected == "locked_out"
    assert x.quote("MM", ask=(1, "1.00")).rejected == "locked_out"
    assert x.aim(contra="MM.contra").rejected == "locked_out"


def test_the_command_that_trips_a_limit_finishes_first(x):
    x.open()
    limit(x, "A", "contracts", 1)
    x.sell("A.1", 5, "1.00")
    x.sell("A.2", 5, "1.05")
    events = x.buy("Z", 8, "1.05")
    assert (events.sold, events.canceled) == ({"A.1": 5, "A.2": 3}, {"A.2": 2})


def test_a_reset_lets_the_firm_back_with_its_counts_at_zero(x):
    x.open()
    limit(x, "Z", "contracts", 5)
    x.sell("A", 50, "1.00")
    x.buy("Z.1", 6, "1.00")
    x.send("risk_reset", efid="Z")
    events = x.buy("Z.2", 5, "1.00")
    assert (events.bought, locked_out(events)) == ({"Z.2": 5}, [])
    assert locked_out(x.buy("Z.3", 1, "1.00")) == ["Z"]


@pytest.mark.parametrize(("later_ms", "tripped"), [(999, ["Z"]), (1_000, [])])
def test_an_interval_rolls(x, later_ms, tripped):
    x.open()
    limit(x, "Z", "contracts", 5, interval_ms=1_000)
    x.sell("A", 50, "1.00")
    x.buy("Z.1", 4, "1.00")
    assert locked_out(x.buy("Z.2", 4, "1.00", at_ms=later_ms)) == tripped


def test_changing_a_limit_keeps_its_count(x):
    x.open()
    limit(x, "Z", "contracts", 50, interval_ms=1_000)
    x.sell("A", 50, "1.00")
    x.buy("Z.1", 4, "1.00")
    limit(x, "Z", "contracts", 5, interval_ms=1_000)
    assert locked_out(x.buy("Z.2", 2, "1.00")) == ["Z"]


def test_a_days_count_starts_again_the_next_day_but_a_lockout_lasts(x):
    x.open()
    limit(x, "Z", "contracts", 5)
    x.sell("A", 50, "1.00", tif="gtc")
    x.buy("Z.1", 4, "1.00")
    x.send("mass_cancel", efid="Y", lockout=True)
    x.session("closed")
    x.begin("rth")
    assert locked_out(x.buy("Z.2", 4, "1.00")) == []
    assert x.buy("Y", 1, "1.00").rejected == "locked_out"


def test_opening_and_auction_trades_count(x):
    x.queue()
    limit(x, "Z", "contracts", 5)
    limit(x, "INIT", "contracts", 5)
    x.away("0.90", "1.20")
    x.buy("Z", 10, "1.00")
    x.sell("A", 6, "1.00")
    assert x.session("rth").canceled == {"Z": 4}
    x.aim()
    assert locked_out(x.wait(100)) == ["INIT"]


def test_a_tripped_firms_orders_go_before_the_stops_that_the_command_elected_enter(x):
    x.open()
    limit(x, "A", "contracts", 1)
    x.sell("A", 10, "1.00")
    x.sell("B", 10, "1.05")
    x.buy("STOP", 5, stop_price="1.00")
    assert x.buy("Z", 2, "1.00").fills == ["A 2 @ 1.00", "B 5 @ 1.05"]


def test_the_kill_switch_does_the_same_on_request(x):
    x.open()
    x.buy("Z.1", 5, "1.00")
    x.aim()
    x.respond("Z.2", 5, "1.10")
    events = x.send("mass_cancel", efid="Z", lockout=True)
    assert (events.canceled, locked_out(events)) == ({"Z.1": 5, "Z.2": 5}, ["Z"])
    assert x.buy("Z.3", 5, "1.00").rejected == x.respond("Z.3", 5, "1.10").rejected == "locked_out"
    x.send("risk_reset", efid="Z")
    assert x.buy("Z.3", 5, "1.00").accepted


def test_a_lockout_that_names_a_series_holds_in_that_series(x):
    x.open()
    x.send("mass_cancel", efid="Z", series=CALL, lockout=True)
    assert x.buy("Z", 5, "1.00").rejected == "locked_out"
    assert x.buy("Z", 5, "1.00", series=OTHER).accepted
