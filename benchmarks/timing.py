"""Timing that two sides of a ratio can share."""

import gc
import time
from collections.abc import Callable, Iterable

from exchange.engine.commands import AnyCommand
from exchange.engine.core import Engine

Trial = Callable[[], float]


def seconds(work: Callable[[], object]) -> float:
    """Processor time, with the cycle collector paused as ``simulate`` pauses it."""
    gc.collect()
    gc.disable()
    try:
        started = time.process_time()
        work()
        return time.process_time() - started
    finally:
        gc.enable()


def best_of(rounds: int, *trials: Trial) -> list[float]:
    """The least time of each trial. They take turns, so that a busy spell falls on all alike."""
    results = [[trial() for trial in trials] for _ in range(rounds)]
    return [min(times) for times in zip(*results, strict=True)]


def play(engine: Engine, commands: Iterable[AnyCommand]) -> Engine:
    apply = engine.apply
    for command in commands:
        apply(command)
    return engine


def engine_trial(setup: list[AnyCommand], commands: list[AnyCommand]) -> Trial:
    def trial() -> float:
        engine = play(Engine(), setup)
        return seconds(lambda: play(engine, commands))

    return trial
