"""The time to restart a killed book, with ten times the journal.

On PostgreSQL and Redis. A trading day is orders and cancels over a book of constant size. The book
process is killed at the end of the first day, and again at the end of the tenth. The time runs from
starting a new process until it has recovered, committed and logged that it is running; it must then
take an order. The work is one restart in both cases, so the figure is the plain ratio of the times,
each the median of three.

Left out: a standby, which has Python and Django loaded already; that is much of this time. A longer
single day, which does cost more, since a book remembers the day's client ids. The time also varies
with how long ago the last snapshot happened to be taken.
"""

import re
import statistics
import time

from benchmarks.figures import Figure
from benchmarks.live_client import TIMEOUT_S, flat_out
from benchmarks.live_flow import (
    FRAME,
    Flow,
    check_answered,
    connect,
    scaled_exchange,
    wait_for_records,
)
from tests.support.server import Server
from tests.support.services import wait_for

RESTARTS = 3
NEW_DAY = (
    {"type": "session", "state": "closed"},
    {"type": "session", "state": "rth"},
    {"type": "compel_open"},
)


def run(quick: bool) -> list[Figure]:
    frames_a_day = 60 if quick else 600
    times_s = []
    with scaled_exchange() as server:
        flow = Flow(server)
        for days in (1, 9):
            with connect(server) as client:
                for _ in range(days):
                    server.staff.send(flow.symbol, *NEW_DAY)
                    flow.forget_orders()
                    flat_out(client, flow.mixed_frames(frames_a_day), check_answered)
            wait_for_records(server, flow.symbol)
            times_s.append(statistics.median(_restart_s(server, flow) for _ in range(RESTARTS)))
    commands = frames_a_day * FRAME
    detail = f"{times_s[1]:.2f} s after {10 * commands:,} commands, "
    detail += f"{times_s[0]:.2f} s after {commands:,}"
    name = "Ten times the journal: time to restart"
    return [Figure(name, times_s[1] / times_s[0], detail=detail, at_most=1.5)]


def _restart_s(server: Server, flow: Flow) -> float:
    def starts() -> int:
        return len(re.findall(rf"class={flow.symbol} seq=\d+ running", server.log("book")))

    server.kill("book")
    before, started = starts(), time.perf_counter()
    server.spawn("book")
    while starts() == before:
        if time.perf_counter() - started > TIMEOUT_S:
            raise TimeoutError(f"the book did not restart:\n{server.log('book')}")
        time.sleep(0.01)
    restart_s = time.perf_counter() - started
    # The web process may send the first try to the old book.
    order = flow.order()
    trader = server.user(order["efid"]).http
    wait_for(lambda: trader.post("/api/v1/orders/", json=order).is_success, what="an order")
    return restart_s
