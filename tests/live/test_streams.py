"""Streams: a snapshot, then numbered updates, with nothing in them that is not the reader's."""

import asyncio
import json
import socket as sockets

from exchange import limits
from exchange.api.socket.output import Output
from tests.live import faulty
from tests.live.helpers import aim, response
from tests.support.clients import of_type, order
from tests.support.server import EXPIRY


def test_market_streams_follow_a_trade(either_server):
    market, seller, buyer = either_server.new_class(), either_server.user(), either_server.user()
    series = market.series[0]
    seller.order(series, "sell", 10, "1.00")
    with buyer.socket() as socket:
        top = socket.subscribe("top", market.symbol, expiry=str(EXPIRY))
        depth = socket.subscribe("depth", market.symbol, series=series)
        trades = socket.subscribe("trades", market.symbol)
        assert top["sub"] == f"top:{market.symbol}:{EXPIRY}"
        assert [row["series"] for row in top["data"]] == market.series
        assert (depth["data"]["asks"], trades["data"]) == ([["1.00", 10]], [])

        buyer.order(series, "buy", 4, "1.00")
        updates = [socket.next(snapshot["sub"]) for snapshot in (top, depth, trades)]
        assert [u["seq"] for u in updates] == [s["seq"] + 1 for s in (top, depth, trades)]
        [row], ladder, [trade] = (update["data"] for update in updates)
        assert (row["series"], row["ask_size"], row["last"], row["volume"]) == (
            series,
            6,
            "1.00",
            4,
        )
        assert ladder["asks"] == [["1.00", 6]]
        assert (trade["price"], trade["quantity"]) == ("1.00", 4)

        assert socket.next(top["sub"], "heartbeat")["seq"] == top["seq"] + 1
        late = socket.subscribe("trades", market.symbol, series=series)
        assert [one["trade_id"] for one in late["data"]] == [trade["trade_id"]]


def test_heartbeats_never_stop_however_busy_the_server(either_server):
    market, trader = either_server.new_class(), either_server.user()
    with trader.socket() as socket:
        sub = socket.subscribe("auctions", market.symbol)["sub"]
        for _ in range(3):
            socket.events(
                *(order(trader.efid, market.series[0], "buy", 1, "1.00") for _ in range(999))
            )
            socket.frames[sub].clear()
            assert socket.next(sub, "heartbeat")["seq"] == 0


def test_status_opening_and_top_follow_a_listing_and_an_opening(server):
    market = server.new_class(strikes=1, state="rth_queuing", opening_update_ms=20)
    trader, series, new = server.user(), market.series[0], market.series[0][:-8] + "00500000"
    with trader.socket() as socket:
        status, opening, top = (
            socket.subscribe(stream, market.symbol)["sub"]
            for stream in ("status", "opening", "top")
        )
        server.staff.send(market.symbol, {"type": "list_series", "series": [new]})
        relisted = socket.next(top, "snapshot")
        assert {row["series"] for row in relisted["data"]} == {*market.series, new}

        away = {"type": "away", "series": series, "bid": "0.90", "ask": "1.20"}
        server.staff.send(market.symbol, away)
        trader.order(series, "buy", 20, "1.10")
        trader.order(series, "sell", 10, "1.00")
        socket.until(opening, lambda event: event.get("price") == "1.10")
        server.staff.send(market.symbol, {"type": "session", "state": "rth"})
        [opened] = of_type(socket.until(opening, lambda e: e["type"] == "opened"), "opened")
        assert (opened["series"], opened["price"], opened["quantity"]) == (series, "1.10", 10)
        assert socket.until(status, lambda data: data["session"] == "rth")[-1]["open_count"] == 1


def test_a_floor_broker_sees_par_and_what_becomes_of_the_order_it_handles(server):
    market, trader, broker = server.new_class(), server.user(), server.user(broker=True)
    series = market.series[0]
    server.staff.send(market.symbol, {"type": "away", "series": series, "ask": "1.00"})
    with broker.socket() as socket:
        par = socket.subscribe("par", market.symbol)
        routed = trader.order(series, "sell", 5, par=True)[-1]
        [waiting] = socket.next(par["sub"])["data"]
        named = {"class": market.symbol, "efid": trader.efid, "id": routed["id"]}
        events = socket.events({"type": "par_book", "price": "0.95", **named})
        assert socket.next(par["sub"])["data"] == []
    assert (waiting["efid"], waiting["quantity"]) == (trader.efid, 5)
    assert of_type(events, "rested")[0]["price"] == "0.95"


def test_a_firm_resumes_with_exactly_the_updates_that_it_missed(either_server):
    market, firm, other = either_server.new_class(), either_server.user(), either_server.user()
    series = market.series[0]
    with firm.socket() as witness, firm.socket() as returning:
        sub = witness.subscribe("firm", market.symbol, efid=firm.efid)["sub"]
        firm.order(series, "sell", 10, "1.00")
        other.order(series, "buy", 1, "0.50")
        other.order(series, "buy", 3, "1.00")
        firm.order(series, "sell", 1, "2.00")
        live = [witness.next(sub) for _ in range(3)]
        assert [update["seq"] for update in live] == [1, 2, 3]

        reply = returning.subscribe("firm", market.symbol, efid=firm.efid, from_seq=1)
        assert (reply["type"], reply["seq"]) == ("resumed", 1)
        assert [returning.next(sub), returning.next(sub)] == live[1:]
        other.order(series, "buy", 1, "1.00")
        assert returning.next(sub)["seq"] == 4

        fresh = returning.subscribe("firm", market.symbol, efid=firm.efid, from_seq=99)
        assert (fresh["type"], fresh["seq"]) == ("snapshot", 4)
        assert [one["filled_quantity"] for one in fresh["data"]["orders"]] == [4, 0]


