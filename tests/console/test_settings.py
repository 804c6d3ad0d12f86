"""Creating and editing a class."""

import pytest

from exchange.engine.settings import DEFAULTS
from tests.console.pages import in_book, table

WHY = {"reason": "A test"}


def settings_page(console, market):
    return console.open(f"classes/{market.symbol}/settings/")


def test_a_symbol_alone_makes_a_class_with_the_default_settings(server, console):
    page = console.open("classes/new/").press("Create class", {"symbol": " plain "})
    assert page.notices == ["Created PLAIN. Now list its series."]
    settings = in_book(server, "PLAIN")["settings"]
    assert settings | {"appointments": []} == DEFAULTS | {"symbol": "PLAIN"}

    again = console.open("classes/new/").press("Create class", {"symbol": "PLAIN"})
    assert again.errors == {"Symbol": "There is already a class PLAIN."}


def test_every_kind_of_field_reaches_the_book_at_once(server, console):
    market = server.new_class()
    typed = {
        "algorithm": "pro_rata",
        "overlays": ["priority_customer", "small_order", "dpm"],
        "appointments-efid": ["MAKER1", "", "MAKER2"],
        "appointments-role": ["dpm", "mm", "lmm"],
        "appointments-floor": ["off", "off", "on"],
        **table("drill_buffer", ("0", ".05"), ("", ""), ("3", "0.2")),
        "fat_finger-on": False,
        "market_width-percent": "50%",
        "max_order_size": "30,000",
        "sam_enabled": False,
        "aim_period_ms": "3000",
    }
    page = settings_page(console, market).press("Save changes", typed | WHY)
    assert page.notices == [f"Saved. The change is live in {market.symbol}."]
    assert in_book(server, market.symbol)["settings"] | {"appointments": []} == DEFAULTS | {
        "symbol": market.symbol,
        "algorithm": "pro_rata",
        "overlays": ["priority_customer", "small_order", "dpm"],
        "drill_buffer": [["0.00", "0.05"], ["3.00", "0.20"]],
        "fat_finger": None,
        "market_width": {"percent": "50", "minimum": "5.00", "maximum": "10.00"},
        "max_order_size": 30_000,
        "sam_enabled": False,
        "aim_period_ms": 3_000,
    }
    assert page.value("appointments-efid") == ["MAKER1", "MAKER2"]
    assert page.value("appointments-floor") == ["off", "on"]
    assert page.press("Save changes", WHY).texts("form > .notice") == [
        "Nothing was saved. No setting was changed."
    ]


@pytest.fixture(scope="module")
def untouched(server):
    server.user("CASED")
    return server.new_class()


@pytest.mark.parametrize(
    ("typed", "label", "error"),
    [
        (
            table("max_composite_width", ("0", "1"), ("5", "2"), ("2", "3")),
            "Maximum composite width",
            "Rows must ascend, but row 3, 2.00, follows 5.00.",
        ),
        (
            table("opening_collar", ("1", "1")),
            "Opening collar",
            "Row 1 must start from 0.00, not 1.00.",
        ),
        (table("drill_buffer", ("0", "-0.1")), "Drill-through buffer", "Row 1: -0.1 is negative."),
        (table("drill_buffer", ("", "")), "Drill-through buffer", "Give at least one row."),
        (
            {"drill_period_ms": "3001"},
            "Drill-through period (ms)",
            "Must be a whole number from 1 to 3,000, not 3001.",
        ),
        (
            {"sam_period_ms": "<b>"},
            "SAM period (ms)",
            "Must be a whole number from 100 to 3,000, not '<b>'.",
        ),
        (
            {"overlays": ["dpm", "priority_customer"]},
            "Overlay sequence",
            "Priority Customer must come ahead of DPM entitlement (Rule 5.32(a)(2)).",
        ),
        (
            {"market_width-minimum": "11"},
            "Market order width",
            "The minimum, 11.00, is above the maximum, 10.00.",
        ),
        (
            {"appointments-efid": ["cased"], "appointments-role": ["mm"]},
            "Appointments",
            "Row 1: there is no firm cased, but there is a firm CASED.",
        ),
        ({"reason": ""}, "Reason", "Give a reason: it is kept in the change log."),
    ],
)
def test_one_fault_refuses_the_whole_form_and_keeps_the_typing(
    server, console, untouched, typed, label, error
):
    page = settings_page(console, untouched)
    page = page.press("Save changes", {"algorithm": "pro_rata"} | WHY | typed)
    assert page.errors == {label: error}
    assert page.value("algorithm") == ["pro_rata"]
    assert in_book(server, untouched.symbol)["settings"]["algorithm"] == "price_time"


