"""One store, served with and without ``--demo``."""

from tests.demo.serving import banner, bot, log_in, status, tops
from tests.support.server import Server
from tests.support.services import wait_for


def is_quoted(user, symbol):
    return all(top["state"] == "open" and top["ask"] for top in tops(user, symbol))


def test_a_demo_comes_back_trading_and_its_logins_go_without_the_flag(tmp_path):
    with Server(tmp_path, arguments=["--demo"]) as server:
        demo_bot, password, real = bot(server), banner(server, "Password"), server.user()
        wait_for(lambda: is_quoted(real, "ACME"))
        real.order(tops(real, "ACME")[0]["series"], "buy", 1, "0.01")
        server.staff.send("IDXF", {"type": "halt"})

        server.kill()
        server.shell("models.Lease.objects.update(alive_ms=1)")  # as after a long outage
        server.start()
        wait_for(lambda: is_quoted(demo_bot, "ACME"))
        assert status(demo_bot, "IDXF")["halt_reason"] == "staff"
        assert [order["status"] for order in real.listed("orders")] == ["open"]
        browser = log_in(server, "staff", password)
        assert browser.get("/api/v1/me/").status_code == 200

        server.kill()
        server.commands["serve"].remove("--demo")
        server.start()
        assert "(trader, trader2, broker, staff, bot) and their tokens" in server.log()
        for client in (demo_bot.http, browser, log_in(server, "staff", password)):
            assert client.get("/api/v1/me/").status_code == 401
        assert real.http.get("/api/v1/me/").status_code == 200
