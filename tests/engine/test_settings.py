"""Class settings: their defaults, and what is refused."""

import pytest

from exchange.engine import views

DPM = {"efid": "A", "role": "dpm"}


def settings(x):
    return views.status(x.engine)["settings"]


def test_defaults(plain):
    plain.configure(symbol="XYZ")
    expected = {
        "kind": "equity",
        "ticks": "standard",
        "algorithm": "price_time",
        "overlays": [],
        "appointments": [],
        "market_width": {"percent": "100", "minimum": "5.00", "maximum": "10.00"},
        "quote_fat_finger": {"percent": "5", "minimum": "0.05", "maximum": "1.00"},
        "drill_period_ms": 1_000,
        "aim_period_ms": 100,
        "sam_period_ms": 100,
        "forced_open_ms": 30_000,
        "opening_update_ms": 5_000,
        "small_order_size": 5,
        "sam_min_size": 500,
        "max_order_size": 25_000,
        "aim_shows_price": True,
        "auction_increment": "0.01",
        "max_price": "9999.90",
    }
    assert {name: settings(plain)[name] for name in expected} == expected


def test_a_later_configure_changes_and_reports_only_what_it_changes(plain):
    plain.create(algorithm="pro_rata")
    before = settings(plain)
    events = plain.configure(symbol="XYZ", kind="index", ticks="standard")
    assert events.only("configured")["changes"] == {"kind": "index"}
    assert settings(plain) == before | {"kind": "index"}


def test_numbers_in_a_table_are_read_from_their_digits(plain):
    plain.create(opening_collar=[[0, 0.1], [2.3, 1]])
    assert settings(plain)["opening_collar"] == [["0.00", "0.10"], ["2.30", "1.00"]]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("symbol", "ABC"),
        ("kind", "future"),
        ("algorithm", None),
        ("overlays", ["dpm"]),
        ("overlays", ["small_order", "priority_customer"]),
        ("overlays", ["priority_customer", "dpm", "dpm"]),
        ("appointments", [DPM, {"efid": "B", "role": "dpm"}]),
        ("appointments", [DPM, {"efid": "A", "role": "mm"}]),
        ("appointments", [{"efid": "A", "role": "pmm"}]),
        ("max_composite_width", []),
        ("max_composite_width", None),
        ("max_composite_width", [["0.01", "0.50"]]),
        ("opening_collar", [["0.00", "0.50"], ["5.00", "1.00"], ["2.00", "0.80"]]),
        ("opening_collar", [["0.00", "0.50"], ["0.00", "0.60"]]),
        ("opening_collar", [["0.00", "-0.50"]]),
        ("drill_buffer", [["0.00", "4%"]]),
        ("drill_buffer", [["0.00", "0.00"]]),
        ("fat_finger", [["0.00", "0.005"]]),
        ("market_width", {"percent": "100", "minimum": "6.00", "maximum": "5.00"}),
        ("market_width", {"percent": "100"}),
        ("drill_period_ms", 3_001),
        ("drill_period_ms", 0),
        ("aim_period_ms", 99),
        ("sam_period_ms", 3_001),
        ("max_order_size", True),
        ("auction_increment", "0"),
        ("max_price", "0.01"),
    ],
    ids=str,
)
def test_one_invalid_setting_changes_nothing_and_is_named(plain, name, value):
    plain.create()
    before = settings(plain)
    rejection = plain.configure(small_order_size=9, **{name: value}).only("rejected")
    assert rejection["field"] == name and name in rejection["message"]
    assert settings(plain) == before


def test_a_class_may_have_a_dpm_on_the_floor_and_one_off_it(plain):
    plain.create(appointments=[DPM, {"efid": "B", "role": "dpm", "on_floor": True}])
    assert len(settings(plain)["appointments"]) == 2


def test_a_change_of_ticks_leaves_resting_orders_where_they_are(x):
    x.open(ticks="penny")
    x.sell("A", 5, "1.02")
    x.configure(ticks="standard")
    assert x.buy("Z", 5, "1.05").fills == ["A 5 @ 1.02"]
