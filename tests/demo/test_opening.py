import pytest

from exchange.demo.universe import EQUITY, INDEX
from exchange.engine import events as ev
from exchange.engine import views
from tests.demo.floor import Floor, only


def replayed(spec):
    floor = Floor(spec)
    floor.run(2)
    floor.simulation.replay_wanted = True
    return floor


def stuck(floor):
    return {name: count for name, count in views.queuing(floor.engine)["counts"].items() if count}


@pytest.mark.parametrize("spec", [EQUITY, INDEX], ids=lambda spec: spec.symbol)
def test_the_class_queues_then_opens_but_for_twelve_series(spec):
    floor = replayed(spec)
    events = floor.run(6)
    assert (floor.status["session"], floor.status["open_count"]) == ("rth_queuing", 0)

    events += floor.run(6)
    assert floor.status["session"] == "rth"
    assert stuck(floor) == {"too_wide": 8, "crossed": 2, "no_composite": 2}
    assert sum(opened.quantity > 0 for opened in only(events, ev.Opened)) >= 20
    assert only(events, ev.Rejected) == []


def test_stuck_series_wait_for_staff_and_then_trade_as_usual():
    floor = replayed(INDEX)
    floor.run(90)
    series = [row["series"] for row in views.queuing(floor.engine)["rows"]]
    assert len(series) == 12

    opened = only(floor.do("configure", max_composite_width=[["0.00", "40.00"]]), ev.Opened)
    assert [(event.how, event.quantity > 0) for event in opened] == [("rotation", True)] * 8
    assert len(only(floor.do("compel_open"), ev.Opened)) == 4

    floor.run(2)
    for top in map(floor.top, series):
        assert 0 < float(top["ask"]) - float(top["bid"]) < 5
        assert float(top["away_bid"]) < float(top["ask"])


def test_staff_can_take_over_while_it_queues():
    floor = replayed(INDEX)
    floor.run(2)
    floor.do("session", state="closed")
    floor.run(1)
    floor.do("session", state="rth_queuing")
    floor.run(20)
    assert floor.status["session"] == "rth_queuing"


def test_a_halted_class_can_be_replayed_twice_over():
    floor = replayed(INDEX)
    floor.run(12)
    floor.do("halt")
    floor.simulation.replay_wanted = True
    floor.run(12)
    assert floor.status["queuing_count"] == 12
