"""Lists cost the same few queries however long they are, and page without gaps.

No book runs here, so these also show the pages as they are while the books are down.
"""

import pytest
from bs4 import BeautifulSoup
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from admin_console import actions
from admin_console.views.common import PAGE_SIZE
from exchange.engine.commands import MassCancel
from exchange.live import accounts, configuration, outbox
from exchange.live.clock import now_ms
from exchange.models import Auction, Fill

SERIES = "AB300118C00100000"
BACKEND = "django.contrib.auth.backends.ModelBackend"


@pytest.fixture
def staff(client, db):
    client.force_login(User.objects.create(username="staff", is_staff=True), BACKEND)
    configuration.create_class({"symbol": "AB"})
    return client


def trade(number):
    common = {"option_class_id": "AB", "series": SERIES, "trade_id": number, "at_ms": number}
    common |= {"client_id": "x", "capacity": "F", "quote": False, "reason": "price_time"}
    common |= {"price_cents": 100, "quantity": 1, "entry": number, "index": 0, "auction_id": 1}
    Fill.objects.bulk_create(
        Fill(efid=side.upper(), side=side, **common) for side in ("buy", "sell")
    )


def grow(number):
    efid = f"F{number}"
    accounts.create_token(accounts.save_user(f"user{number}", efids=[efid], is_floor_broker=True))
    configuration.create_class({"symbol": efid, "appointments": [{"efid": efid, "role": "mm"}]})
    configuration.list_series("AB", [f"AB300118C{number:05d}000"])
    trade(number)
    Auction.objects.create(
        option_class_id="AB",
        series=SERIES,
        auction_id=number,
        mechanism="aim",
        side="buy",
        quantity=5,
        stop_cents=100,
        started_at_ms=now_ms(),
        ended_at_ms=now_ms(),
        filled_quantity=5,
        contra_quantity=5,
    )


@pytest.mark.parametrize(
    ("path", "queries"),
    [
        ("classes/", 2),
        ("classes/AB/", 2),
        ("classes/AB/settings/", 4),
        ("classes/AB/series/", 5),
        ("classes/AB/trades/", 4),
        ("opening/AB/", 3),
        ("auctions/", 3),
        ("auctions/AB/1/", 3),
        ("risk/", 2),
        ("risk/F1/", 2),
        ("firms/", 5),
        ("users/", 2),
        ("changes/", 1),
    ],
)
def test_query_counts_do_not_grow_with_the_rows(staff, django_assert_num_queries, path, queries):
    # The upload page makes only the queries that every page does: its session, user and rights.
    with CaptureQueriesContext(connection) as frame:
        staff.get("/console/classes/upload/")
    queries += len(frame)
    for numbers in (range(1, 3), range(3, 7)):
        for number in numbers:
            grow(number)
        with django_assert_num_queries(queries):
            assert staff.get(f"/console/{path}").status_code == 200


def test_older_trades_follow_on_even_when_new_ones_arrive(staff):
    def read(query):
        page = BeautifulSoup(staff.get(f"/console/classes/AB/trades/{query}").text, "html.parser")
        older = page.find("a", string="Older")
        return [int(row.td.text) for row in page.select("tbody tr")], older and older["href"]

    for number in range(1, PAGE_SIZE + 4):
        trade(number)
    first, older = read("")
    trade(PAGE_SIZE + 4)
    assert first == list(range(PAGE_SIZE + 3, 3, -1))
    assert read(older) == ([3, 2, 1], None)


def test_a_book_that_is_down_is_said_to_be_and_nothing_is_claimed_done(staff):
    assert "Not answering" in staff.get("/console/classes/").text
    assert ">Down<" in staff.get("/console/operations/").text
    assert staff.get("/console/opening/AB/queue/").status_code == 503
    halted = staff.post("/console/classes/AB/", {"action": "halt"}, follow=True)
    assert "may or may not have taken effect" in halted.text
    assert "Halted" not in staff.get("/console/changes/").text


def test_a_kill_switch_waits_for_a_book_that_is_down(staff, monkeypatch):
    monkeypatch.setattr(actions, "PATIENCE_S", 0)
    accounts.save_firm("F1")
    killed = staff.post("/console/risk/F1/", {"action": "kill"}, follow=True)
    assert "No answer yet from AB" in killed.text
    assert outbox.waiting("AB")[-1][1] == MassCancel(efid="F1", lockout=True)
