"""Cost for each command at ten times the usual size, and memory for each resting order.

Engine only. The same number of orders and cancels is timed against a book made large beforehand.
"""

import random
import tracemalloc

from benchmarks import flows
from benchmarks.figures import Figure
from benchmarks.timing import Trial, best_of, engine_trial, play
from exchange.engine import wire
from exchange.engine.commands import AnyCommand, Cancel
from exchange.engine.core import Engine


def run(quick: bool) -> list[Figure]:
    count, rounds, usual = (10_000, 1, 1_000) if quick else (200_000, 3, 20_000)
    cases = [
        ("resting orders", _with_resting, usual),
        ("orders at one price", _with_deep_level, usual // 20),
        ("series", _with_series, usual // 10),
    ]
    figures = []
    for what, trial, size in cases:
        small, large = best_of(rounds, trial(size, count), trial(10 * size, count))
        detail = (
            f"{large / count * 1e6:.2f} µs at {10 * size:,}, {small / count * 1e6:.2f} at {size:,}"
        )
        figures.append(Figure(f"cost at 10× the {what}", large / small, detail=detail, at_most=1.5))
    return [*figures, _memory(5 * usual)]


def _background(series: list[str], count: int) -> list[AnyCommand]:
    """Orders up to a dollar behind the prices where the timed flow trades."""
    rng = random.Random(2)
    return [
        flows.limit_order(rng, f"b{n}", rng.choice(series), rng.randint(4, 100))
        for n in range(count)
    ]


def _with_resting(size: int, count: int) -> Trial:
    series = flows.chain(50)
    setup = flows.open_class(series) + _background(series, size)
    return engine_trial(setup, flows.order_mix(series, count))


def _with_deep_level(size: int, count: int) -> Trial:
    """Orders join the best bid or offer, and are cancelled from anywhere in the line, or traded."""
    rng = random.Random(3)
    [series] = flows.chain(1)
    line = [flows.limit_order(rng, f"b{n}", series, 1) for n in range(2 * size)]
    setup = flows.open_class([series]) + line
    commands: list[AnyCommand] = []
    while len(commands) < count:
        index = rng.randrange(len(line))
        commands.append(Cancel(line[index].id, line[index].efid))
        line[index] = flows.limit_order(rng, f"o{len(commands)}", series, 1)
        commands.append(line[index])
        if rng.random() < 0.04:
            commands.append(flows.limit_order(rng, f"x{len(commands)}", series, -1))
    return engine_trial(setup, commands)


def _with_series(size: int, count: int) -> Trial:
    series = flows.chain(size)
    return engine_trial(flows.open_class(series), flows.order_mix(series, count))


def _memory(count: int) -> Figure:
    series = flows.chain(50)
    lines = [wire.encode(order) for order in _background(series, count)]
    engine = play(Engine(), flows.open_class(series))
    tracemalloc.start()
    play(engine, map(wire.decode_command, lines))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    detail = "with its command, kept to recognise a repeat"
    return Figure("memory for each resting order", held / count, "bytes", detail)
