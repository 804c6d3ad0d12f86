"""Reading a scenario file into commands."""

import codecs
import io
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from exchange.engine.commands import AnyCommand
from exchange.engine.wire import Malformed, decode_clean_lines, decode_command

MAX_SCENARIO_BYTES = 2**30
_CHUNK_BYTES = 32 * 1024

_WIDE_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class ScenarioError(Exception):
    """One sentence that names the file, the line and the cause."""


def read_scenario(path: str) -> list[AnyCommand]:
    return [command for batch in read_batches(path) for command in batch]


def read_batches(path: str) -> Iterator[list[AnyCommand]]:
    """The commands a few hundred at a time, so that they are run while still in the cache."""
    name = "standard input" if path == "-" else path
    now_ms, lines_before = 0, 0
    for chunk in _chunks(path, name):
        commands = decode_clean_lines(chunk)
        if commands is None:
            numbers, commands = _read_lines(chunk, name, lines_before)
            line_count = len(chunk.splitlines())
        else:
            line_count = len(commands)
            numbers = range(lines_before + 1, lines_before + line_count + 1)
        for number, command in zip(numbers, commands, strict=True):
            at_ms = command.at_ms
            if at_ms is None:
                command.at_ms = now_ms
            elif at_ms >= now_ms:
                now_ms = at_ms
            else:
                cause = f"`at_ms` goes back, from {now_ms} to {at_ms}"
                raise ScenarioError(f"{name}, line {number}: {cause}")
        lines_before += line_count
        yield commands


def _read_lines(chunk: bytes, name: str, before: int) -> tuple[Sequence[int], list[AnyCommand]]:
    """One line at a time, with the number of each. Blank lines and comments are passed over."""
    numbers, commands = [], []
    for number, line in enumerate(map(bytes.strip, chunk.splitlines()), before + 1):
        if line and not line.startswith(b"#"):
            try:
                commands.append(decode_command(line))
            except Malformed as error:
                raise ScenarioError(f"{name}, line {number}: {error}") from None
            numbers.append(number)
    return numbers, commands


def _chunks(path: str, name: str) -> Iterator[bytes]:
    """The file as UTF-8, in runs of whole lines."""
    try:
        with sys.stdin.buffer if path == "-" else open(path, "rb") as file:
            chunk = file.read(_CHUNK_BYTES)
            encoding = next((e for mark, e in _WIDE_ENCODINGS if chunk.startswith(mark)), None)
            lines: BinaryIO = file
            if encoding is not None:  # as Windows shells write
                chunk += file.read(MAX_SCENARIO_BYTES)
                chunk, lines = b"", io.BytesIO(chunk.decode(encoding).encode())
            chunk, size = chunk.removeprefix(codecs.BOM_UTF8), 0
            while chunk := chunk + lines.readline(MAX_SCENARIO_BYTES):
                size += len(chunk)
                if size > MAX_SCENARIO_BYTES:
                    raise ScenarioError(f"{name}: it is over {MAX_SCENARIO_BYTES:,} bytes")
                yield chunk
                chunk = lines.read(_CHUNK_BYTES)
    except OSError as error:
        raise ScenarioError(f"{name}: {error.strerror}") from None
    except UnicodeError:
        raise ScenarioError(f"{name}: it is marked as {encoding}, but is not") from None
