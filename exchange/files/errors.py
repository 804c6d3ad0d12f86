"""What is wrong with a file, by row and column."""

from collections.abc import Iterable
from typing import NamedTuple

MAX_FAULTS_SHOWN = 1_000


class Fault(NamedTuple):
    """``row`` is the line of a text file or the row of a sheet, from 1."""

    message: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [f"row {self.row}"] if self.row else []
        place += [f"column {self.column}"] if self.column else []
        return f"{', '.join(place)}: {self.message}" if place else self.message


class FileError(ValueError):
    """A refused file. With one fault it reads as one sentence; with more, as one line for each."""

    def __init__(self, name: str, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        found = [faults] if isinstance(faults, Fault) else list(faults)
        found.sort(key=lambda fault: fault.row or 0)
        self.name = name
        self.faults = found[:MAX_FAULTS_SHOWN]
        if len(found) > MAX_FAULTS_SHOWN:
            self.faults.append(Fault(f"and {len(found) - MAX_FAULTS_SHOWN:,} more faults"))
        super().__init__(
            "\n".join(f"{name}{', ' if f.row or f.column else ': '}{f}" for f in self.faults)
        )


def shown(text: str) -> str:
    """A cell, quoted and cut short for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")
