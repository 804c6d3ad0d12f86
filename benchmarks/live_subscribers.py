"""The cost of an update to one subscriber, with ten times the subscribers.

On PostgreSQL and Redis. Each subscriber is a socket of its own, following a class's top of book,
while frames of ten orders and cancels arrive at a fixed 15 a second. The cost is the processor time
of the web and book processes, less what the same orders cost with no subscriber, over the updates
that the subscribers received. A gap in anyone's numbers stops the run.

Left out: the processor time of Redis and of the client, a network, slow readers, and a second web
process. It reads other processes' clocks in a way that only Linux allows.
"""

import contextlib
import re
import time

from benchmarks.figures import Figure
from benchmarks.live_client import Client, at_rate, flat_out, on_schedule, packed
from benchmarks.live_flow import Flow, check_answered, connect, scaled_exchange, wait_for_records
from tests.support.server import Server

FRAMES_A_SECOND = 15
_UPDATE = re.compile(rb'{"type":"update".*?"seq":(\d+)')


def run(quick: bool) -> list[Figure]:
    usual, seconds = (15, 2) if quick else (50, 7)
    with scaled_exchange() as server, connect(server) as client:
        flow = Flow(server)
        flat_out(client, flow.mixed_frames(45), check_answered)
        wait_for_records(server, flow.symbol)
        (alone_s, _), *watched = [
            _serve(server, client, flow, count, seconds) for count in (0, usual, 10 * usual)
        ]
    few_us, many_us = ((cpu_s - alone_s) / updates * 1e6 for cpu_s, updates in watched)
    detail = f"{many_us:.0f} µs an update with {10 * usual} sockets, {few_us:.0f} µs with {usual}"
    return [Figure("Ten times the subscribers", many_us / few_us, detail=detail, at_most=1.5)]


def _serve(
    server: Server, client: Client, flow: Flow, subscribers: int, seconds: int
) -> tuple[float, int]:
    """Processor seconds spent, and updates received."""
    count = seconds * FRAMES_A_SECOND
    frames = [packed([flow.order_or_cancel() for _ in range(10)]) for _ in range(count)]
    subscribe = {"type": "subscribe", "stream": "top", "class": flow.symbol}
    with contextlib.ExitStack() as sockets:
        seqs = {}
        for number in range(subscribers):
            if number % 10 == 0:
                token = server.user().token
            reader = sockets.enter_context(Client(server.socket_url, token))
            seqs[reader] = reader.request(subscribe)["seq"]
        before_s, updates = _processor_s(server), 0
        sends = at_rate(client, frames, FRAMES_A_SECOND)
        for _, reader, message in on_schedule(sends, list(seqs), linger_s=0.3):
            if reader is client:
                check_answered(message)
            elif update := _UPDATE.match(message):
                seqs[reader] += 1
                updates += 1
                if int(update[1]) != seqs[reader]:
                    raise RuntimeError(f"update {seqs[reader]} was skipped")
        return _processor_s(server) - before_s, updates


def _processor_s(server: Server) -> float:
    # This is clock_getcpuclockid(pid), which Python does not offer.
    clocks = (~server.processes[name].pid << 3 | 2 for name in ("web", "book"))
    return sum(map(time.clock_gettime, clocks))
