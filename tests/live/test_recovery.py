"""Crashes, outages and failures, in both deployments. Nothing acknowledged is lost or doubled."""

import contextlib
import signal
import time

from tests.live import faulty
from tests.live.helpers import (
    aim,
    book_of,
    book_process,
    commands_of,
    events_of,
    health_of,
    queue,
    response,
)
from tests.support.clients import of_type, order
from tests.support.services import wait_for


def records_of(user, market):
    return [
        user.listed(name, **{"class": market.symbol}) for name in ("orders", "fills", "positions")
    ]


def start_auction(server):
    market = server.new_class(aim_period_ms=3_000)
    initiator, responder = server.user(), server.user()
    events = initiator.send(market.symbol, aim(initiator.efid, market.series[0], 100, "1.10"))
    [notice] = of_type(events, "auction_started")
    responder.send(market.symbol, response(responder.efid, notice, 100, "1.10"))
    return market, initiator, responder


def told(user, market, kind, count):
    """The firm's events of one kind, as it hears them on resuming its stream from the start."""
    with user.socket() as socket:
        sub, events = socket.subscribe("firm", market.symbol, efid=user.efid, from_seq=0)["sub"], []
        while len(of_type(events, kind)) < count:
            events += socket.next(sub)["data"]
    return of_type(events, kind)


def test_after_kill_9_all_is_as_it_was(own_server):
    server = own_server
    market, first, second, buyer = server.new_class(), server.user(), server.user(), server.user()
    series = market.series[0]
    first.order(series, "sell", 10, "1.00")
    # Enough for a snapshot, so that the restart is one snapshot and then a replay.
    for _ in range(10):
        server.staff.send(market.symbol, *[{"type": "tick"}] * 5_000)
    wait_for(
        lambda: server.shell("models.Snapshot.objects.filter(symbol=s).count()", s=market.symbol)
    )
    second.order(series, "sell", 20, "1.00")
    buyer.order(series, "buy", 4, "1.00")
    guarded = second.socket()
    guarded.request({"type": "cancel_on_disconnect", "enabled": True})
    guarded.events(order(second.efid, market.series[1], "sell", 1, "2.00"))
    before = [records_of(user, market) for user in (first, buyer)]
    auction, initiator, responder = start_auction(server)

    server.kill()
    server.shell(
        "configuration.update_class(s, {'max_order_size': 77}, wait=False); 0", s=market.symbol
    )
    server.start()

    assert (
        health_of(server, market.symbol)["seq"]
        - wait_for(lambda: health_of(server, market.symbol)["snapshot_seq"])
        > 0
    )
    book = book_of(server, market)
    assert book["state"] == "open"
    assert queue(book["asks"]) == [(first.efid, "1.00", 6), (second.efid, "1.00", 20)]
    assert [records_of(user, market) for user in (first, buyer)] == before
    assert before[1][2][0]["quantity"] == 4

    # The firm's stream numbers run on: its order was 1, and its first fill 2.
    with first.socket() as socket:
        sub = socket.subscribe("firm", market.symbol, efid=first.efid, from_seq=2)["sub"]
        buyer.order(series, "buy", 7, "1.00")
        update = socket.next(sub)
    assert (update["seq"], update["data"][0]["quantity"]) == (3, 6)

    # The change that was saved while it was down has reached the book, once.
    assert buyer.order(series, "buy", 78, "0.50")[0]["type"] == "rejected"
    later = server.shell("[e.command for e in journal.entries(s, 50_000)]", s=market.symbol)
    assert [change["max_order_size"] for change in of_type(later, "configure")] == [77]

    # The auction ran to its end, whole.
    assert [trade["quantity"] for trade in told(responder, auction, "trade", 1)] == [50]
    bought = [t for t in told(initiator, auction, "trade", 3) if t["side"] == "buy"]
    assert sum(trade["quantity"] for trade in bought) == 100

    # The socket died with its process, which never got to cancel for it.
    wait_for(lambda: book_of(server, market, market.series[1])["asks"] == [])
    guarded.close()


def test_after_an_outage_the_class_is_halted_without_quotes_or_auctions(own_server):
    server, maker = own_server, own_server.user()
    market = server.new_class(appointments=[{"efid": maker.efid, "role": "mm"}])
    quotes = [{"series": market.series[0], "bid": "1.00", "bid_size": 5}]
    maker.send(market.symbol, {"type": "quote", "id": "q", "efid": maker.efid, "quotes": quotes})
    maker.order(market.series[0], "buy", 3, "0.90")
    auction, initiator, responder = start_auction(server)

    server.kill(book_process(server))
    if server.deployment == "scaled":
        assert server.anonymous.get("/healthz").status_code == 503
    server.env["STRIKEBOOK_OUTAGE_MS"] = "1500"
    time.sleep(1.5)  # This is the outage.
    server.start()

    book = book_of(server, market)
    assert (book["state"], queue(book["bids"])) == ("queuing", [(maker.efid, "0.90", 3)])
    assert events_of(server, auction.symbol, "trade") == []
    assert [event["code"] for event in told(responder, auction, "canceled", 1)] == ["outage"]
    assert [event["code"] for event in told(initiator, auction, "canceled", 2)] == ["outage"] * 2

    # Being frozen for as long is an outage too.
    server.staff.send(market.symbol, {"type": "compel_open"})
    process = server.processes[book_process(server)]
    process.send_signal(signal.SIGSTOP)
    time.sleep(2)
    process.send_signal(signal.SIGCONT)
    assert book_of(server, market)["state"] == "queuing"

    # A clean stop leaves a snapshot of the very end.
    assert server.stop(book_process(server)) == [0]
    newest = "models.Snapshot.objects.filter(symbol=s).latest('seq').seq - journal.last_seq(s)"
    assert server.shell(newest, s=market.symbol) == 0


