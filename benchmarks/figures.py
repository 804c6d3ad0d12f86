"""What a benchmark reports."""

import importlib
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One result. ``unit`` is "×" for a ratio; ``detail`` gives the two measurements behind it."""

    name: str
    value: float
    unit: str = "×"
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f"≥ {self.at_least:g} {self.unit}"
        return "" if self.at_most is None else f"≤ {self.at_most:g} {self.unit}"

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return too_low or (self.at_most is not None and self.value > self.at_most)


def measure(name: str, quick: bool) -> list[Figure]:
    return importlib.import_module(f"benchmarks.{name}").run(quick)