def test_the_second_of_two_editors_sees_the_change_and_keeps_their_own(server, console, colleague):
    market = server.new_class()
    first, second = settings_page(colleague, market), settings_page(console, market)
    first.press(
        "Save changes", {"algorithm": "pro_rata", "drill_period_ms": "500", "reason": "Faster"}
    )

    mine = {"drill_period_ms": "2000", "small_order_size": "9", "reason": "Slower"}
    page = second.press("Save changes", mine)
    assert page.table("What they changed") == [
        ["Base algorithm", "Price-time", "Pro-rata"],
        ["Drill-through period (ms) You changed this too", "1,000", "500"],
    ]
    assert f"{colleague.user.username}, at" in page.text
    assert "“Faster”" in page.text
    assert {name: page.value(name)[0] for name in mine} == mine
    settings = in_book(server, market.symbol)["settings"]
    assert (settings["drill_period_ms"], settings["small_order_size"]) == (500, 5)

    page.press("Save changes")
    settings = in_book(server, market.symbol)["settings"]
    names = ("algorithm", "drill_period_ms", "small_order_size")
    assert [settings[name] for name in names] == ["pro_rata", 2_000, 9]


def test_two_edits_of_one_table_are_merged_row_by_row(server, console, colleague):
    market = server.new_class(drill_buffer=[["0", "0.10"], ["5", "0.20"], ["20", "0.30"]])
    first, second = settings_page(colleague, market), settings_page(console, market)
    theirs = table("drill_buffer", ("0", "0.11"), ("5", "0.22"), ("20", "0.30"), ("100", "0.55"))
    first.press("Save changes", theirs | WHY)
    mine = table("drill_buffer", ("0", "0.15"), ("5", "0.20"), ("9", "0.25"))
    second.press("Save changes", mine | WHY).press("Save changes")
    assert in_book(server, market.symbol)["settings"]["drill_buffer"] == [
        ["0.00", "0.15"],
        ["5.00", "0.22"],
        ["9.00", "0.25"],
        ["100.00", "0.55"],
    ]


def test_a_change_made_while_a_fault_is_being_mended_is_still_noticed(server, console):
    market = server.new_class()
    faulty = settings_page(console, market).press("Save changes", {"aim_period_ms": "1"} | WHY)
    server.staff.send(market.symbol, {"type": "configure", "ticks": "penny"})
    page = faulty.press("Save changes", {"aim_period_ms": "200"})
    assert [row[0] for row in page.table("What they changed")] == ["Ticks"]
    assert page.value("ticks") == ["penny"]


def test_the_log_shows_who_why_and_only_the_rows_that_changed(server, console):
    market = server.new_class(opening_collar=[["0", "0.50"], ["2", "0.80"]])
    typed = table("opening_collar", ("0", "0.50"), ("2", "1.25"))
    page = settings_page(console, market).press("Save changes", typed | {"reason": "<i>Wide</i>"})
    log = page.link("Changes")
    newest = "article:first-of-type"
    assert log.texts(f"{newest} .reason") == ["<i>Wide</i>"]
    assert log.texts(f"{newest} header .muted")[0].endswith(console.user.username)
    assert log.texts(f"{newest} tbody th") == ["Opening collar"]
    assert log.texts(f"{newest} del") == ["from 2.00: 0.80"]
    assert log.texts(f"{newest} ins") == ["from 2.00: 1.25"]


def test_the_forced_opening_period_is_one_value_for_every_class(server, console):
    markets = [server.new_class(), server.new_class()]
    page = console.open("classes/").press("Set the period", {"forced_open_ms": "-1"} | WHY)
    assert page.errors == {"Period (ms)": "Must be a whole number from 0 to 86,400,000, not '-1'."}
    try:
        page.press("Set the period", {"forced_open_ms": "45,000"})
        periods = [in_book(server, one.symbol)["settings"]["forced_open_ms"] for one in markets]
        assert periods == [45_000, 45_000]
    finally:
        server.shell("configuration.set_forced_open(ms)", ms=DEFAULTS["forced_open_ms"])
