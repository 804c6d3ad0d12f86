"""Answers a class's AIM and SAM auctions for half their size, a cent better than the stop.

Usage: STRIKEBOOK_TOKEN=... python auction_responder.py ws://127.0.0.1:8000/ws/v1/ CLASS EFID
"""

import json
import os
import sys
from decimal import Decimal

from websockets.sync.client import connect

IMPROVEMENT = Decimal("0.01")


def response(auction: dict, efid: str) -> dict | None:
    """None if the price would be past the midpoint of the NBBO that the auction started with."""
    if not (auction.get("nbb") and auction.get("nbo")):
        return None
    bid, ask = Decimal(auction["nbb"]), Decimal(auction["nbo"])
    # A class may keep an AIM's stop hidden. It is never worse than the NBBO.
    if auction["side"] == "buy":
        side, price = "sell", Decimal(auction["price"] or ask) - IMPROVEMENT
        edge = price - (bid + ask) / 2
    else:
        side, price = "buy", Decimal(auction["price"] or bid) + IMPROVEMENT
        edge = (bid + ask) / 2 - price
    if edge < 0:
        return None
    return {
        "type": "respond",
        # One id for each auction, so that sending it twice cannot answer twice.
        "id": f"auction-{auction['auction_id']}",
        "efid": efid,
        "capacity": "F",
        "series": auction["series"],
        "auction_id": auction["auction_id"],
        "side": side,
        "quantity": max(auction["quantity"] // 2, 1),
        "price": str(price),
    }


def main(url: str, symbol: str, efid: str) -> None:
    headers = {"Authorization": f"Bearer {os.environ['STRIKEBOOK_TOKEN']}"}
    with connect(url, additional_headers=headers, max_size=None) as socket:
        subscribe = {"type": "subscribe", "class": symbol}
        socket.send(json.dumps(subscribe | {"stream": "firm", "efid": efid}))
        socket.send(json.dumps(subscribe | {"stream": "auctions"}))
        for frame in map(json.loads, socket):
            if frame["type"] == "error":
                sys.exit(frame["message"])
            if frame["type"] == "snapshot" and frame["stream"] == "auctions":
                print(f"watching {symbol}", flush=True)
            elif frame["type"] != "update":
                continue
            for event in frame["data"]:
                if event["type"] == "auction_started" and (command := response(event, efid)):
                    socket.send(json.dumps(command))
                elif event["type"] == "trade" and event.get("auction_id"):
                    won = "won auction {auction_id}: {side} {quantity} {series} at {price}"
                    print(won.format(**event), flush=True)
                elif event["type"] == "rejected":
                    print(event["message"], flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 4 else sys.exit(__doc__)
