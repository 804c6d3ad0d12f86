"""Reading a scenario file into commands."""

import codecs
import sys
from pathlib import Path

from exchange.engine.commands import AnyCommand
from exchange.engine.wire import Malformed, decode_command

MAX_SCENARIO_BYTES = 2**30

_WIDE_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class ScenarioError(Exception):
    """One sentence that names the file, the line and the cause."""


def read_scenario(path: str) -> list[AnyCommand]:
    """All of the file's commands, or none: a bad line stops the run before it starts."""
    name = "standard input" if path == "-" else path
    try:
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            data = file.read(MAX_SCENARIO_BYTES + 1)
    except OSError as error:
        raise ScenarioError(f"{name}: {error.strerror}") from None
    if len(data) > MAX_SCENARIO_BYTES:
        raise ScenarioError(f"{name}: a scenario may be at most {MAX_SCENARIO_BYTES:,} bytes")
    return parse_scenario(data, name)


def parse_scenario(data: bytes, name: str) -> list[AnyCommand]:
    commands = []
    now_ms = 0
    for number, line in enumerate(_as_utf8(data, name).splitlines(), 1):
        if not line.startswith(b"{"):
            line = line.strip()
            if not line or line.startswith(b"#"):
                continue
        try:
            command = decode_command(line)
        except Malformed as error:
            raise ScenarioError(f"{name}, line {number}: {error}") from None
        if command.at_ms is None:
            command.at_ms = now_ms
        elif command.at_ms < now_ms:
            cause = f"`at_ms` goes back, from {now_ms} to {command.at_ms}"
            raise ScenarioError(f"{name}, line {number}: {cause}")
        now_ms = command.at_ms
        commands.append(command)
    return commands


def _as_utf8(data: bytes, name: str) -> bytes:
    """Windows editors and shells write a byte-order mark, and often UTF-16."""
    for mark, encoding in _WIDE_ENCODINGS:
        if data.startswith(mark):
            try:
                return data.decode(encoding).encode()
            except UnicodeError:
                raise ScenarioError(f"{name}: it is marked as {encoding}, but is not") from None
    return data.removeprefix(codecs.BOM_UTF8)
