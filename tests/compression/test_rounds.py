"""A round through the API of the real exchange, from announcement to cleared trades."""

import json
from concurrent.futures import ThreadPoolExecutor

from tests.compression.workflow import API, MIDPOINTS, Ring
from tests.files.samples import rows_of, saved_as
from tests.support.server import Server
from tests.support.services import wait_for


def test_a_unanimous_proposal_trades_in_one_step_and_names_no_counterparty(either_server):
    server = either_server
    ring, clearer = Ring(server), server.user()
    first, second, third = ring.firms
    first.http.post(f"{API}firms/{first.efid}/access/", json={"clearing_firm": clearer.efid})
    ring.propose()

    proposal = ring.get(first, "proposal/").json()
    assert [(p["series"], p["side"], p["quantity"], p["price"]) for p in proposal["positions"]] == [
        (ring.series[0], "sell", 10, "4.10"),
        (ring.series[2], "buy", 10, "1.03"),
    ]
    # 10 × (70 + 30) of capital; 10 × 100 × 0.005 of cost; the deltas cancel.
    assert (proposal["capital"], proposal["cost"], proposal["is_optimal"]) == ("1000", "5", True)
    assert proposal["constraints"] == [
        {"name": "delta", "minimum": "-20", "maximum": "20", "used": "0"}
    ]

    with first.socket() as socket:
        own = socket.subscribe("firm", ring.symbol, efid=first.efid)["sub"]
        tape = socket.subscribe("trades", ring.symbol)["sub"]
        for firm in (first, second):
            assert ring.answer(firm).json()["answer"] == "approved"
        assert ring.positions() == [20, 20, 20]
        assert ring.get(first, "trades.csv").status_code == 409
        ring.answer(third)
        ring.until("traded")
        events = socket.until(own, lambda event: event.get("reason") == "compression")
        printed = socket.until(tape, lambda trade: trade["reason"] == "compression")
    assert sorted(t["price"] for t in printed if t["reason"] == "compression") == sorted(MIDPOINTS)
    assert ring.positions() == [0, 0, 0]
    assert len({fill["entry"] for fill in ring.compression_fills()}) == 1
    market = first.http.get(f"/api/v1/classes/{ring.symbol}/series/{ring.series[0]}/").json()
    assert '"last": "2.00"' in json.dumps(market)

    report = rows_of(ring.get(first, "trades.csv").text)
    assert sorted(row[3:] for row in report[1:]) == [
        [ring.series[0], "4.10", "10", first.efid, "sell"],
        [ring.series[2], "1.03", "10", first.efid, "buy"],
    ]
    assert rows_of(ring.get(clearer, "cleared-trades.csv").text) == report
    assert len(rows_of(ring.get(second, "cleared-trades.csv").text)) == 1
    clearing = rows_of(server.staff.http.get(ring.url("clearing.csv")).text)
    assert len(clearing) == 4
    assert clearing[1][6:] == [second.efid, first.efid, second.efid, clearer.efid]

    names = ("list/", "proposal/", "proposal.csv", "trades.csv", "filled-template.csv")
    seen = [ring.get(first, name).raise_for_status().text for name in names]
    seen += [ring.get(clearer, "cleared-trades.csv").text, ring.answer(first, "decline").text]
    seen += [
        json.dumps([events, printed, first.listed("fills"), first.listed("compression/firms")])
    ]
    pages = server.http(cookies={"sessionid": first.session_cookie})
    for path in (f"/compression/{first.efid}/", f"/compression/{first.efid}/rounds/{ring.id}/"):
        seen.append(pages.get(path).raise_for_status().text)
    assert not [text for text in seen if second.efid in text or third.efid in text]
    assert not {"seed", "objective", "bound", "detail"} & first.http.get(ring.url()).json().keys()


def test_a_list_may_be_replaced_or_withdrawn_until_the_deadline(server):
    ring = Ring(server)
    firm, other, _ = ring.firms
    ring.announce()
    template = rows_of(ring.get(firm, "template.csv").text)
    assert sorted(row[:2] for row in template[3:5]) == [
        [ring.series[0], "10"],
        [ring.series[2], "-10"],
    ]
    text = ring.list_text(firm)
    sent = ring.upload(firm, saved_as("workbook", text.replace(",10,", ",25,"))).json()
    assert sent["differences"] == [{"series": ring.series[0], "quantity": 25, "held": 10}]

    unknown = ring.series[0][:-4] + "1000"
    refused = ring.upload(
        firm, text.replace(ring.series[0], unknown).replace(",30,", ",,").encode()
    )
    assert refused.status_code == 422
    assert [(r["row"], r["column"]) for r in refused.json()["rows"]] == [
        (4, "series"),
        (5, "capital"),
    ]
    assert ring.get(firm, "list/").json() == sent

    body = {name: sent[name] for name in sent if name.startswith(("max_", "con", "pos"))}
    body["positions"][0] |= {"quantity": 10, "capital": 0.1}
    replaced = firm.http.post(ring.url("list/", firm), json=body).json()
    assert (replaced["differences"], replaced["positions"][0]["capital"]) == ([], "0.1")
    refilled = ring.upload(firm, ring.get(firm, "filled-template.xlsx").content).json()
    assert refilled["positions"] == replaced["positions"]

    ring.upload(other)
    assert other.http.delete(ring.url("list/", other)).status_code == 204
    assert ring.get(other, "list/").status_code == 404
    assert server.staff.http.get(ring.url("prices/")).status_code == 409

    ring.reach("submit_by")
    assert ring.upload(other).status_code == 409
    assert firm.http.delete(ring.url("list/", firm)).status_code == 409
    assert ring.until("ended")["ending"] == "no_match"


