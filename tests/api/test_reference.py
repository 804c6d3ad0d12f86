"""docs/api.md: its examples run, and it has every route and limit."""

import json
import re
import shlex
import shutil
import subprocess
import sys

from exchange import limits
from exchange.api import urls
from tests.support.server import ROOT, Server
from tests.support.services import require

PAGE = (ROOT / "docs" / "api.md").read_text()


def section(title):
    return re.search(rf"^(#+) {title}\n(.*?)(?=^\1 |^## |\Z)", PAGE, re.M | re.S)[2]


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


def test_every_limit_is_there_with_its_value():
    cells = re.findall(r"\| ([\d,]+)( MiB)? \| `(\w+)` \|", section("Limits"))
    documented = {
        name: int(n.replace(",", "")) * (limits.MIB if mib else 1) for n, mib, name in cells
    }
    stated = {
        name: value for name, value in vars(limits).items() if re.fullmatch("[A-Z][A-Z_]+", name)
    }
    assert documented | {"MIB": 2**20, "BURST_SECONDS": 2} == stated
