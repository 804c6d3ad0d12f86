"""How late drill-through iterations and auction ends come, at half of peak load.

On PostgreSQL and Redis, with a Celery worker. Peak load is first measured as the commands a second
that one socket gets through: orders and cancels in frames of 50. Another class then takes half
that, at a fixed rate. In it, five market orders drill through without end, a step every 97 ms, and
a 100 ms AIM auction starts every 23 ms. The odd periods keep the timers out of step with the load.

Lateness is from the deadline until the firm's own socket has the event, so it includes the commit,
the channel layer and the web process. The detail also gives the book's own figure, which stops at
the commit and covers its last 1,000 deadlines.

Left out: a network, and clocks that differ between machines. Under this load most deadlines are met
by the next command rather than by Celery's wake-up. The client shares the machine.
"""

import json
import re
import time
from typing import Any

from benchmarks.figures import Figure
from benchmarks.live_client import Client, at_rate, flat_out, on_schedule, packed, percentile
from benchmarks.live_flow import (
    FRAME,
    Flow,
    check_answered,
    connect,
    scaled_exchange,
    wait_for_records,
)
from tests.support.server import Server

DRILLS = 5
DRILL_PERIOD_MS = 97
AUCTION_GAP_MS = 23
FIRM = "TIMED"


def run(quick: bool) -> list[Figure]:
    frames, seconds = (300, 3) if quick else (2_000, 15)
    with scaled_exchange() as server, connect(server) as load:
        first = Flow(server)
        flat_out(load, first.mixed_frames(50), check_answered)
        peak = frames / flat_out(load, first.mixed_frames(frames), check_answered)
        wait_for_records(server, first.symbol)

        flow = Flow(server, drill_period_ms=DRILL_PERIOD_MS)
        drilled = [flow.series.pop() for _ in range(DRILLS)]
        auctioned = flow.series.pop()
        sends = at_rate(load, flow.mixed_frames(int(seconds * peak / 2)), peak / 2)
        token = server.user(FIRM).token
        with Client(server.socket_url, token) as firm, Client(server.socket_url, token) as stream:
            for n, series in enumerate(drilled):
                sends.append((n * DRILL_PERIOD_MS / DRILLS / 1000, firm, _drill(series)))
            for n in range(seconds * 1000 // AUCTION_GAP_MS - 5):
                sends.append((n * AUCTION_GAP_MS / 1000, firm, _auction(auctioned, n)))
            stream.request(
                {"type": "subscribe", "stream": "firm", "class": flow.symbol, "efid": FIRM}
            )
            drill_ms, auction_ms = _lateness_ms(sorted(sends, key=lambda send: send[0]), stream)
        load_text = f"at {peak * FRAME / 2:,.0f} commands/s"
        return [
            _figure("drill-through iterations", drill_ms, load_text, _own(server, flow, "timer")),
            _figure("auction ends", auction_ms, load_text, _own(server, flow, "auction")),
        ]


def _lateness_ms(
    sends: list[tuple[float, Client, bytes]], stream: Client
) -> tuple[list[float], list[float]]:
    updates = []
    for _, client, message in on_schedule(sends, [stream]):
        if client is stream:
            updates.append((time.time() * 1000, message))
        else:
            check_answered(message)
    drill_ms, auction_ms = [], []
    deadlines: dict[str, int] = {}
    for arrived_ms, message in updates:
        for event in json.loads(message).get("data", ()):
            if event["type"] == "rested" and event["id"].startswith("drill"):
                if event["id"] in deadlines:
                    drill_ms.append(arrived_ms - deadlines[event["id"]])
                deadlines[event["id"]] = event["next_at_ms"]
            elif event["type"] == "trade" and event["id"].startswith("agency"):
                # A timer's events are stamped with its deadline, however late it fires.
                auction_ms.append(arrived_ms - event["at_ms"])
    return drill_ms, auction_ms


def _terms(order_id: str, series: str, side: str, quantity: int) -> dict[str, Any]:
    terms = {"id": order_id, "efid": FIRM, "capacity": "F", "series": series, "side": side}
    return {"type": "order", **terms, "quantity": quantity}


def _drill(series: str) -> bytes:
    """A market order that takes the only offer, and then has nothing to meet."""
    offer = _terms(f"offer-{series}", series, "sell", 1) | {"price": "1.00"}
    return packed([offer, _terms(f"drill-{series}", series, "buy", 2)])


def _auction(series: str, number: int) -> bytes:
    contra = {"id": f"contra-{number}", "efid": FIRM, "capacity": "F"}
    cross = {"type": "cross", "mechanism": "aim", "price": "1.00", "contra": contra}
    return packed(_terms(f"agency-{number}", series, "buy", 100) | cross)


def _own(server: Server, flow: Flow, timer: str) -> str:
    name = f'strikebook_{timer}_lateness_seconds{{class="{flow.symbol}",quantile="0.99"}}'
    found = re.search(rf"{re.escape(name)} (\S+)", server.staff.http.get("/metrics").text)
    return f"{float(found[1]) * 1000:.1f} ms" if found else "not reported"


def _figure(what: str, lateness_ms: list[float], load: str, own: str) -> Figure:
    detail = (
        f"{len(lateness_ms):,} {load}: median {percentile(lateness_ms, 50):.1f} ms, "
        f"worst {max(lateness_ms):.0f} ms; p99 at the commit {own}"
    )
    return Figure(f"Lateness of {what}, p99", percentile(lateness_ms, 99), "ms", detail, at_most=20)
