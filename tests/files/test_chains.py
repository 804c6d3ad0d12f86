"""Cboe's quote table, in each year's layout and as spreadsheets save it."""

import datetime
from decimal import Decimal

import pytest

from exchange.files.chains import Chain, ChainQuote, read_chain, rolled_forward
from exchange.files.errors import FileError
from tests.files.samples import SAVED_AS, real_chain, saved_as

OLD = """\
XYZ (XYZ INDEX),1234.5678,-1.25,
Mar 05 2021 @ 16:20 ET,Bid,1234.1,Ask,1235.2,Size,1x2,Vol,1000,
Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,
21 Mar 200.00 (XYZW2119C200),0.0,0.0,1034.10,1036.00,0,0,21 Mar 200.00 (XYZW2119O200),0.1,0.0, ,0.05,0,9,
21 Dec 1237.50 (XYZ2117L1237.5),70.0,-1.5,71.20,72.00,5,8,21 Dec 1237.50 (XYZ2117X1237.5),0,0,74.3,0,0,0,
"""  # noqa: E501
_ROWS = """\
Expiration Date,Calls,Last Sale,Net,Bid,Ask,Vol,IV,Strike,Puts,Last Sale,Net,Bid,Ask,Vol,IV
03/19/2021,XYZW210319C00200000,0,0,1034.1,1036,0,0.9,200.000,XYZW210319P00200000,0.1,0,0,0.05,0,1.2
12/17/2021,XYZ211217C01237500,70,-1.5,71.2,72,5,0.2,1237.500,XYZ211217P01237500,0,0,74.3,0,0,0.2
"""
MIDDLE = f"^XYZ (The Xyz, Inc. Index),1234.5678,-1.25\nMar 5 2021 @ 16:20 ET,Bid,1,Ask,2\n{_ROWS}"
DATE = "Date: March 5, 2021 at 4:20 PM EST"
NEW = f'\nXYZ INDEX,Last: 1234.5678,Change:  -1.25\n"{DATE}",Bid: 1,Ask: 2,Size: 1*2\n{_ROWS}'
QUOTES = [
    ("XYZW210319C00200000", 103_410, 103_600),
    ("XYZW210319P00200000", 0, 5),
    ("XYZ211217C01237500", 7_120, 7_200),
    ("XYZ211217P01237500", 7_430, 0),
]


def read(text):
    return read_chain(text.encode(), "chain.csv")


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("text", [OLD, MIDDLE, NEW], ids=["old", "middle", "new"])
def test_every_layout_reads_the_same_however_it_is_saved(text, form):
    chain = read_chain(saved_as(form, text), "chain")
    assert chain.quotes == QUOTES
    assert (chain.symbol, chain.kind) == ("XYZ", "index")
    assert (str(chain.underlying_price), str(chain.as_of)) == ("1234.5678", "2021-03-05")


@pytest.mark.parametrize("text", [OLD, NEW], ids=["old", "new"])
def test_notes_below_the_table_are_passed_over(text):
    assert (
        read(f"{text}\nQuotes are delayed 15 minutes\nFor the desk, not clients\n").quotes == QUOTES
    )


@pytest.mark.parametrize("start", ["Fri Dec 17 2021,XYZ", "21 Dec 1237.50 (XYZ"])
def test_the_start_of_a_row_is_not_taken_for_a_note(start):
    with pytest.raises(FileError, match="row 6: the row ends after"):
        read(OLD + start)


def test_columns_are_found_by_their_headings():
    title = "XYZ (Xyz Corp),99.50,1\nMar 5 2021\n"
    row = "XYZ210319P00100000,0.60,0.50,XYZ210319C00100000,2.20,2.10"
    chain = read(f"{title}Puts,Ask,Bid,Calls,Ask.1,Bid.1\n{row}\n")
    assert chain.quotes == [("XYZ210319C00100000", 210, 220), ("XYZ210319P00100000", 50, 60)]
    assert (chain.kind, str(chain.underlying_price)) == ("equity", "99.50")


@pytest.mark.parametrize(
    "line",
    [
        "Date: March 5, 2021, 4:20 PM EST",
        "Fri Mar  5 16:20:00 EST 2021",
        "Date: Mar. 5th 2021 4:20\u202fPM",
        "Date: Friday, 5 March 2021 at 21:20 GMT",
        "Date: 5 de marzo de 2021, 16:20 GMT-5",
        "Date: 5. März 2021 um 16:20 GMT-5",
        "Date: 5 марта 2021 г. в 16:20",
        "Date: 2021年3月5日 GMT-5 16:20",
        "2021-03-05 16:20:00",
        "05-Mar-21",
        "3/5/2021 16:20",
        "05.03.2021",
    ],
)
def test_the_date_line_may_be_worded_in_many_ways(line):
    assert read(NEW.replace(DATE, line)).as_of == datetime.date(2021, 3, 5)


