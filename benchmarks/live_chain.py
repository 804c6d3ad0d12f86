"""The time from typing ``serve --demo --chain FILE`` until the whole chain is quoted.

One process on SQLite, in an empty data directory, so the time includes loading Python, migrating,
reading the file and listing its series. It ends when a socket that follows the class's top of book
has seen every series open, with an offer.

Left out: a browser. It needs a real chain, and gives no figure without one.
"""

import json
import os
import tempfile
import time
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.live_client import TIMEOUT_S, Client, packed
from exchange.files.chains import read_chain
from tests.demo.serving import banner
from tests.support.server import Server


def run(quick: bool) -> list[Figure]:
    path = os.environ.get("STRIKEBOOK_BENCHMARK_CHAIN")
    if not path:
        return []
    chain = read_chain(Path(path).read_bytes(), path)
    started = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as directory,
        Server(directory, arguments=["--demo", "--chain", path]) as server,
        Client(server.socket_url, banner(server, "Bot token")) as client,
    ):
        serving_s, quoted = time.perf_counter() - started, set[str]()
        client.send(packed({"type": "subscribe", "stream": "top", "class": chain.symbol}))
        while len(quoted) < len(chain.quotes):
            if time.perf_counter() - started > serving_s + TIMEOUT_S:
                raise TimeoutError(f"{len(chain.quotes) - len(quoted):,} series were never quoted")
            for frame in map(json.loads, client.read()):
                rows = frame.get("data", ())
                quoted.update(
                    row["series"] for row in rows if row["state"] == "open" and row["ask"]
                )
        quoted_s = time.perf_counter() - started
    detail = f"{len(quoted):,} series; the server was answering after {serving_s:.1f} s"
    return [Figure("The demo quotes a whole chain", quoted_s, "s", detail, at_most=30)]
