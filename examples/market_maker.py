"""Quotes a class's first expiry around the away market, and leans against its position.

Usage: STRIKEBOOK_TOKEN=... python market_maker.py ws://127.0.0.1:8000/ws/v1/ CLASS EFID
"""

import json
import math
import os
import sys
from collections import Counter

from websockets.sync.client import connect

SIZE, EDGE_CENTS = 10, 2
TICKS = {"standard": (5, 10), "penny": (1, 5), "penny_all": (1, 1)}  # below 3.00, and from there


def quote(top: dict, position: int, ticks: tuple[int, int]) -> dict:
    entry = {"series": top["series"]}  # with no sides, this pulls the quote
    if top["away_bid"] and top["away_ask"]:
        value = round(50 * (float(top["away_bid"]) + float(top["away_ask"])) - position / SIZE, 1)
        for side, outward, sign in (("bid", math.floor, -1), ("ask", math.ceil, 1)):
            cents = value + sign * EDGE_CENTS
            tick = ticks[cents >= 300]
            if (cents := outward(cents / tick) * tick) > 0:
                entry |= {side: f"{cents / 100:.2f}", f"{side}_size": SIZE}
    return entry


def main(url: str, symbol: str, efid: str) -> None:
    headers = {"Authorization": f"Bearer {os.environ['STRIKEBOOK_TOKEN']}"}
    tops, sent, positions = dict[str, dict](), dict[str, dict](), Counter[str]()
    with connect(url, additional_headers=headers, max_size=None) as socket:

        def send(kind: str, **fields: object) -> None:
            socket.send(json.dumps({"type": kind, **fields}))

        send("cancel_on_disconnect", enabled=True)
        send("subscribe", stream="firm", efid=efid, **{"class": symbol})
        send("subscribe", stream="status", **{"class": symbol})
        for frame in map(json.loads, socket):
            match frame:
                case {"type": "error", "message": message}:
                    sys.exit(message)
                case {"type": "answer", "events": [{"type": "rejected", "message": message}]}:
                    print(message, flush=True)
                case {"stream": "status", "data": {"expiries": [first, *_], "settings": settings}}:
                    ticks, sent = TICKS[settings["ticks"]], {}  # a close or an outage pulls quotes
                    send("subscribe", stream="top", expiry=first, **{"class": symbol})
                case {"stream": "top", "data": rows}:
                    tops |= {top["series"]: top for top in rows}
                case {"stream": "firm", "type": "update", "data": events}:
                    for fill in (event for event in events if event["type"] == "trade"):
                        print("{side} {quantity} {series} at {price}".format(**fill), flush=True)
                        bought = fill["quantity"] if fill["side"] == "buy" else -fill["quantity"]
                        positions[fill["series"]] += bought
                        sent.pop(fill["series"], None)
            wanted = (quote(top, positions[series], ticks) for series, top in tops.items())
            if changed := [entry for entry in wanted if sent.get(entry["series"]) != entry][:1000]:
                sent |= {entry["series"]: entry for entry in changed}
                send("quote", id="mm", efid=efid, quotes=changed)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 4 else sys.exit(__doc__)
