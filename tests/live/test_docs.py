"""The example in the WebSocket's manual, run as it is written."""

import re
import subprocess
import sys

from tests.support.server import ROOT, Server
from tests.support.services import wait_for


def test_the_example_runs_against_the_demo(tmp_path):
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/websocket.md").read_text(), re.S)
    with Server(tmp_path, arguments=["--demo"]) as server:
        [token] = wait_for(lambda: re.findall(r"Bot token: (\w+)", server.log()))
        status = "/api/v1/classes/ACME/status/"
        bot = server.http(headers={"Authorization": f"Bearer {token}"})
        wait_for(lambda: bot.get(status).json()["session"] != "closed")
        command = [sys.executable, "-c", example, server.socket_url, token]
        printed = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert printed.stdout.startswith("accepted"), printed
        assert server.stop() == [0]
    assert "Traceback" not in server.log()
