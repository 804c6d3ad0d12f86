"""Several book processes: spreading, takeover and fencing."""

import signal
from collections import Counter

import pytest

from tests.live.helpers import book_of, commands_of, health_of, queue
from tests.support.clients import order
from tests.support.server import Server
from tests.support.services import wait_for


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("cluster"), "scaled")
    server.commands = {
        "web": server.commands["web"],
        "a": ["run_book"],
        "b": ["run_book", "--standby"],
    }
    with server:
        yield server


def assemble(server):
    """Have every process running, and known to the others."""
    server.start()
    expected = {process.pid for name, process in server.processes.items() if name != "web"}
    processes = "from exchange.live import health; health.processes()"
    wait_for(lambda: {pid(p["name"]) for p in server.shell(processes) if p["alive"]} == expected)


def pid(process_name):
    return int(process_name.split(":")[1])


def owner(server, market):
    book = health_of(server, market.symbol)
    names = {process.pid: name for name, process in server.processes.items()}
    return book["alive"] and names.get(pid(book["owner"]))


def until_answered(socket, command):
    """What a client does with an unknown outcome: it sends the command again."""
    return wait_for(lambda: socket.request(command).get("events"))


def test_a_standby_takes_over_a_dead_book_and_streams_carry_on(cluster):
    assemble(cluster)
    market, seller, buyer = cluster.new_class(), cluster.user(), cluster.user()
    series = market.series[0]
    assert wait_for(lambda: owner(cluster, market)) == "a"
    with seller.socket() as watching, buyer.socket() as socket:
        own = watching.subscribe("firm", market.symbol, efid=seller.efid)["sub"]
        depth = watching.subscribe("depth", market.symbol, series=series)["sub"]
        seller.order(series, "sell", 10, "1.00")
        cluster.kill("a")
        until_answered(socket, order(buyer.efid, series, "buy", 4, "1.00"))
        updates = [watching.next(own), watching.next(own)]
        watching.until(depth, lambda data: data["asks"] == [["1.00", 6]])
    assert [(update["type"], update["seq"]) for update in updates] == [("update", 1), ("update", 2)]
    assert wait_for(lambda: owner(cluster, market)) == "b"
    assert commands_of(cluster, market.symbol, "recover") == []


def test_a_frozen_book_that_wakes_after_its_successor_writes_nothing(cluster):
    assemble(cluster)
    market, trader = cluster.new_class(), cluster.user()
    series, frozen = market.series[0], wait_for(lambda: owner(cluster, market))
    stranded = order(trader.efid, series, "buy", 1, "1.00")
    with trader.socket() as socket:
        socket.events(order(trader.efid, series, "buy", 2, "1.00"))
        cluster.processes[frozen].send_signal(signal.SIGSTOP)
        try:
            # This waits, unread, in the frozen process, while its successor never hears of it.
            assert socket.request(stranded)["code"] == "unavailable"
            assert wait_for(lambda: owner(cluster, market)) != frozen
        finally:
            cluster.processes[frozen].send_signal(signal.SIGCONT)
        wait_for(lambda: f"class={market.symbol} seq=5 stopped, and" in cluster.log(frozen))
        until_answered(socket, order(trader.efid, series, "buy", 3, "1.00"))
    assert [one["quantity"] for one in commands_of(cluster, market.symbol, "order")] == [2, 3]


def test_classes_spread_to_a_new_process_and_leave_one_that_stops_without_a_refusal(cluster):
    assemble(cluster)
    markets, trader = [cluster.new_class() for _ in range(4)], cluster.user()
    cluster.spawn("c", "run_book")
    assemble(cluster)

    def is_even():
        books = cluster.shell("from exchange.live import health; health.books()")
        loads = Counter(book["owner"] and pid(book["owner"]) for book in books)
        on_a, on_c = (loads[cluster.processes[name].pid] for name in "ac")
        return all(book["alive"] for book in books) and on_c > 0 and abs(on_a - on_c) <= 1

    wait_for(is_even)
    market = next((one for one in markets if owner(cluster, one) == "c"), markets[0])
    leaving = owner(cluster, market)
    bids = [order(trader.efid, market.series[0], "buy", n, "1.00") for n in range(1, 301)]
    with trader.socket() as socket:
        for number, bid in enumerate(bids):
            if number == 20:
                cluster.processes[leaving].terminate()
            assert socket.events(bid)[0]["type"] == "accepted"
    assert cluster.stop(leaving) == [0]
    assert queue(book_of(cluster, market)["bids"]) == [
        (trader.efid, "1.00", n) for n in range(1, 301)
    ]
