"""The compiled engine and the plain one are the same engine."""

import json
import os
import shutil
import subprocess
import sys

from exchange import native
from tests.engine import flow
from tests.support.server import ROOT
from tests.support.services import require

DAYS = """
from exchange import native
from exchange.engine import snapshot, wire
from exchange.engine.core import Engine
from exchange.scenarios.reading import read_scenario

print(native.is_compiled())
engine = Engine()
for command in read_scenario("-"):
    print(wire.encode(engine.apply(command)))
print(snapshot.digest(engine))
"""


def python(code, cwd=ROOT, stdin="", **env):
    environment = {k: v for k, v in os.environ.items() if k != "STRIKEBOOK_ENGINE"} | env
    options = {"cwd": cwd, "env": environment, "input": stdin, "text": True}
    return subprocess.check_output([sys.executable, "-c", code], **options).splitlines()


def test_compiled_and_plain_give_identical_events():
    require(native.is_compiled(), "the engine is not compiled; `make install` compiles it")
    scenario = "\n".join(map(json.dumps, flow.commands(seed=1, count=10_000)))
    compiled = python(DAYS, stdin=scenario)
    plain = python(DAYS, stdin=scenario, STRIKEBOOK_ENGINE="plain")
    assert (compiled[0], plain[0]) == ("True", "False")
    assert sum('"type":"trade"' in line for line in plain) > 100
    assert compiled[1:] == plain[1:]


def test_an_edited_rule_is_never_hidden_by_an_old_build(tmp_path):
    require(native.is_compiled(), "the engine is not compiled; `make install` compiles it")
    shutil.copytree(ROOT / "exchange", tmp_path / "exchange")
    ask = "from exchange.engine.protections import NO_BID_OFFER_LIMIT as n; print(n)"
    assert python(ask, tmp_path) == ["50"]
    source = tmp_path / "exchange/engine/protections.py"
    source.write_text(source.read_text().replace("LIMIT: Final = 50", "LIMIT: Final = 750"))
    assert python(ask, tmp_path) == ["750"]
