"""``serve --demo`` as a newcomer meets it."""

import os
import re
import subprocess
import sys
from collections import Counter

import pytest

from tests.demo.serving import banner, bot, log_in, status, tops
from tests.support.clients import of_type
from tests.support.server import ROOT, Server
from tests.support.services import wait_for

CLASSES = {"ACME": "equity", "IDXF": "etp", "SPX": "index"}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), arguments=["--demo"]) as server:
        for symbol in CLASSES:
            wait_for(lambda: all(top["ask"] for top in tops(bot(server), symbol)))  # noqa: B023
        yield server
        assert "Traceback" not in server.log()


def test_three_kinds_of_class_are_trading(demo):
    with bot(demo).socket() as socket:
        for symbol, kind in CLASSES.items():
            now = status(bot(demo), symbol)
            assert (now["settings"]["kind"], now["session"]) == (kind, "rth")
            tape = socket.subscribe("trades", symbol)
            assert socket.next(tape["sub"])["data"]
    assert status(bot(demo), "ACME")["settings"]["aim_period_ms"] == 3_000


@pytest.mark.parametrize(
    ("name", "efids", "is_staff", "is_broker"),
    [
        ("trader", ["DEMO"], False, False),
        ("trader2", ["DEMO2"], False, False),
        ("broker", [], False, True),
        ("staff", [], True, False),
    ],
)
def test_each_printed_login_works(demo, name, efids, is_staff, is_broker):
    assert re.search(rf"^  {name} ", demo.log(), re.MULTILINE)
    me = log_in(demo, name, banner(demo, "Password")).get("/api/v1/me/").json()
    assert (me["efids"], me["is_staff"], me["is_floor_broker"]) == (efids, is_staff, is_broker)


def test_a_bid_at_the_midpoint_is_filled(demo):
    user = demo.user()
    top = next(top for top in tops(user, "IDXF") if top["bid"] and float(top["bid"]) > 5)
    user.order(top["series"], "buy", 3, f"{(float(top['bid']) + float(top['ask'])) / 2:.2f}")
    wait_for(lambda: sum(fill["quantity"] for fill in user.listed("fills")) == 3, 60)


def test_the_firms_answer_a_visitors_auction(demo):
    user = bot(demo)
    top = next(top for top in tops(user, "ACME") if top["bid"] and float(top["bid"]) > 20)
    cross = {"type": "cross", "id": "agency", "efid": "BOT", "capacity": "C", "mechanism": "aim"}
    cross |= {"series": top["series"], "side": "buy", "quantity": 100}
    cross["price"] = top["ask"]
    cross["contra"] = {"id": "contra", "efid": "SIMFAC", "capacity": "F"}
    assert of_type(user.send("ACME", cross), "auction_started")
    fills = wait_for(lambda: user.listed("fills", id="agency"))
    assert "aim_pro_rata" in {fill["reason"] for fill in fills}


def test_an_order_waits_for_the_floor_broker(demo):
    with demo.user(broker=True).socket() as socket:
        assert wait_for(lambda: socket.subscribe("par", "ACME")["data"])[0]["efid"] == "SIMCUST"


def test_every_class_is_marked_as_the_demos_own(demo):
    wait_for(lambda: bot(demo).http.get("/api/v1/classes/CMPX/").is_success)
    made = demo.shell(
        "from exchange.demo.models import DemoListing as D; [d.pk for d in D.objects.all()]"
    )
    assert {row["symbol"] for row in bot(demo).listed("classes")} == set(made)


def test_the_bot_guides_examples_run(demo):
    guide = (ROOT / "docs/bots.md").read_text()
    program = "\n".join(re.findall(r"```python\n(.*?)```", guide, re.DOTALL))
    program = program.replace("127.0.0.1:8000", f"127.0.0.1:{demo.port}")
    env = os.environ | {"STRIKEBOOK_TOKEN": bot(demo).token, "no_proxy": "127.0.0.1"}
    ran = subprocess.run(
        [sys.executable, "-c", program], env=env, capture_output=True, text=True, timeout=90
    )
    assert ran.returncode == 0, ran.stderr

    # The guide shows what each example prints. Its numbers vary with the market.
    shown = "".join(re.findall(r"```text\n(.*?)```", guide, re.DOTALL))
    assert shown
    assert re.sub(r"\d[\d.]*", "N", ran.stdout) == re.sub(r"\d[\d.]*", "N", shown)


def test_staff_replay_the_opening_and_some_series_stick(demo):
    staff = log_in(demo, "staff", banner(demo, "Password"))
    csrf = {"X-CSRFToken": staff.cookies["csrftoken"]}
    assert staff.post("/console/opening/SPX/replay/", json={}, headers=csrf).status_code == 200

    wait_for(lambda: status(bot(demo), "SPX")["session"] == "rth_queuing")
    wait_for(lambda: status(bot(demo), "SPX")["session"] == "rth", 60)
    with bot(demo).socket() as socket:
        conditions = Counter(row["condition"] for row in socket.subscribe("opening", "SPX")["data"])
    assert conditions == {"too_wide": 8, "crossed": 2, "no_composite": 2}
