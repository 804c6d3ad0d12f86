"""Rule 6.10(a): access, the test and re-tests. Then the times that a round must keep."""

import datetime

import pytest

from exchange.live.schedule_hours import NEW_YORK, closes_early, trading_day_from
from tests.compression.workflow import API, Ring, times


def decide(ring, firm, decision, **more):
    body = {"decision": decision, **more}
    return ring.staff.http.post(f"{API}firms/{firm.efid}/decision/", json=body)


def start_test(ring, firm):
    response = firm.http.post(f"{API}firms/{firm.efid}/test/", json={"class": ring.symbol})
    ring.id = response.json().get("id")
    return response


def test_a_firm_is_granted_access_and_passes_a_test_that_never_trades(server):
    ring = Ring(server, certified=False)
    firm, other, _ = ring.firms
    assert start_test(ring, firm).status_code == decide(ring, firm, "grant").status_code == 409
    assert firm.http.post(f"{API}firms/{firm.efid}/access/").json()["standing"] == "requested"
    assert decide(ring, firm, "grant").json()["standing"] == "testing"
    ring.announce()
    assert "not certified" in ring.upload(firm).json()["message"]

    assert start_test(ring, firm).json() == start_test(ring, firm).json()
    assert other.http.get(ring.url()).status_code == ring.upload(other).status_code == 404
    server.staff.http.patch(f"{API}settings/", json={"test_constraints": 2})
    too_few = ring.upload(firm)
    server.staff.http.patch(f"{API}settings/", json={"test_constraints": 1})
    assert "needs 2 to 100 risk constraints" in too_few.json()["message"]
    ring.upload(firm, ring.list_text(firm).replace("4.105", "7.77").encode())
    ring.until("proposed")
    # The firm's own value, and not the closing midpoint.
    assert ring.get(firm, "proposal/").json()["positions"][0]["price"] == "7.77"
    assert ring.standing(firm) == "testing"
    ring.answer(firm)
    assert ring.until("ended")["ending"] == "test_passed"
    assert (ring.standing(firm), ring.positions()) == ("certified", [20, 20, 20])


def test_two_declines_in_a_row_need_a_new_test_unless_staff_waive_it(server):
    ring = Ring(server)
    firm, other, _ = ring.firms
    for answer, standing in (
        ("decline", "certified"),
        ("approve", "certified"),
        ("decline", "certified"),
        ("decline", "retesting"),
    ):
        ring.propose()
        ring.answer(firm, answer)
        if answer == "approve":
            ring.answer(other, "decline")
        assert ring.standing(firm) == standing
    ring.announce()
    assert ring.upload(firm).status_code == 409
    assert decide(ring, firm, "waive").status_code == 400
    assert (
        decide(ring, firm, "waive", reason="Their feed was down").json()["declines_in_a_row"] == 0
    )
    assert ring.upload(firm).status_code == 200
    logged = "models.ChangeLog.objects.filter(target=efid).values('username', 'reason')[0]"
    assert ring.shell(logged, efid=firm.efid) == {
        "username": server.staff.username,
        "reason": "Their feed was down",
    }


def test_the_list_of_a_firm_whose_access_is_revoked_is_left_out(server):
    ring = Ring(server)
    ring.announce()
    for firm in ring.firms:
        ring.upload(firm)
    decide(ring, ring.firms[0], "revoke", reason="Left the exchange").raise_for_status()
    ring.reach("submit_by")
    assert ring.until("ended")["ending"] == "no_match"
    assert ring.get(ring.firms[0], "list/").json()["is_excluded"]


def a_close():
    """The close of an index class on an ordinary day next week."""
    day = trading_day_from(datetime.date.today() + datetime.timedelta(days=7))
    while closes_early(day):
        day = trading_day_from(day + datetime.timedelta(days=1))
    return datetime.datetime.combine(day, datetime.time(16, 15), NEW_YORK)


def announce(server, symbol, moments):
    return server.staff.http.post(f"{API}rounds/", json={"class": symbol, **moments})


@pytest.fixture(scope="module")
def index(server):
    return server.new_class(kind="index", compression_enabled=True).symbol


@pytest.mark.parametrize(
    ("minutes", "field", "reason"),
    [
        ((0, 5, 15, 17), "submit_by", "6.10(b)"),
        ((1, 1, 15, 17), "propose_by", "6.10(c)"),
        ((1, 5, 14.99, 17), "approve_by", "6.10(c)(4)"),
        ((1, 5, 15, 16.99), "clearing_cutoff", "6.10(d)"),
        ((-20_000, 5, 15, 17), "submit_by", "in the future"),
    ],
)
def test_a_schedule_that_breaks_the_rule_is_refused(server, index, minutes, field, reason):
    refused = announce(server, index, times(*minutes, start=a_close()))
    assert refused.status_code == 400
    assert list(refused.json()["faults"]) == [field] and reason in refused.json()["message"]


def test_a_round_may_be_announced_moved_and_canceled(server, index):
    close = a_close()
    tightest = times(1, 5, 15, 17, start=close)
    url = f"{API}rounds/{announce(server, index, tightest).raise_for_status().json()['id']}/"
    assert "overlap" in announce(server, index, tightest).json()["message"]
    saturday = close + datetime.timedelta(days=5 - close.weekday())
    assert "not a trading day" in announce(server, index, times(start=saturday)).json()["message"]

    http = server.staff.http
    assert http.put(url, json=times(-1, 5, 15, 17, start=close)).status_code == 400
    assert "T16:17" in http.put(url, json=times(2, 5, 15, 17, start=close)).json()["submit_by"]
    assert http.post(f"{url}cancel/", json={"reason": "Outage"}).json()["ending"] == "canceled"
    assert http.put(url, json=tightest).status_code == 409


def test_a_class_run_by_hand_closes_when_staff_say(server):
    symbol = server.new_class(compression_enabled=True).symbol
    close = datetime.datetime.now(datetime.UTC) + datetime.timedelta(minutes=20)
    session = {"type": "session", "state": "rth", "closes_at_ms": int(close.timestamp() * 1000)}
    server.staff.send(symbol, session)
    assert announce(server, symbol, times(-1, 5, 15, 17, start=close)).status_code == 400
    assert announce(server, symbol, times(1, 5, 15, 17, start=close)).status_code == 201


def test_the_service_must_be_enabled_for_the_class(server):
    refused = announce(server, server.new_class().symbol, times(start=a_close()))
    assert "not enabled" in refused.json()["message"]
