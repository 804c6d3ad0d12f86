"""What every release has stored still opens, whole. ``make.py`` says what is in it."""

import gzip
import json
from pathlib import Path

import pytest

from tests.stored.make import CALL
from tests.support.clients import User, of_type
from tests.support.server import Server

FORMATS = sorted(Path(__file__).parent.glob("format_*"))


def copy_data_directory(server, stored):
    (server.directory / "data").mkdir()
    database = gzip.decompress((stored / "strikebook.sqlite3.gz").read_bytes())
    (server.directory / "data" / "strikebook.sqlite3").write_bytes(database)


def restore_backup(server, stored):
    server.manage("restore", stored / "backup.zip", check=True)


def test_the_first_format_is_kept():
    assert FORMATS[0].name == "format_1"


@pytest.mark.parametrize("stored", FORMATS, ids=lambda path: path.name)
@pytest.mark.parametrize("install", [copy_data_directory, restore_backup])
def test_it_opens_and_trades_on(tmp_path, stored, install):
    server = Server(tmp_path)
    install(server, stored)
    tokens = json.loads((stored / "tokens.json").read_text())
    seller, buyer, staff = (
        User(server, name, efids, tokens[name])
        for name, efids in (("sell", ["SELL"]), ("buy", ["BUY"]), ("staff", []))
    )
    with server:
        assert server.manage("verify_journal").returncode == 0
        assert staff.http.get("/api/v1/classes/OLD/").json()["algorithm"] == "pro_rata"
        # The Customer's 5 went first, and then 3 of the reserve order's 10 on display.
        fills = [(fill["id"], fill["quantity"]) for fill in seller.listed("fills")]
        assert fills == [("customer", 5), ("reserve", 3)]
        assert [(p["series"], p["quantity"]) for p in seller.listed("positions")] == [(CALL, -8)]
        assert len(buyer.listed("auctions")) == 1
        assert [order["id"] for order in buyer.listed("orders", status="open")] == ["stop"]
        [risk] = buyer.http.get("/api/v1/classes/OLD/risk/").json()["results"]
        assert [limit["limit"] for limit in risk["limits"]] == [1000]

        events = staff.send("OLD", {"type": "compel_open"}, {"type": "show", "series": CALL})
        [book] = of_type(events, "book")
        assert [entry["id"] for entry in book["asks"]] == ["reserve", "later"]
        trades = of_type(buyer.order(CALL, "buy", 40, "1.00", tif="ioc"), "trade")
        assert sum(trade["quantity"] for trade in trades) == 27 + 4
