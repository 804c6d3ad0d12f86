"""Stores a small exchange for later releases to open: ``python -m tests.stored.make format_2``.

Run it once for each new stored format, and never again for one that has been released.
"""

import gzip
import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.support.server import Server
from tests.support.services import wait_for

CALL, PUT = "OLD991218C00100000", "OLD991218P00100000"


def trade(server):
    """Part of this lies before a snapshot, and the rest only in the journal after it."""
    settings = {"algorithm": "pro_rata", "overlays": ["priority_customer"]}
    appointments = [{"efid": "MAKER", "role": "dpm"}]
    server.new_class(1, "closed", "OLD", appointments=appointments, **settings)
    opening = [{"type": "session", "state": "rth"}, {"type": "compel_open"}]
    server.staff.send("OLD", {"type": "list_series", "series": [CALL, PUT]}, *opening)
    seller, buyer, maker = (
        server.user(efid, name=efid.lower()) for efid in ("SELL", "BUY", "MAKER")
    )

    seller.order(CALL, "sell", 30, "1.00", id="reserve", display_quantity=10, tif="gtc")
    seller.order(CALL, "sell", 5, "1.00", id="customer", capacity="C")
    buyer.order(CALL, "buy", 8, "1.00", id="taker")
    buyer.order(CALL, "buy", 2, "1.05", id="stop", stop_price="1.05")
    limits = [{"measure": "contracts", "limit": 1000, "interval_ms": 60_000}]
    buyer.send("OLD", {"type": "risk_limits", "efid": "BUY", "limits": limits})
    quote = {"series": PUT, "bid": "2.00", "bid_size": 10, "ask": "2.20", "ask_size": 10}
    maker.send("OLD", {"type": "quote", "id": "q", "efid": "MAKER", "quotes": [quote]})
    server.stop()
    server.start()

    seller.order(CALL, "sell", 4, "1.00", id="later")
    pair = {"id": "agency", "efid": "BUY", "capacity": "C", "series": PUT, "side": "buy"}
    contra = {"id": "contra", "efid": "BUY", "capacity": "F"}
    terms = {"quantity": 50, "mechanism": "aim", "price": "2.10", "contra": contra}
    buyer.send("OLD", {"type": "cross", **pair, **terms})
    wait_for(lambda: len(buyer.listed("fills")) == 4)
    return {user.username: user.token for user in (seller, buyer, server.staff)}


if __name__ == "__main__":
    folder = Path(__file__).with_name(sys.argv[1])
    folder.mkdir()
    with tempfile.TemporaryDirectory() as directory, Server(directory) as server:
        tokens = trade(server)
        tokens["staff"] = tokens.pop(server.staff.username)
        server.manage("backup", folder / "backup.zip", check=True)
        server.kill()
        database = Path(directory, "data", "strikebook.sqlite3")
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        (folder / "strikebook.sqlite3.gz").write_bytes(gzip.compress(database.read_bytes()))
    (folder / "tokens.json").write_text(json.dumps(tokens, indent=2) + "\n")
