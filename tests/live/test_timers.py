"""Celery wakes the book for drill-through. Without it, the book wakes itself, to the same end."""

import time

from tests.live.helpers import aim, events_of, health_of, response
from tests.support.clients import of_type
from tests.support.services import wait_for

PERIOD_MS = 200


def walk(server):
    """Rule 5.34(a)(4): with a buffer of 0.10, a buy walks up through offers, a step a period."""
    market, seller, buyer = (
        server.new_class(drill_period_ms=PERIOD_MS),
        server.user(),
        server.user(),
    )
    for price in ("1.00", "1.20", "1.30", "1.40"):
        seller.order(market.series[0], "sell", 10, price)
    entered_ms = buyer.order(market.series[0], "buy", 40, "1.40")[0]["at_ms"]
    wait_for(lambda: len(events_of(server, market.symbol, "trade")) == 4)
    trades = events_of(server, market.symbol, "trade")
    assert [(trade["at_ms"] - entered_ms, trade["price"]) for trade in trades] == [
        (0, "1.00"),
        (PERIOD_MS, "1.20"),
        (2 * PERIOD_MS, "1.30"),
        (3 * PERIOD_MS, "1.40"),
    ]
    # The book's figures are saved with its next heartbeat.
    done_ms = time.time() * 1000
    wait_for(lambda: health_of(server, market.symbol)["last_alive_ms"] > done_ms + 200)
    return health_of(server, market.symbol)["wakeups"]


def test_a_real_worker_walks_an_order_through_three_iterations(either_server):
    # A busy machine can make Celery miss its 50 ms, and then the book rightly goes first.
    wait_for(lambda: walk(either_server) == {"celery": 3, "book": 0}, timeout_s=90)


def test_with_the_worker_stopped_the_trades_are_the_same(scaled_server):
    scaled_server.kill("worker")
    try:
        wakeups = walk(scaled_server)
    finally:
        scaled_server.start("worker")
    assert wakeups["celery"] == 0 and wakeups["book"] > 0


def test_the_book_ends_an_auction_by_itself_and_tells_everyone(either_server):
    market = either_server.new_class(aim_period_ms=1_500)
    initiator, responder = either_server.user(), either_server.user()
    with responder.socket() as socket:
        auctions = socket.subscribe("auctions", market.symbol)["sub"]
        own = socket.subscribe("firm", market.symbol, efid=responder.efid)["sub"]
        initiator.send(market.symbol, aim(initiator.efid, market.series[0], 100, "1.10"))
        [notice] = socket.next(auctions)["data"]
        socket.events(response(responder.efid, notice, 100, "1.10"))
        [ended] = socket.next(auctions)["data"]
        [fill] = of_type(socket.until(own, lambda event: event["type"] == "trade"), "trade")
    assert (ended["reason"], ended["at_ms"]) == ("timer", notice["at_ms"] + 1_500)
    assert (fill["quantity"], fill["price"]) == (50, "1.10")
    wait_for(lambda: health_of(either_server, market.symbol)["auction_lateness_ms"]["count"] == 1)
