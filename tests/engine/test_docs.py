"""The pages on the rules say what the code does, and name only things that exist."""

import ast
import json
import re
from functools import cache
from pathlib import Path
from typing import get_args

import pytest
from msgspec import structs

from exchange.engine.commands import AnyCommand, Command, Configure
from exchange.engine.events import AnyEvent
from exchange.engine.settings import DEFAULTS
from tests.engine.test_simulate import SCENARIOS, events_of, outcome, simulate

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def rows(text):
    """The cells of each table row that starts with a name."""
    lines = (line for line in text.splitlines() if line.startswith("| `"))
    return [line[1:-1].split("|") for line in lines]


def section(name, heading):
    return page(name).partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text("utf-8"))))


def test_every_name_in_the_rule_map_exists():
    names = [name for name in quoted(page("rule-map.md")) if ".py" in name]
    assert len(names) > 100
    for name in names:
        path, *parts = name.split("::")
        defined = {
            node.name
            for node in nodes(ROOT / path)
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
        }
        assert {piece for part in parts for piece in part.split(".")} <= defined, name


@pytest.mark.parametrize(("heading", "kinds"), [("Commands", AnyCommand), ("Events", AnyEvent)])
def test_every_command_and_event_is_listed_with_its_fields(heading, kinds):
    listed = {
        quoted(name)[0]: (set(quoted(required)), set(quoted(optional)))
        for name, required, optional in rows(section("commands.md", heading))
    }
    real = {}
    for kind in get_args(kinds):
        fields = [f for f in structs.fields(kind) if f.name not in Command.__struct_fields__]
        names = {field.name for field in fields if kind is not Configure}
        required = {field.name for field in fields if field.required}
        real[kind.__struct_config__.tag] = (required, names - required)
    assert listed == real


def test_every_setting_is_listed_with_its_default():
    listed = {quoted(row[0])[0]: row[1] for row in rows(section("commands.md", "Class settings"))}
    assert set(listed) == {"symbol", *DEFAULTS}
    for name, default in listed.items():
        assert not quoted(default) or json.loads(quoted(default)[0]) == DEFAULTS[name]


@pytest.mark.parametrize(
    ("heading", "function", "position"),
    [("Rejections", "Refusal", 0), ("Cancellations", "cancel", 2), ("Trades", "trade", 5)],
)
def test_every_code_that_the_engine_spells_out_is_listed(heading, function, position):
    used = {
        node.args[position].value
        for path in (ROOT / "exchange" / "engine").glob("*.py")
        for node in nodes(path)
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == function
        if isinstance(node.args[position], ast.Constant)
    }
    listed = {code for row in rows(section("rules-codes.md", heading)) for code in quoted(row[0])}
    assert used and used <= listed


def test_the_page_on_scenarios_lists_them_all_and_its_own_example_runs():
    files = re.findall(r"^\| \[.*\| (`.*) \|$", section("scenarios.md", "Examples"), re.MULTILINE)
    assert set(quoted(" ".join(files))) == {path.stem for path in SCENARIOS}
    example = page("scenarios.md").partition("```jsonl\n")[2].partition("```")[0]
    outcomes = map(outcome, events_of(simulate("-", "--json", stdin=example.encode())))
    assert list(filter(None, outcomes)) == re.findall(r"# => (.*)", example)
