"""The ``simulate`` command, and the scenarios in ``examples/scenarios``."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.engine.harness import CALL

ROOT = Path(__file__).parents[2]
SCENARIOS = sorted((ROOT / "examples" / "scenarios").glob("*.jsonl"))
GOOD = (ROOT / "examples" / "scenarios" / "price-time.jsonl").read_text()


def simulate(*arguments, stdin=None, **environment):
    command = [sys.executable, ROOT / "manage.py", "simulate", *arguments]
    return subprocess.run(command, input=stdin, capture_output=True, env=os.environ | environment)


def events_of(result):
    assert (result.returncode, result.stderr) == (0, b"")
    return [json.loads(line) for line in result.stdout.splitlines()]


def book_side(name, rows):
    entries = ", ".join("{efid} {quantity} at {price}".format(**row) for row in rows)
    return f"{name} {entries}" if rows else f"no {name}"


def outcome(event):
    """An event in the words of the scenarios' ``# =>`` lines, or None if they pass over it."""
    match event:
        case {"type": "trade"}:
            words = "{buy_efid} buys {quantity} from {sell_efid} at {price} ({reason})"
        case {"type": "canceled"}:
            words = "{efid} has {quantity} cancelled ({code})"
        case {"type": "rejected"}:
            words = "{efid} is rejected ({code})"
        case {"type": "routed_to_par"}:
            words = "{efid} goes to PAR"
        case {"type": "opened", "how": "compelled"}:
            return None
        case {"type": "opened", "price": None}:
            words = "the series opens without a trade ({how})"
        case {"type": "opened"}:
            words = "the series opens with {quantity} at {price} ({how})"
        case {"type": "book", "bids": bids, "asks": asks}:
            words = f"the book is {{state}}: {book_side('bids', bids)}; {book_side('offers', asks)}"
        case _:
            return None
    return words.format(**event)


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_a_scenario_has_the_outcome_that_it_states(path):
    stated = [line[5:] for line in path.read_text("utf-8").splitlines() if line.startswith("# => ")]
    assert stated
    assert list(filter(None, map(outcome, events_of(simulate(path, "--json"))))) == stated


@pytest.fixture(scope="module")
def good_events():
    return events_of(simulate("-", "--json", stdin=GOOD.encode()))


@pytest.mark.parametrize(
    "data",
    [
        GOOD.replace("\n", "\r\n").encode("utf-8-sig"),
        GOOD.replace("\n", "\r\n").encode("utf-16"),
        GOOD.replace("\n", "  \n \t\n  ").rstrip().encode(),
    ],
    ids=["byte order mark and CRLF", "UTF-16", "stray spaces and no last newline"],
)
def test_a_file_as_editors_save_it_reads_like_a_clean_one(tmp_path, good_events, data):
    (tmp_path / "saved.jsonl").write_bytes(data)
    assert events_of(simulate(tmp_path / "saved.jsonl", "--json")) == good_events


def test_it_needs_no_database_and_writes_nothing(tmp_path, good_events):
    unusable = {"DATABASE_URL": "nonsense", "STRIKEBOOK_DATA_DIR": str(tmp_path / "data")}
    assert events_of(simulate("-", "--json", stdin=GOOD.encode(), **unusable)) == good_events
    assert list(tmp_path.iterdir()) == []


def test_time_starts_anywhere_and_defaults_to_the_line_before():
    lines = [
        {"type": "configure", "symbol": "XYZ"},
        {"type": "list_series", "series": [CALL], "at_ms": 1_800_000_000_000},
        {"type": "show", "series": CALL},
    ]
    events = events_of(simulate("-", "--json", stdin="\n".join(map(json.dumps, lines)).encode()))
    assert [event["at_ms"] for event in events] == [0, 1_800_000_000_000, 1_800_000_000_000]


def test_without_json_it_prints_a_table():
    result = simulate("-", stdin=GOOD.encode())
    trades = [line for line in result.stdout.decode().splitlines() if "price_time" in line]
    assert result.returncode == 0 and "{" not in trades[-1]
    assert all(word in trades[-1] for word in ("trade", "5", "1.05", "Z", "B"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"buy 10 at 1.05", "JSON"),
        (b'{"type": "tick", "at": 5}', "`at`"),
        (b'{"type": "tick", "at_ms": 99}', "at_ms"),
        (b'{"type": "tick"} {"type": "tick"}', "JSON"),
        (b'{"type": "show", "series": "\xff"}', "UTF-8"),
    ],
)
def test_a_line_that_is_no_command_is_an_error_naming_the_file_line_and_cause(
    tmp_path, line, cause
):
    first = b'# A comment.\n\n{"type": "configure", "symbol": "XYZ", "at_ms": 100}\n'
    (tmp_path / "bad.jsonl").write_bytes(first + line + b"\n")
    result = simulate(tmp_path / "bad.jsonl", "--json")
    (message,) = result.stderr.decode().splitlines()
    assert result.returncode != 0
    assert all(part in message for part in ("bad.jsonl", "line 4", cause))


@pytest.mark.parametrize("name", ["missing.jsonl", "."])
def test_a_file_that_cannot_be_read_is_one_message(tmp_path, name):
    result = simulate(tmp_path / name, "--json")
    (message,) = result.stderr.decode().splitlines()
    assert result.returncode != 0 and str(tmp_path / name) in message
