"""What the opening monitor asks of the server."""

from tests.console.pages import in_book, queue_a_wide_series, table
from tests.support.server import EXPIRY

TABLES = ("max_composite_width", "opening_collar")


def tables_form(console, market, **widths):
    """The monitor's form as it loads now, with one-row tables typed over those named."""
    page = console.open(f"opening/{market.symbol}/")
    names = ["seen", *(f"{name}-{column}" for name in TABLES for column in ("from", "amount"))]
    form = {name: page.value(name) for name in names} | {"reason": "Wide markets"}
    for name, width in widths.items():
        form |= table(name, ("0", width))
    return form


def test_the_queue_is_filtered_and_paged_and_gives_each_series_figures(server, console):
    market = server.new_class(strikes=60, state="rth_queuing")
    queue_a_wide_series(server, market, server.user(), server.user(), market.series[0])
    path = f"opening/{market.symbol}/queue/"

    page = console.ask(path, condition="too_wide")
    assert page["counts"] == {"too_wide": 1, "no_composite": 119}
    names = ("width", "max_width", "collar_low", "collar_high", "price", "imbalance")
    assert [page["rows"][0][name] for name in names] == ["1.00", "0.50", "0.75", "1.25", "1.00", 0]

    found = console.ask(path, search="105", expiry=str(EXPIRY))["rows"]
    assert [row["series"] for row in found] == market.series[2:4]
    assert console.ask(path, search="105", expiry="2001-01-19")["total"] == 0
    assert len(console.ask(path)["rows"]) == 100
    past_the_end = console.ask(path, offset=500)
    assert (past_the_end["offset"], len(past_the_end["rows"])) == (100, 20)


def test_a_preview_counts_what_would_open_and_changes_nothing(server, console):
    market = server.new_class(strikes=1, state="rth", kind="index")
    server.staff.send(market.symbol, {"type": "halt"})
    queue_a_wide_series(server, market, server.user(), server.user(), market.series[0])
    server.staff.send(market.symbol, {"type": "resume"})

    def preview(width):
        form = tables_form(console, market, max_composite_width=width)
        return console.ask(f"opening/{market.symbol}/preview/", form)

    assert [preview(width)["would_open"] for width in ("0.99", "1.00")] == [0, 1]
    assert preview("-1")["faults"] == {"max_composite_width": "Row 1: -1 is negative."}
    assert in_book(server, market.symbol)["open_count"] == 0


def test_only_a_change_to_its_own_tables_holds_up_the_monitor_s_save(server, console):
    market = server.new_class()
    path = f"opening/{market.symbol}/tables/"
    first = tables_form(console, market, opening_collar="3")
    second = tables_form(console, market, max_composite_width="2")
    server.staff.send(market.symbol, {"type": "configure", "algorithm": "pro_rata"})

    assert "The change is live" in console.ask(path, first)["html"]
    assert "somebody else changed this class" in console.ask(path, second)["html"]
    settings = in_book(server, market.symbol)["settings"]
    assert (settings["algorithm"], settings["opening_collar"]) == ("pro_rata", [["0.00", "3.00"]])
    assert settings["max_composite_width"][0] == ["0.00", "0.50"]


def test_what_the_book_or_the_demo_refuses_is_a_sentence(server, console):
    market = server.new_class(state="rth_queuing")
    console.open(f"opening/{market.symbol}/")
    compelled = console.ask(f"opening/{market.symbol}/act/", {"action": "compel_open"})
    assert not compelled["done"]
    assert "Rule 5.31(h)" in compelled["message"]
    assert "No simulated firms" in console.ask(f"opening/{market.symbol}/replay/", {})["message"]
