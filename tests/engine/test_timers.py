"""The engine's clock, and the exchange's own commands: ``recover`` and ``compression_trades``."""

import pytest

from exchange.engine import snapshot
from exchange.engine.core import TimerFailed
from tests.engine.harness import CALL, OTHER


def drill(x, series=CALL):
    x.sell(f"A.{series}", 1, "1.00", series=series)
    x.buy("Z" if series == CALL else "Y", 10, series=series)


def test_timers_fire_before_the_command_in_order_each_at_its_own_deadline(x):
    x.open(aim_period_ms=1_500)
    x.aim(series=OTHER)
    x.buy("GTD", 1, "0.50", tif="gtd", expires_at_ms=1_200)
    drill(x)
    events = x.sell("B", 1, "1.00", at_ms=2_000)
    assert [(event["type"], event["at_ms"]) for event in events] == [
        ("rested", 1_000),
        ("canceled", 1_200),
        ("trade", 1_500),
        ("auction_ended", 1_500),
        ("rested", 2_000),
        ("accepted", 2_000),
        ("trade", 2_000),
    ]
    assert events.trades[-1] == "Z/B 1 @ 1.30"


def test_timers_fire_before_a_command_that_is_rejected(x):
    x.open()
    drill(x)
    assert x.buy("Y", 1, "1.02", at_ms=1_000).types == ["rested", "rejected"]


def test_the_clock_never_goes_back(x):
    x.open()
    x.at(500)
    assert x.buy("Y", 1, "1.00", at_ms=100)[0]["at_ms"] == x.buy("Z", 1, "1.00")[0]["at_ms"] == 500


def test_a_class_may_start_at_any_time(x):
    x.configure(symbol="XYZ", at_ms=1_800_000_000_000)
    x.open()
    drill(x)
    assert x.engine.next_deadline_ms() == 1_800_000_001_000


def test_recover_runs_ahead_of_timers_and_halts_with_quotes_pulled(x):
    x.open()
    drill(x)
    x.quote("MM", ask=(5, "1.50"))
    x.aim(series=OTHER)
    events = x.send("recover", at_ms=60_000)
    assert (events.trades, events.rested) == ([], [])
    assert events.canceled == {"MM": 5, "CUSTAG": 100, "INIT": 100}
    assert (x.at(120_000).trades, x.state, x.bids) == ([], "queuing", ["Z 9 @ market"])


def test_after_recover_a_series_resumes_through_the_opening(x):
    x.open()
    x.sell("A", 5, "1.00")
    x.send("recover", at_ms=60_000)
    x.buy("Z", 5, "1.00")
    assert x.away("0.90", "1.10").opened is None
    assert x.send("resume").opened == "rotation 5 @ 1.00"


def test_a_class_that_recover_halts_has_no_forced_opening_either(x):
    x.queue("rth")
    x.send("compel_open", series=OTHER)
    x.buy("Z", 5)
    x.away("0.10", "1.90")
    assert x.send("recover", at_ms=60_000).opened is x.wait(1).opened is None


def test_an_expiry_that_fell_due_in_the_outage_happens_without_going_back_in_time(x):
    x.open()
    x.buy("Z", 5, "1.00", tif="gtd", expires_at_ms=5_000)
    events = x.send("recover", at_ms=60_000) + x.wait(0)
    assert [event["at_ms"] for event in events if event["type"] == "canceled"] == [60_000]


@pytest.mark.parametrize("state", ["closed", "rth_queuing"])
def test_recover_outside_a_trading_session_does_not_hold_up_the_next_opening(x, state):
    x.queue(state)
    x.send("recover", at_ms=60_000)
    x.away("0.90", "1.10")
    assert x.session("rth").opened == "rotation"


def test_recover_for_one_series_leaves_the_others_running(x):
    x.open()
    drill(x)
    drill(x, OTHER)
    events = x.send("recover", series=CALL, at_ms=1_000) + x.wait(0)
    assert [event["id"] for event in events if event["type"] == "rested"] == ["Y"]
    assert (x.state, x.book(OTHER)["state"]) == ("queuing", "open")


def test_recover_for_one_series_still_expires_its_orders(x):
    x.open()
    x.buy("Z", 5, "1.00", tif="gtd", expires_at_ms=5_000)
    assert x.send("recover", series=CALL, at_ms=5_000).why_canceled == {"Z": "expired"}


def test_a_timer_that_raises_names_its_series_and_recover_gets_past_it(plain):
    plain.open()
    plain.aim()
    before = snapshot.dump(plain.engine)
    plain.engine.market.series[CALL].auctions.clear()  # The timer cannot find its auction.
    with pytest.raises(TimerFailed) as failure:
        plain.at(100)
    plain.engine = snapshot.load(before)
    assert plain.send("recover", series=failure.value.series, at_ms=100).ended == ["1 outage"]
    assert (plain.wait(100), plain.state) == ([], "queuing")


@pytest.mark.parametrize(
    ("data", "cause"), [(b'{"version": 999}', "version 999"), (b"junk", "not a snapshot")]
)
def test_only_a_snapshot_of_a_known_version_loads(data, cause):
    with pytest.raises(ValueError, match=cause):
        snapshot.load(data)


def compress(x, *series, **fields):
    legs = {"price": "1.03", "quantity": 7, "buy_efid": "A", "sell_efid": "B"}
    return x.send("compression_trades", trades=[{"series": s, **legs} for s in series], **fields)


@pytest.mark.parametrize("state", ["closed", "rth_queuing", "rth"])
def test_compression_trades_are_booked_in_pennies_in_any_state(plain, state):
    plain.queue(state)
    trades = compress(plain, CALL, OTHER).of("trade")
    assert [(trade["trade_id"], trade["price"], trade["reason"]) for trade in trades] == [
        (1, "1.03", "compression"),
        (2, "1.03", "compression"),
    ]


def test_compression_trades_never_touch_the_book_set_the_last_price_or_elect_stops(plain):
    plain.open()
    plain.sell("A", 5, "0.90")
    plain.buy("Y", 5, stop_price="1.00")
    assert compress(plain, CALL).types == ["trade", "compressed"]
    assert plain.buy("Z", 5, stop_price="1.00").trades == []


def test_compression_trades_are_booked_whole_and_once(plain):
    plain.create()
    assert compress(plain, CALL, "XYZ270115C00099000", round_id=1).types == ["rejected"]
    assert len(compress(plain, CALL, OTHER, round_id=1).trades) == 2
    assert compress(plain, CALL, OTHER, round_id=1).trades == []
