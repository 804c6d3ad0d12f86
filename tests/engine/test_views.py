"""The read-only views that pages and streams are built on."""

import pytest

from exchange.engine import views
from exchange.engine.settings import SettingsError
from tests.engine.harness import CALL, OTHER, PUT


@pytest.fixture
def x(plain):
    return plain


def test_the_public_sees_displayed_size_only(x):
    x.open()
    x.buy("A", 50, "1.00", display_quantity=5)
    x.buy("B", 3, "1.00")
    x.buy("C", 2, "0.95")
    x.print_trade("1.05")
    top = views.top(x.engine, CALL)
    assert (top["bid"], top["bid_size"], top["ask"]) == ("1.00", 8, None)
    assert (top["last"], top["volume"]) == ("1.05", 1)
    assert views.depth(x.engine, CALL)["bids"] == [["1.00", 8], ["0.95", 2]]
    assert views.depth(x.engine, CALL, levels=1)["bids"] == [["1.00", 8]]


def test_an_opening_update_hides_reserve_that_staff_can_see(x):
    x.queue()
    x.away("0.90", "1.10")
    x.buy("Z", 50, "1.00", display_quantity=5)
    x.sell("A", 20, "1.00")
    x.at(5_000)
    assert views.opening(x.engine, CALL).buy_contracts == 5
    (row,) = views.queuing(x.engine, condition="would_open")["rows"]
    assert (row["buy_contracts"], row["imbalance"]) == (50, 30)


def test_staff_can_preview_what_an_edit_would_open(x):
    x.queue()
    for series, ask in ((CALL, "1.50"), (OTHER, "1.90")):
        x.away("0.50", ask, series=series)
        x.buy(f"Z.{series}", 1, series=series)
    x.session("rth")
    assert views.queuing(x.engine)["counts"] == {"too_wide": 2, "no_composite": 1}
    wider = {"max_composite_width": [["0.00", "1.00"]]}
    assert views.preview_opening(x.engine, wider) == {"queuing": 3, "would_open": 1}
    assert len(x.configure(**wider).of("opened")) == 1
    with pytest.raises(SettingsError):
        views.preview_opening(x.engine, {"opening_collar": []})


def test_closing_markets_are_taken_before_quotes_are_cancelled(x):
    x.open()
    x.quote("MM", (1, "0.90"), (1, "1.20"))
    x.away("0.80", "1.10")
    assert views.closing_markets(x.engine) == {}
    x.session("closed")
    empty = [None, None]
    assert views.closing_markets(x.engine) == {CALL: ["0.90", "1.10"], OTHER: empty, PUT: empty}


def test_each_changed_series_is_reported_once(x):
    x.open()
    x.engine.take_changed()
    x.print_trade("1.00")
    x.away("0.80", "1.10", series=PUT)
    assert (x.engine.take_changed(), x.engine.take_changed()) == ([CALL, PUT], [])
