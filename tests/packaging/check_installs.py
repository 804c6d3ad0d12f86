"""Each way of installing gives a ``strikebook`` that serves the demo from any directory.

These build the last commit and download its dependencies, so ``make test-package`` runs them apart
from the suite.
"""

import os
import re
import subprocess
import sys

import pytest

from tests.support.server import ROOT, Server
from tests.support.services import wait_for


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_wheel(python, folder):
    run("git", "clone", "--quiet", ROOT, folder / "clone")
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", folder / "clone")
    [wheel] = (folder / "dist").glob("*.whl")
    run(python, "-m", "pip", "install", wheel)


def install_from_git_with_no_compiler(python, folder):
    run(python, "-m", "pip", "install", f"git+{ROOT.as_uri()}", env=os.environ | {"CC": "absent"})


@pytest.mark.parametrize(
    ("install", "is_compiled"), [(install_wheel, True), (install_from_git_with_no_compiler, False)]
)
def test_the_command_serves_the_demo(tmp_path, install, is_compiled):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    install(tmp_path / "venv/bin/python", tmp_path)
    elsewhere = tmp_path / "elsewhere"
    server = Server(elsewhere, arguments=["--demo"])

    def spawn(name):
        with (elsewhere / f"{name}.log").open("a") as log:
            command = [tmp_path / "venv/bin/strikebook", *server.commands[name]]
            server.processes[name] = subprocess.Popen(
                command, cwd=elsewhere, env=server.env, stdout=log, stderr=log
            )

    server.spawn = spawn
    with server:
        token = wait_for(lambda: re.search(r"Bot token: (\S+)", server.log()))[1]
        assert ("plain Python" not in server.log()) == is_compiled
        page = server.anonymous.get("/accounts/login/").raise_for_status().text
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert assets
        for path in [*assets, "/static/vendor/preact.js"]:
            server.anonymous.get(path).raise_for_status()
        bot = server.http(headers={"Authorization": f"Bearer {token}"})
        classes = bot.get("/api/v1/classes/").raise_for_status().json()["results"]
        assert {each["kind"] for each in classes} == {"equity", "etp", "index"}
        assert server.stop() == [0]
