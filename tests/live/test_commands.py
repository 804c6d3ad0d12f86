"""The commands that start the exchange."""

import os
import re

import pytest

from tests.support.server import Server
from tests.support.services import wait_for


def test_serve_says_in_one_line_why_it_cannot_start(server):
    cases = [
        (["serve", "--port", server.port], "Address already in use"),
        (["serve", "--port", 0], "Another exchange is running in"),
        (["serve", "--chain", "spx.csv"], "--chain needs --demo"),
        (["run_book"], "need DATABASE_URL and REDIS_URL"),
    ]
    for arguments, words in cases:
        result = server.manage(*arguments, timeout=60)
        assert result.returncode == 1
        assert words in result.stderr and len(result.stderr.splitlines()) == 1


def test_metrics_name_each_book(either_server):
    market = either_server.new_class()
    lines = {
        f'strikebook_book_up{{class="{market.symbol}"}} 1.0',
        # configure, list_series, session and compel_open.
        f'strikebook_journal_seq{{class="{market.symbol}"}} 4.0',
    }
    wait_for(lambda: lines <= set(either_server.staff.http.get("/metrics").text.splitlines()))


def test_run_all_trades_restarts_what_dies_and_stops_everything(tmp_path):
    server = Server(tmp_path, "scaled")
    server.commands = {"all": ["run_all", "--port", str(server.port)]}

    def pids(command=r"run_.*"):
        return [int(pid) for pid in re.findall(rf": {command} is process (\d+)", server.log())]

    with server:
        try:
            market, trader = server.new_class(), server.user()
            assert trader.order(market.series[0], "buy", 1, "1.00")[0]["type"] == "accepted"
            os.kill(pids("run_beat")[0], 9)
            wait_for(lambda: len(pids("run_beat")) == 2)
        finally:
            assert server.stop() == [0]
    assert len(pids()) == 7
    for pid in pids():
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