def test_when_a_later_release_replays_differently_the_record_stands(own_server):
    server = own_server
    market, seller, buyer = (
        server.new_class(symbol=faulty.CHANGED_CLASS),
        server.user(),
        server.user(),
    )
    seller.order(market.series[0], "sell", 10, "1.00")
    buyer.order(market.series[0], "buy", 4, "1.00")

    server.kill(book_process(server))
    server.env["LATER_RELEASE"] = "1"
    server.start()

    book = book_of(server, market)
    assert (book["state"], queue(book["asks"])) == ("queuing", [(seller.efid, "1.00", 6)])
    assert [fill["quantity"] for fill in buyer.listed("fills")] == [4]
    assert f"class={market.symbol} seq=5 entry 6 now gives other events" in server.log()
    server.staff.send(market.symbol, {"type": "compel_open"})
    assert book_of(server, market)["state"] == "open"


@contextlib.contextmanager
def failing_commits(server, symbol):
    table = "exchange_journalblock"
    if server.deployment == "scaled":
        start = (
            f"ALTER TABLE {table} ADD CONSTRAINT full_disk CHECK (symbol <> '{symbol}') NOT VALID"
        )
        end = f"ALTER TABLE {table} DROP CONSTRAINT full_disk"
    else:
        start = (
            f"CREATE TRIGGER full_disk BEFORE INSERT ON {table} WHEN NEW.symbol = '{symbol}' "
            "BEGIN SELECT RAISE(ABORT, 'full disk'); END"
        )
        end = "DROP TRIGGER full_disk"
    server.shell("connection.cursor().execute(sql); 0", sql=start)
    try:
        yield
    finally:
        server.shell("connection.cursor().execute(sql); 0", sql=end)


def test_a_failed_commit_is_never_acknowledged_or_published(own_server):
    server = own_server
    market, bystander = server.new_class(), server.new_class()
    seller, buyer = server.user(), server.user()
    seller.order(market.series[0], "sell", 10, "1.00")
    buy = order(buyer.efid, market.series[0], "buy", 4, "1.00")
    with buyer.socket() as socket, seller.socket() as watching:
        own = watching.subscribe("firm", market.symbol, efid=seller.efid)
        with failing_commits(server, market.symbol):
            assert socket.request(buy)["code"] == "unavailable"
            assert buyer.order(bystander.series[0], "buy", 1, "1.00")[0]["type"] == "accepted"
            assert "full" in wait_for(lambda: health_of(server, market.symbol)["error"])
        assert [event["type"] for event in socket.events(buy)] == ["accepted", "trade"]
        update = watching.next(own["sub"])
    assert (update["seq"], update["data"][0]["trade_id"]) == (own["seq"] + 1, 1)
    assert queue(book_of(server, market)["asks"]) == [(seller.efid, "1.00", 6)]
    assert [one["id"] for one in commands_of(server, market.symbol, "order")].count(buy["id"]) == 1


def test_an_order_whose_answer_was_lost_can_be_sent_again(own_server):
    market, trader = own_server.new_class(), own_server.user()
    bid = order(trader.efid, market.series[0], "buy", 1, "1.00", id=faulty.UNANSWERED_ID)
    with trader.socket() as socket:
        lost = socket.request(bid)
        assert (lost["code"], "was lost" in lost["message"]) == ("unavailable", True)
        assert [event["type"] for event in socket.events(bid)] == ["order_state"]


def test_a_command_that_raises_is_set_aside_and_its_neighbours_stand(own_server):
    market, trader = own_server.new_class(), own_server.user()
    series = market.series[0]
    with trader.socket() as socket:
        depth = socket.subscribe("depth", market.symbol, series=series)["sub"]
        events = socket.events(
            order(trader.efid, series, "buy", 1, "1.00"),
            order(trader.efid, series, "buy", 2, "1.00", id=faulty.POISON_ID),
            order(trader.efid, series, "buy", 4, "1.00"),
        )
        assert socket.next(depth)["data"]["bids"] == [["1.00", 5]]
    [rejected] = of_type(events, "rejected")
    assert (rejected["id"], rejected["code"]) == (faulty.POISON_ID, "internal_error")
    assert [one["quantity"] for one in commands_of(own_server, market.symbol, "order")] == [1, 4]


def test_a_timer_that_raises_halts_its_series_and_no_other(own_server):
    server = own_server
    market, seller = server.new_class(drill_period_ms=50), server.user()
    doomed = server.user(faulty.DOOMED_EFID)
    seller.order(market.series[0], "sell", 1, "1.00")
    seller.order(market.series[0], "sell", 1, "1.20")
    doomed.order(market.series[0], "buy", 5, "1.40", id="walker")

    [halt] = wait_for(lambda: events_of(server, market.symbol, "halted"))
    assert (halt["series"], halt["reason"]) == (market.series[0], "fault")
    assert [trade["price"] for trade in events_of(server, market.symbol, "trade")] == ["1.00"]
    assert queue(book_of(server, market)["bids"]) == [(doomed.efid, "1.40", 4)]
    assert book_of(server, market, market.series[1])["state"] == "open"
