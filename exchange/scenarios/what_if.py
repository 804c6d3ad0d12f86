"""``simulate FILE --what-if``: a trial on a scenario file."""

import sys
from typing import Any

from exchange.engine import wire
from exchange.engine.commands import AnyCommand
from exchange.engine.core import Engine
from exchange.engine.settings import SettingsError
from exchange.scenarios.reading import ScenarioError
from exchange.study.what_if.comparison import Comparison, compare
from exchange.study.what_if.sections import sections
from exchange.study.what_if.trial import Trial


def run(commands: list[AnyCommand], options: list[str], as_json: bool) -> None:
    """Raises ``ScenarioError`` before anything is printed."""
    trial = Trial(Engine(), Engine(), read_changes(options))
    try:
        for command in commands:
            trial.apply(command)
    except SettingsError as error:
        raise ScenarioError(f"--what-if: {error}") from None
    if not trial.baseline.engine.market.is_configured:
        raise ScenarioError("--what-if: the scenario has no valid `configure` command to change")
    if as_json:
        sys.stdout.buffer.write(wire.encode(compare(trial)) + b"\n")
    else:
        _print_tables(compare(trial))


def read_changes(options: list[str]) -> dict[str, Any]:
    """Each option is ``NAME=VALUE``, or a JSON object of settings."""
    changes: dict[str, Any] = {}
    for option in map(str.strip, options):
        name, equals, text = (part.strip() for part in option.partition("="))
        try:
            if option.startswith("{"):
                named = wire.decode_json(option)
            elif equals:
                named = {name: _value(name, text)}
            else:
                raise wire.Malformed("expected NAME=VALUE, such as algorithm=pro_rata")
        except wire.Malformed as error:
            raise ScenarioError(f"--what-if {option:.60}: {error}") from None
        if twice := changes.keys() & named.keys():
            raise ScenarioError(f"--what-if: {min(twice)} is given twice")
        changes |= named
    return changes


def _value(name: str, text: str) -> Any:
    if name == "overlays" and not text.startswith("["):
        return text.replace(",", " ").split()
    try:
        return wire.decode_json(text)
    except wire.Malformed:
        if text.startswith(("[", "{")):
            raise
        return text  # A bare word, such as pro_rata.


def _print_tables(comparison: Comparison) -> None:
    from rich import box  # slow to import
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, highlight=False, emoji=False)
    for name, value in comparison.changes.items():
        before, after = (wire.encode(each).decode() for each in (comparison.before[name], value))
        console.print(f"{name}: {before} → {after}", soft_wrap=True)
    at_ms = comparison.first_difference_ms
    outcome = "are identical" if at_ms is None else f"first differ at {at_ms:,} ms"
    console.print(f"Over {comparison.commands:,} commands, the two runs {outcome}.")
    console.print(comparison.notice, style="yellow")
    for section in sections(comparison).values():
        if not section.lines:
            continue
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        table.add_column(section.heading, min_width=38)
        for heading in ("Baseline", "What if", "Change"):
            table.add_column(heading, justify="right", min_width=10)
        for line in section.lines:
            table.add_row(line.label, line.baseline, line.what_if, line.change)
        console.print(f"\n{section.title}", style="bold")
        if section.note:
            console.print(section.note, style="dim")
        console.print(table)
