"""The ``simulate`` command. It needs nothing of Django, so it starts without it."""

import argparse
import gc
import os
import sys
from collections.abc import Iterator
from itertools import chain

import msgspec

from exchange.engine.core import Engine
from exchange.engine.events import AnyEvent
from exchange.scenarios.reading import ScenarioError, read_batches, read_scenario

HELP = "Run one class's commands from a JSON Lines file, with no database, and print the events."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the scenario, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print JSON Lines, not a table")
    parser.add_argument(
        "--what-if",
        action="append",
        metavar="NAME=VALUE",
        help="run the file as it is and with this setting changed, and print a comparison;"
        " repeat it for more settings, or give a JSON object of them",
    )


def run(options: argparse.Namespace) -> None:
    """Raises ``ScenarioError`` before anything is printed."""
    if options.what_if:
        from exchange.scenarios import what_if  # a plain run need not wait for it

        what_if.run(read_scenario(options.file), options.what_if, options.json)
        return
    batches = _play(options.file)
    if options.json:
        sys.stdout.buffer.writelines(list(map(msgspec.json.Encoder().encode_lines, batches)))
    else:
        from exchange.scenarios.table import print_events  # slow to import

        print_events(chain.from_iterable(batches))


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="simulate", description=HELP)
    add_arguments(parser)
    gc.disable()  # nearly all that a run allocates either stays in use or is freed at once
    try:
        run(parser.parse_args(arguments))
        sys.stdout.flush()
    except ScenarioError as error:
        sys.exit(str(error))
    except BrokenPipeError:  # such as `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # the exit need not search the book for cycles


def _play(path: str) -> Iterator[list[AnyEvent]]:
    apply = Engine().apply
    for commands in read_batches(path):
        yield list(chain.from_iterable(map(apply, commands)))
