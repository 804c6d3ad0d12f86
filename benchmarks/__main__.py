"""Runs the benchmarks, each in a process of its own, and prints their figures as one table."""

import argparse
import multiprocessing
import os
import pkgutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from rich.console import Console
from rich.table import Table

from benchmarks.figures import measure
from exchange.native import is_compiled

FOLDER = Path(__file__).parent


def available() -> list[str]:
    names = [module.name for module in pkgutil.iter_modules([str(FOLDER)])]
    return [name for name in names if "\ndef run(quick" in (FOLDER / f"{name}.py").read_text()]


def processor_ticks() -> tuple[int, int]:
    """All ticks so far, and those that a virtual machine's host gave to others. Linux only."""
    try:
        ticks = [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]
    except OSError:
        return 0, 0
    return sum(ticks), ticks[7]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"starts of names, from: {', '.join(available())}")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that they run")
    parser.add_argument("--chain", help="a Cboe quote table, for those that need a real chain")
    options = parser.parse_args()
    names = [name for name in available() if name.startswith(tuple(options.names or [""]))]
    if not names:
        parser.error(f"no benchmark starts with {' or '.join(options.names)}")
    if options.chain:
        os.environ["STRIKEBOOK_BENCHMARK_CHAIN"] = os.path.abspath(options.chain)

    console = Console(width=None if os.isatty(1) else 200)
    engine = "compiled" if is_compiled() else "plain Python"
    table = Table("figure", "result", "target", "", "measured", title=f"The engine is {engine}")
    table.caption = None if options.chain else "Figures that need --chain are left out."
    for name in names:
        console.print(f"Running {name}…", style="dim")
        before = processor_ticks()
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            figures = pool.submit(measure, name, options.quick).result()
        total, stolen = (now - then for now, then in zip(processor_ticks(), before, strict=True))
        if stolen > total / 50:
            console.print(
                f"The host withheld {stolen / total:.0%} of the processor time meanwhile."
            )
        for figure in figures:
            digits = ",.0f" if abs(figure.value) >= 100 else ".3g"
            result = f"{figure.value:{digits}} {figure.unit}"
            verdict = "[red]missed" if figure.missed else "[green]met" if figure.target else ""
            table.add_row(figure.name, result, figure.target, verdict, figure.detail)
    console.print(table)


if __name__ == "__main__":
    main()
