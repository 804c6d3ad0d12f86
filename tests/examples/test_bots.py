"""The example bots, run as their usage lines say, against a real server."""

import contextlib
import os
import subprocess
import sys

import pytest

from tests.support.clients import of_type
from tests.support.server import ROOT
from tests.support.services import wait_for


@contextlib.contextmanager
def running(name, user, symbol, tmp_path):
    """Gives a function that returns what the bot has printed."""
    output = tmp_path / "output"
    command = [sys.executable, ROOT / "examples" / name, user.server.socket_url, symbol, user.efid]
    env = os.environ | {"STRIKEBOOK_TOKEN": user.token, "no_proxy": "127.0.0.1"}
    with output.open("w") as log, subprocess.Popen(command, env=env, stdout=log, stderr=log) as bot:
        try:
            yield output.read_text
        finally:
            bot.kill()


def test_the_market_maker_quotes_follows_trades_and_leaves_nothing_behind(server, tmp_path):
    maker, customer = server.user(), server.user()
    symbol, (call, *_) = server.new_class(
        ticks="penny", appointments=[{"efid": maker.efid, "role": "mm"}]
    )

    def away(bid, ask):
        server.staff.send(symbol, {"type": "away", "series": call, "bid": bid, "ask": ask})

    def shows(*expected):
        top = customer.http.get(f"/api/v1/classes/{symbol}/series/{call}/").json()["top"]
        return (top["bid"], top["ask"], top["ask_size"]) == expected

    away("1.00", "1.20")
    with running("market_maker.py", maker, symbol, tmp_path) as printed:
        wait_for(lambda: shows("1.08", "1.12", 10))
        away("3.00", "3.40")
        wait_for(lambda: shows("3.15", "3.25", 10))
        away("2.00", "2.20")
        wait_for(lambda: shows("2.08", "2.12", 10))

        (trade,) = of_type(customer.order(call, "buy", 10, "2.12"), "trade")
        assert (trade["quantity"], trade["price"]) == (10, "2.12")
        wait_for(lambda: shows("2.09", "2.13", 10))  # short ten, so a cent higher
        assert printed() == f"sell 10 {call} at 2.12\n"
    wait_for(lambda: shows(None, None, 0))


def test_a_market_maker_with_no_appointment_is_told_so(server, tmp_path):
    symbol, _ = server.new_class()
    with running("market_maker.py", server.user(), symbol, tmp_path) as printed:
        wait_for(lambda: "appoint" in printed())


@pytest.mark.parametrize(
    ("side", "stop", "won"),
    [("buy", "1.15", "sell 50 {} at 1.14"), ("sell", "1.05", "buy 50 {} at 1.06")],
)
def test_the_responder_wins_half_of_an_auction(server, tmp_path, side, stop, won):
    responder, initiator = server.user(), server.user()
    symbol, (call, *_) = server.new_class(aim_period_ms=3_000)
    server.staff.send(symbol, {"type": "away", "series": call, "bid": "1.00", "ask": "1.20"})
    cross = {"type": "cross", "id": "agency", "efid": initiator.efid, "capacity": "C"}
    cross |= {"series": call, "side": side, "quantity": 100, "mechanism": "aim", "price": stop}
    cross["contra"] = {"id": "contra", "efid": initiator.efid, "capacity": "F"}

    with running("auction_responder.py", responder, symbol, tmp_path) as printed:
        wait_for(lambda: "watching" in printed())
        initiator.send(symbol, cross)
        wait_for(lambda: f"won auction 1: {won.format(call)}\n" in printed())
    fills = initiator.listed("fills", id="agency")
    assert [(fill["quantity"], fill["price"]) for fill in fills] == [(50, won[-4:]), (50, stop)]