def test_a_wide_market_is_modelled_and_a_series_with_no_price_is_left_out(server):
    far = []

    def widen(ring):
        far.append(ring.series[0].replace("0115C", "0219C"))
        wide = {"type": "away", "series": ring.series[2], "bid": "0.05", "ask": "9.00"}
        ring.staff.send(ring.symbol, wide, {"type": "list_series", "series": far})

    ring = Ring(server, before_the_close=widen)
    ring.announce()
    for firm in ring.firms:
        text = ring.list_text(firm).replace(",100\n", ",9000\n").replace(",0.5\n", ",9\n")
        ring.upload(firm, (text + f"{far[0]},1,1,1,1\n" * (firm is ring.firms[0])).encode())
    ring.reach("submit_by")
    ring.until("proposed")
    prices = {row["series"]: row for row in server.staff.http.get(ring.url("prices/")).json()}
    assert prices[ring.series[0]]["fault"] is None
    # Parity at 100 gives a forward of 101.05, and 8.9% of deviation gives the 105 call 2.05.
    assert prices[ring.series[2]]["fault"] == "too_wide"
    assert 2.0 <= float(prices[ring.series[2]]["price"]) <= 2.1
    assert prices[far[0]]["price"] is None
    assert [ring.get(firm, "list/").json()["left_out"] for firm in ring.firms] == [far, [], []]


def test_one_decline_stops_every_trade(server):
    ring = Ring(server)
    first, second, third = ring.firms
    ring.propose()
    ring.answer(first)
    assert ring.answer(second, "decline").status_code == 200
    assert ring.answer(second).status_code == ring.answer(third).status_code == 409
    assert ring.until("ended")["ending"] == "declined"
    assert second.efid not in first.http.get(ring.url()).text
    assert (ring.positions(), ring.compression_fills()) == ([20, 20, 20], [])


def test_silence_declines(server):
    ring = Ring(server)
    ring.propose()
    for firm in ring.firms[:2]:
        ring.answer(firm)
    ring.reach("approve_by")
    assert ring.answer(ring.firms[2]).status_code == 409
    assert ring.until("ended")["ending"] == "declined"
    assert ring.get(ring.firms[2], "proposal/").json()["answer"] == "silent"
    counts = [firm.listed("compression/firms")[0]["declines_in_a_row"] for firm in ring.firms]
    assert (counts, ring.compression_fills()) == ([0, 0, 1], [])


def test_last_approvals_at_once_and_repeated_tasks_trade_once(either_server):
    ring = Ring(either_server)
    ring.propose()
    ring.shell("proposals.solve(round_id)")
    with ThreadPoolExecutor(9) as pool:
        assert {r.status_code for r in pool.map(ring.answer, ring.firms * 3)} == {200}
    ring.shell("for _ in range(3): tasks.advance(), proposals.solve(round_id)")
    ring.until("traded")
    booked = "[type(e.command).__name__ for e in journal.entries(symbol, 0, 10**6)]"
    assert ring.shell(booked, symbol=ring.symbol).count("CompressionTrades") == 1
    assert (ring.positions(), len(ring.compression_fills())) == ([0, 0, 0], 6)


def test_a_series_delisted_before_the_last_approval_stops_every_trade(server):
    ring = Ring(server)
    ring.propose()
    server.staff.send(ring.symbol, {"type": "delist_series", "series": ring.series[2:]})
    for firm in ring.firms:
        ring.answer(firm)
    round = ring.until("ended")
    assert round["ending"] == "failed" and ring.series[2] in round["detail"]
    assert ring.compression_fills() == []


def test_prices_wait_for_the_close_and_a_late_solve_ends_the_round(server):
    ring = Ring(server)
    ring.announce()
    for firm in ring.firms:
        ring.upload(firm)
    server.staff.send(ring.symbol, {"type": "session", "state": "rth"})
    ring.reach("submit_by")
    wait_for(lambda: "RTH to close" in ring.until("solving")["detail"])
    ring.reach("propose_by")
    assert ring.until("ended")["ending"] == "late"
    assert ring.get(ring.firms[0], "proposal/").status_code == 404


def test_a_round_survives_a_crash_while_solving_and_another_while_booking(tmp_path):
    with Server(tmp_path) as server:
        ring = Ring(server)
        ring.announce()
        for firm in ring.firms:
            ring.upload(firm)
        server.kill()
        # As a worker leaves it that dies with the prices fixed and nothing sent.
        ring.shell(
            "c.Round.objects.filter(pk=round_id).update("
            "state='solving', seed=5, submit_by=timezone.now(), solver_lease=timezone.now())\n"
            "c.Workings(round_id, prices={s: [p, 0, 0, None] for s, p in fixed}, smiles={}).save()",
            fixed=list(zip(ring.series, (411, 305, 103), strict=True)),
        )
        server.start()
        assert ring.until("proposed")["seed"] == 5
        for firm in ring.firms[:2]:
            ring.answer(firm)
        server.kill()
        # The last approval commits, and the book never hears of it.
        ring.shell(
            "from exchange.compression.rounds import approvals\n"
            "approvals.answer(round_id, efid, True).answer",
            efid=ring.firms[2].efid,
        )
        server.start()
        ring.until("traded")
        assert ring.positions() == [0, 0, 0]
        prices = sorted(fill["price"] for fill in ring.compression_fills())
        assert prices == ["1.03", "1.03", "3.05", "3.05", "4.11", "4.11"]
