"""Durable orders over the WebSocket, on PostgreSQL and Redis, against a bare Channels echo.

Throughput: one socket keeps 32 frames unanswered. The exchange gets frames of 50 new orders in one
class, and every answer is checked; the echo gets frames of one order, its easiest case. The time
runs from the first frame sent to the last answer, which comes after the journal's commit.

Latency: lone orders at a fixed 200 a second, each timed from when it was due to be sent, so a stall
counts against every order that it delays. The echo gets the same frames at the same rate.

Left out: a network, TLS, other sockets and subscribers. The client, the exchange, PostgreSQL and
Redis share the machine. Orders, fills and positions are recorded behind the answers and compete for
it, but the clock does not wait for them: the detail says how far behind they finished.
"""

from collections.abc import Callable

from benchmarks.figures import Figure
from benchmarks.live_client import Client, at_rate, flat_out, on_schedule, packed, percentile
from benchmarks.live_echo import echo_server
from benchmarks.live_flow import (
    FRAME,
    Flow,
    check_accepted,
    connect,
    scaled_exchange,
    wait_for_records,
)

LONE_ORDERS_A_SECOND = 200


def run(quick: bool) -> list[Figure]:
    frames, echoes, lone_orders = (300, 3_000, 300) if quick else (2_000, 20_000, 1_500)
    with scaled_exchange() as server, echo_server() as echo_url:
        flow = Flow(server)
        lone = [packed(flow.order()) for _ in range(lone_orders)]
        with Client(echo_url) as echo:
            flat_out(echo, lone, _ignore)
            echo_rate = echoes / flat_out(echo, lone[:1] * echoes, _ignore)
            echo_ms = _latencies_ms(echo, lone, _ignore)
        with connect(server) as client:
            flat_out(client, flow.order_frames(20), check_accepted)
            wait_for_records(server, flow.symbol)
            order_ms = _latencies_ms(client, lone, lambda reply: check_accepted(reply, 1))
            rate = frames * FRAME / flat_out(client, flow.order_frames(frames), check_accepted)
        behind_s = wait_for_records(server, flow.symbol)
    median, echo_median = percentile(order_ms, 50), percentile(echo_ms, 50)
    return [
        Figure(
            "Durable orders in frames of 50, against echoed frames",
            rate / echo_rate,
            detail=f"{rate:,.0f} orders/s (records {behind_s:.1f} s behind); "
            f"echo {echo_rate:,.0f} frames/s",
            at_least=3,
        ),
        Figure(
            "A lone order's durable answer, against the echo (medians)",
            median / echo_median,
            detail=f"{median:.2f} ms (p99 {percentile(order_ms, 99):.1f}); "
            f"echo {echo_median:.2f} ms (p99 {percentile(echo_ms, 99):.1f})",
            at_most=5,
        ),
    ]


def _latencies_ms(
    client: Client, frames: list[bytes], check: Callable[[bytes], None]
) -> list[float]:
    sends, latencies = at_rate(client, frames, LONE_ORDERS_A_SECOND), []
    for (due_s, _, _), (at_s, _, reply) in zip(sends, on_schedule(sends, []), strict=True):
        check(reply)
        latencies.append((at_s - due_s) * 1000)
    return latencies


def _ignore(reply: bytes) -> None:
    pass
