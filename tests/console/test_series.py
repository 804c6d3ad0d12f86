"""Listing series by hand and from a quote table, and delisting them."""

import datetime

import pytest

from admin_console.forms.series import SymbolsForm, TermsForm
from tests.console.pages import in_book
from tests.support.server import EXPIRY

HEADINGS = "Expiration Date,Calls,Last Sale,Bid,Ask,Strike,Puts,Last Sale,Bid,Ask"


def quote_table(symbol, root=None, bid="1.00"):
    root = root or symbol
    lines = [
        f"{symbol} (A COMPANY),101.50,+0.25",
        "Mar 20 2020 @ 16:15 ET,Bid,101.4,Ask,101.6",
        HEADINGS,
        f"04/17/2020,{root}200417C00100000,0,{bid},1.20,100,{root}200417P00100000,0,0,0.30",
        f"05/15/2020,{root}200515C00105000,0,2.00,2.20,105,{root}200515P00105000,0,4.00,4.40",
    ]
    return {"file": ("quotes.csv", "\r\n".join(lines).encode())}


def listed(server, symbol):
    with server.staff.socket() as socket:
        return {row["series"]: row for row in socket.subscribe("top", symbol)["data"]}


def terms(strikes):
    return TermsForm({"root": "ab", "expiry": "2030-01-18", "rights": "P", "strikes": strikes})


def test_strikes_are_single_or_ranges_in_any_order():
    form = terms("97.5; 100 to 110 by 5,  2.125 105-106/1")
    assert form.is_valid()
    strikes = ["00002125", "00097500", "00100000", "00105000", "00106000", "00110000"]
    assert form.series() == [f"AB300118P{strike}" for strike in strikes]


@pytest.mark.parametrize(
    ("strikes", "cause"),
    [
        ("6,000", "ambiguous"),
        ("97,5", "ambiguous"),
        ("110 to 100 by 5", "low to high"),
        ("100 to 110 by 0", "above zero"),
        ("100 to 110", "'to' is not a strike"),
        ("123456 to 123460 by 1", "'123456' is not a strike"),
        ("1 to 99999 by 0.001", "1 to 5,000 strikes"),
    ],
)
def test_strikes_that_could_be_misread_are_refused(strikes, cause):
    assert cause in terms(strikes).errors["strikes"][0]


def test_symbols_may_be_padded_or_lower_case_and_a_bad_one_is_named_by_line():
    form = SymbolsForm({"symbols": "ab    300118C00100000, AB300118P00100000\n\nab300118c00105000"})
    assert form.is_valid()
    assert form.series() == ["AB300118C00100000", "AB300118P00100000", "AB300118C00105000"]
    assert SymbolsForm({"symbols": "AB300118C00100000\nAB300231C00100000"}).errors["symbols"] == [
        "Line 2: 'AB300231C00100000' has no real expiry date."
    ]


def test_series_are_listed_by_hand_and_delisting_cancels_their_orders(server, console):
    market, trader = server.new_class(strikes=1), server.user()
    page = console.open(f"classes/{market.symbol}/series/new/")
    page = page.press("List these strikes", {"expiry": str(EXPIRY), "strikes": "100 to 110 by 5"})
    assert page.notices == ["Listed 4 series. 2 had been listed already."]
    assert len(page.table("Series")) == in_book(server, market.symbol)["series_count"] == 6

    trader.order(market.series[0], "buy", 1, "1.00")
    assert page.press("Delist ticked").notices == ["Nothing was delisted: tick the series first."]
    page = page.press("Delist ticked", {"series": market.series[0]})
    assert page.notices == ["Delisted 1 series."]
    assert [order["status"] for order in trader.listed("orders")] == ["canceled"]
    assert "has no series" in page.press("Delist this expiry").text
    assert listed(server, market.symbol) == {}


def test_another_class_s_series_refuses_the_whole_list(server, console):
    market, other = server.new_class(strikes=1), server.new_class()
    symbols = f"{market.symbol}300118C00100000\n{other.series[0]}"
    page = console.open(f"classes/{market.symbol}/series/new/")
    page = page.press("List these symbols", {"symbols": symbols})
    assert f"{other.series[0]} is already listed in the class {other.symbol}." in page.text
    assert page.value("symbols") == [symbols]
    assert list(listed(server, market.symbol)) == market.series


def test_an_upload_makes_its_class_and_sets_the_away_markets(server, console):
    page = console.open("classes/upload/")
    page = page.press("Upload and list", {"away": "on"}, files=quote_table("UPLD"))
    assert page.notices == ["Listed 4 series in the new class UPLD.", "Set 4 of 4 away markets."]
    tops = listed(server, "UPLD")
    assert {series: (top["away_bid"], top["away_ask"]) for series, top in tops.items()} == {
        "UPLD200417C00100000": ("1.00", "1.20"),
        "UPLD200417P00100000": (None, "0.30"),
        "UPLD200515C00105000": ("2.00", "2.20"),
        "UPLD200515P00105000": ("4.00", "4.40"),
    }

    page = page.link("List series")
    page = page.press("Upload and list", {"roll": "on"}, files=quote_table("UPLD"))
    page.press("Delist 4 expired")
    first, second = map(datetime.date.fromisoformat, in_book(server, "UPLD")["expiries"])
    assert first > datetime.date.today()
    assert (first.strftime("%a"), (second - first).days) == ("Fri", 28)


def test_a_refused_upload_says_why_and_leaves_nothing_behind(server, console):
    market = server.new_class(strikes=1)
    page = console.open(f"classes/{market.symbol}/series/new/")

    def upload(files, typed=None):
        return page.press("Upload and list", typed, files=files)

    assert "row 4" in upload(quote_table(market.symbol, bid="x")).errors["Quote table"]
    assert "empty" in upload({"file": ("quotes.csv", b"")}).errors["Quote table"]
    assert upload(quote_table("OTHER")).errors == {
        "Quote table": f"This is a quote table of OTHER, and the class is {market.symbol}."
    }
    assert list(listed(server, market.symbol)) == market.series

    assert upload(quote_table("OTHER"), {"any_underlying": "on"}).notices == ["Listed 4 series."]
    page = console.open("classes/upload/")
    assert f"already listed in the class {market.symbol}" in upload(quote_table("OTHER")).text
    assert console.http.get("/console/classes/OTHER/").status_code == 404