def test_rows_for_single_exchanges_give_way_to_the_composite_or_make_one_up():
    head = "\n".join(OLD.splitlines()[:3])

    def row(strike, venue, bid, ask):
        call, put = (f"(XYZ2119{letter}{strike}{venue})" for letter in "CO")
        return f"\n{call},0,0,{bid},{ask},0,0,{put},0,0,0,0,0,0"

    rows = [(10, "-E", 1, 4), (10, "", 2, 3), (20, "-E", 5, 9), (20, "-8", 6, 0), (20, "-A", 1, 8)]
    quotes = read(head + "".join(row(*one) for one in rows)).quotes
    assert quotes[::2] == [("XYZ210319C00010000", 200, 300), ("XYZ210319C00020000", 600, 800)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("71.2,", "n/a,", "row 6, column Bid of the calls: 'n/a' is not a number"),
        ("74.3,", "-74.3,", "row 6, column Bid of the puts: -74.3 is negative"),
        ("71.2,", "71.205,", "row 6, column Bid of the calls: 71.205 is not a whole number of"),
        ("71.2,", "71,2,", "row 6, column 17: there is a value under no heading"),
        ("74.3,0,0,0.2\n", "74.3,7", "row 6: the row ends after 14 of the 16 columns"),
        ("XYZ211217C", "XYZ211317C", "row 6, column Calls: 'XYZ211317C01237500' is not an option"),
        ("XYZ211217C", "XYZ211217P", "row 6, column Calls: 'XYZ211217P01237500' is a put"),
        ("XYZ211217C01237500", "XYZW210319C00200000", "row 6: XYZW210319C00200000 appears again"),
        ("Ask,Vol,IV,Strike", "Offer,Vol,IV,Strike", "row 4: the headings must have Calls and"),
        ("Last: 1234.5678", "Last: none", "row 2: the underlying's price: 'none' is not a number"),
        (DATE, "Date: soon", "row 2: no date follows the underlying's price"),
        (DATE, "01/02/2020", "row 3: the date is ambiguous; write it as YYYY-MM-DD"),
    ],
)
def test_a_fault_is_one_sentence_with_its_row(old, new, message):
    with pytest.raises(FileError) as refused:
        read(NEW.replace(old, new))
    assert str(refused.value).startswith(f"chain.csv, {message}")
    assert "\n" not in str(refused.value)


def test_rolling_forward_keeps_weekdays_and_leaves_a_present_file_alone():
    chain = read(NEW)
    rolled = rolled_forward(chain, datetime.date(2021, 3, 15))
    assert rolled.as_of == datetime.date(2021, 3, 19)
    assert rolled.quotes[0] == ("XYZW210402C00200000", 103_410, 103_600)
    assert rolled_forward(chain, chain.as_of) == chain


@pytest.mark.parametrize(
    ("name", "symbol", "kind", "price", "rows"),
    [
        ("spx_2018-10-15.csv", "SPX", "index", "2750.79", 7_171),
        ("aapl_2019-08-25.dat", "AAPL", "equity", "202.63", 699),
        ("spx_2020-03-22.dat", "SPX", "index", "2304.92", 9_500),
        ("spy_2025-09-25.csv", "SPY", "etp", "658.05", 1_858),
    ],
)
def test_real_files(name, symbol, kind, price, rows):
    chain = read_chain(real_chain(name), name)
    assert (chain.symbol, chain.kind, chain.underlying_price) == (symbol, kind, Decimal(price))
    assert chain.as_of.isoformat() in name
    assert len({quote.series for quote in chain.quotes}) == 2 * rows


@pytest.mark.parametrize(
    ("bid", "ask", "ticks"),
    [(295, 310, "standard"), (0, 33, "penny"), (295, 305, "penny"), (301, 305, "penny_all")],
)
def test_a_new_class_gets_the_widest_ticks_that_its_prices_are_on(bid, ask, ticks):
    quotes = [ChainQuote("A", bid, ask)] * 100 + [ChainQuote("B", 0, 301)]
    chain = Chain("A", "equity", Decimal(1), datetime.date(2027, 1, 4), quotes)
    assert chain.class_settings == {"kind": "equity", "ticks": ticks}
