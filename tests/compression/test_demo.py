"""The demo's round, done as its note tells a newcomer to."""

from tests.compression.workflow import API
from tests.support.server import Server
from tests.support.services import wait_for


def test_a_newcomer_can_finish_the_round_and_another_follows(tmp_path):
    with Server(tmp_path, arguments=["--demo"]) as server:
        trader = server.user("DEMO")

        def open_round():
            rounds = trader.listed("compression/rounds")
            return next((r["id"] for r in rounds if r["state"] == "open" and not r["is_test"]), 0)

        round_id = wait_for(open_round, 120)
        url = f"{API}rounds/{round_id}/firms/DEMO/"
        template = trader.http.get(f"{url}filled-template.csv").content
        sent = trader.http.post(f"{url}list/", files={"file": ("list.csv", template)})
        assert sent.json()["differences"] == []
        wait_for(lambda: trader.http.get(f"{url}proposal/").is_success, 120)
        proposal = trader.http.post(f"{url}proposal/", json={"answer": "approve"}).json()
        wait_for(lambda: trader.http.get(f"{url}trades.csv").is_success)

        fills = [fill for fill in trader.listed("fills") if fill["reason"] == "compression"]
        assert sum(fill["quantity"] for fill in fills) == proposal["contracts"] > 0
        prices = server.staff.http.get(f"{API}rounds/{round_id}/prices/").json()
        assert {price["fault"] for price in prices} == {None, "too_wide", "no_offer"}
        assert wait_for(open_round) > round_id
