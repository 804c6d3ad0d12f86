"""Price-time orders and cancels, against liquibook (C++) and bourse (Rust).

All three get the same flow over 50 series, with Strikebook's protections on. The peers check no
input, ids or prices, and know no Cboe rule. Left out: the journal, the network, and Python's cycle
collector, which is paused for all three.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import msgspec

from benchmarks import flows, peers
from benchmarks.figures import Figure
from benchmarks.timing import Trial, best_of, engine_trial, seconds
from exchange.engine.prices import cents

ROOT = Path(__file__).parent.parent


def run(quick: bool) -> list[Figure]:
    count, rounds = (20_000, 1) if quick else (500_000, 5)
    series = flows.chain(50)
    setup, commands = flows.open_class(series), flows.order_mix(series, count)
    with tempfile.TemporaryDirectory() as folder:
        path, ours, theirs = (Path(folder, name) for name in ("flow", "ours", "theirs"))
        path.write_bytes(msgspec.json.Encoder().encode_lines(setup + commands))
        simulate, script = best_of(
            rounds,
            _process(ours, str(ROOT / "manage.py"), "simulate", str(path), "--json"),
            _process(theirs, str(ROOT / "benchmarks" / "peers.py"), str(path)),
        )
        trades = _check_same_trades(ours, theirs)
        steps = list(peers.read_steps(str(path)))
    engine, reporting, silent, bourse = best_of(
        rounds,
        engine_trial(setup, commands),
        lambda: seconds(lambda: peers.run_liquibook(steps, peers.Listener(len))),
        lambda: seconds(lambda: peers.run_liquibook(steps, None)),
        lambda: seconds(lambda: peers.run_bourse(steps)),
    )

    def figure(
        name: str, own: float, peer: float, at_least: float | None, note: str = ""
    ) -> Figure:
        detail = f"{count / own:,.0f} against {count / peer:,.0f} commands/s{note}"
        return Figure(name, peer / own, detail=detail, at_least=at_least)

    return [
        figure("simulate --json ÷ liquibook", simulate, script, 1, f"; {trades:,} equal trades"),
        figure("engine ÷ liquibook reporting its events", engine, reporting, 1),
        figure("engine ÷ liquibook reporting nothing", engine, silent, 1),
        figure("engine ÷ bourse reporting nothing", engine, bourse, None),
    ]


def _process(output: Path, *arguments: str) -> Trial:
    def trial() -> float:
        with output.open("wb") as file:
            started = time.perf_counter()
            subprocess.run([sys.executable, *arguments], stdout=file, check=True)
            return time.perf_counter() - started

    return trial


def _check_same_trades(ours: Path, theirs: Path) -> int:
    def trades(path: Path) -> list[dict[str, str]]:
        events = msgspec.json.Decoder().decode_lines(path.read_bytes())
        return [event for event in events if event["type"] == "trade"]

    own = [({t["buy_id"], t["sell_id"]}, t["quantity"], cents(t["price"])) for t in trades(ours)]
    peer = [({t["id"], t["with"]}, t["n"], t["cents"]) for t in trades(theirs)]
    if not own or own != peer:
        raise AssertionError(f"the trades differ: {len(own):,} here, {len(peer):,} in liquibook")
    return len(own)