def test_nothing_of_another_firm_reaches_a_trader(server):
    maker, hider, broker = server.user("SECRETMM"), server.user("SECRETRS"), server.user("SECRETAG")
    watcher = server.user()
    market = server.new_class(
        overlays=["priority_customer", "dpm"],
        appointments=[{"efid": maker.efid, "role": "dpm"}],
        aim_period_ms=3_000,
    )
    symbol, series = market.symbol, market.series[0]
    with watcher.socket() as socket:
        heard = [socket.subscribe(s, symbol) for s in ("status", "top", "opening", "auctions")]
        heard.append(socket.subscribe("depth", symbol, series=series))
        heard.append(socket.subscribe("firm", symbol, efid=watcher.efid))
        tape = socket.subscribe("trades", symbol)["sub"]
        appointments = [{"efid": maker.efid, "role": "dpm"}, {"efid": hider.efid, "role": "mm"}]
        server.staff.send(symbol, {"type": "configure", "appointments": appointments})
        quotes = [{"series": series, "bid": "1.00", "bid_size": 9, "ask": "1.20", "ask_size": 9}]
        maker.send(symbol, {"type": "quote", "id": "SECRETQ", "efid": maker.efid, "quotes": quotes})
        hider.order(series, "sell", 7777, "1.20", id="SECRET1", display_quantity=5, capacity="C")
        taken = socket.events(order(watcher.efid, series, "buy", 20, "1.20"))
        started = broker.send(symbol, aim(broker.efid, series, 100, "1.10"))
        [notice] = of_type(started, "auction_started")
        hider.send(symbol, response(hider.efid, notice, 4321, "1.05") | {"id": "SECRET2"})
        # A bid above the stop ends the auction, so this answer holds other firms' trades.
        ended = socket.events(order(watcher.efid, series, "buy", 1, "1.15"))
        prints = socket.until(tape, lambda trade: trade["price"] == "1.05")
        for snapshot in list(heard):
            while heard[-1]["type"] != "heartbeat" or heard[-1]["sub"] != snapshot["sub"]:
                heard.append(socket.next(snapshot["sub"], "update", "snapshot", "heartbeat"))
        heard += [frame for frames in socket.frames.values() for frame in frames]

    assert [trade["quantity"] for trade in of_type(taken, "trade")] == [5, 9, 6]
    assert [event["type"] for event in ended] == ["auction_ended", "accepted", "rested"]
    assert {trade["reason"] for trade in prints} == {"book", "auction"}
    everything = json.dumps([heard, taken, ended, prints])
    for secret in ("SECRET", "appointments", '"cap"', "reserve", ": 7777", ": 4321", "_capacity"):
        assert secret not in everything


def test_lost_updates_are_made_good(own_server):
    market, firm = own_server.new_class(symbol=faulty.LOSSY_CLASS), own_server.user()
    series = market.series[0]
    with firm.socket() as socket:
        own = socket.subscribe("firm", market.symbol, efid=firm.efid)["sub"]
        depth = socket.subscribe("depth", market.symbol, series=series)
        kinds = []
        for size in (1, 2, 3):
            firm.order(series, "buy", 1, "1.00")
            frame = socket.next(depth["sub"])
            assert frame["data"]["bids"] == [["1.00", size]]
            kinds.append(frame["type"])
        assert kinds == ["update", "update", "snapshot"]
        for _ in range(4):
            firm.order(series, "buy", 1, "1.00")
        updates = [socket.next(own) for _ in range(7)]
    assert [(u["type"], u["seq"]) for u in updates] == [("update", n) for n in range(1, 8)]


def test_a_client_that_reads_nothing_is_given_up_but_an_idle_one_is_not(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STALL_SECONDS", 0.01)

    async def is_given_up(frames):
        output = Output(lambda text: asyncio.Event().wait())
        for frame in frames:
            output.push(frame)
        tasks = [asyncio.create_task(job) for job in (output.until_stalled(), output.run())]
        for _ in range(10):
            await asyncio.sleep(0.01)
        return tasks[0].done()

    assert asyncio.run(is_given_up([b"{}"]))
    assert not asyncio.run(is_given_up([]))


def test_a_stalled_reader_delays_nobody_and_comes_back_to_a_snapshot(own_server):
    market, trader = own_server.new_class(strikes=400), own_server.user()
    narrow = sockets.socket()
    narrow.setsockopt(sockets.SOL_SOCKET, sockets.SO_RCVBUF, 32_768)
    narrow.connect(("127.0.0.1", own_server.port))
    with trader.socket(sock=narrow, max_queue=1) as stalled, trader.socket() as reading:
        first = stalled.subscribe("top", market.symbol)
        watched = reading.subscribe("top", market.symbol, series=market.series[0])["sub"]
        # Each of these changes 800 rows: in all, more than the network will hold.
        for kind in ("halt", "compel_open") * 7:
            own_server.staff.send(market.symbol, {"type": kind})
            assert reading.next(watched)["data"][0]["halted"] == (kind == "halt")
        frames = [stalled.next(first["sub"])]
        while frames[-1]["seq"] < first["seq"] + 14:
            frames.append(stalled.next(first["sub"]))
    assert len(frames) < 14 and frames[-1]["type"] == "snapshot"
    assert {row["state"] for row in frames[-1]["data"]} == {"open"}
