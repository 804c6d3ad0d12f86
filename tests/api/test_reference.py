"""docs/api.md: its examples run, and it names everything that the code has."""

import ast
import json
import re
import shlex
import shutil
import subprocess
import sys
from typing import get_args

import msgspec

from exchange import limits
from exchange.api import urls
from exchange.engine import wire
from exchange.engine.commands import SystemCommand
from exchange.engine.events import AnyEvent
from exchange.engine.settings import DEFAULTS
from tests.support.server import ROOT, Server
from tests.support.services import require

PAGE = (ROOT / "docs" / "api.md").read_text()


def section(title):
    return re.search(rf"^(#+) {title}\n(.*?)(?=^\1 |^## |\Z)", PAGE, re.M | re.S)[2]


def words(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]*)`", text))))


def rows(text):
    """Each table row under every name in its first cell."""
    lines = [line for line in text.splitlines() if line.startswith("| `")]
    return {name: line for line in lines for name in words(line.split("|")[1])}


def contains(whole, part):
    if isinstance(part, dict):
        return all(name in whole and contains(whole[name], part[name]) for name in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


def test_the_examples_give_the_answers_shown(tmp_path):
    require(shutil.which("curl"), "curl is not installed")
    scripts = re.findall(r"```sh\n(.*?)```", PAGE, re.S)
    shown = [json.loads(text) for text in re.findall(r"```json\n(.*?)```", PAGE, re.S)]
    with Server(tmp_path) as server:
        program = shlex.join([sys.executable, str(ROOT / "manage.py")])
        script = "echo\n".join(scripts).replace("http://127.0.0.1:8000", server.url)
        run = subprocess.run(
            ["sh", "-ec", f'strikebook() {{ {program} "$@"; }}\n{script}'],
            env=server.env | {"no_proxy": "127.0.0.1"},
            capture_output=True,
            text=True,
            check=True,
        )
    answers = [json.loads(line) for line in run.stdout.splitlines() if line]
    assert len(answers) == len(shown) > 5
    for answer, expected in zip(answers, shown, strict=True):
        assert contains(answer, expected), answer


def test_every_route_is_there():
    documented = set(re.findall(r"`[A-Z]+ ([a-z]\S*)`", section("Routes")))
    routes = {
        re.sub(r"<\w+:(\w+)>", r"{\1}", str(route.pattern))
        for route in urls.urlpatterns
        if hasattr(route.callback, "cls")
    }
    assert documented == routes


def test_every_command_is_there_with_its_fields():
    text = section("Commands")
    instructions, *_ = re.findall(r"\| order instruction .*?\n\n", text, re.S)
    documented = rows(text.replace(instructions, ""))
    documented["order"] += instructions
    documented["configure"] += section("Class settings")
    sent = {
        tag: kind for tag, kind in wire.COMMAND_TYPES.items() if kind not in get_args(SystemCommand)
    }
    assert documented.keys() == sent.keys()
    for tag, kind in sent.items():
        assert set(kind.__struct_encode_fields__) - words(documented[tag]) <= {"at_ms", "class"}


def test_every_event_is_there_with_its_fields():
    documented = rows(section("Events").partition("A trade's `reason`")[0])
    kinds = {kind.__struct_config__.tag: kind for kind in get_args(AnyEvent)}
    assert documented.keys() == kinds.keys()
    for tag, kind in kinds.items():
        assert set(kind.__struct_fields__) - words(documented[tag]) == {"at_ms"}


def test_every_setting_has_its_default():
    documented = rows(section("Class settings"))
    for name, default in DEFAULTS.items():
        shown = documented[name].split("|")[2].strip()
        if shown.startswith("`"):
            assert msgspec.json.decode(shown.strip("`")) == default, name
        else:
            assert shown == f"{default[0][1]} to {default[-1][1]}", name


def test_every_code_that_the_engine_spells_out_is_there():
    found = {"Refusal": set(), "cancel": set()}
    for path in (ROOT / "exchange" / "engine").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and (name := getattr(node.func, "id", "")) in found:
                code = node.args[0 if name == "Refusal" else 2]
                found[name] |= {code.value} if isinstance(code, ast.Constant) else set()
    assert min(map(len, found.values())) > 10
    assert found["Refusal"] <= rows(section("Rejection codes")).keys()
    assert found["cancel"] <= rows(section("Cancellation codes")).keys()


def test_every_limit_is_there_with_its_value():
    cells = re.findall(r"\| ([\d,]+)( MiB)? \| `(\w+)` \|", section("Limits"))
    documented = {
        name: int(n.replace(",", "")) * (limits.MIB if mib else 1) for n, mib, name in cells
    }
    stated = {
        name: value for name, value in vars(limits).items() if re.fullmatch("[A-Z][A-Z_]+", name)
    }
    assert documented | {"MIB": 2**20, "BURST_SECONDS": 2} == stated
