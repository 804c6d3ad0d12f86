"""What a request costs the database, and its answer when the book or database is down."""

import pytest
from django.db import OperationalError

from exchange import limits
from exchange.live import accounts, configuration, gateway
from tests.models.books import SERIES, Book, order

pytestmark = pytest.mark.django_db

# The token, the user's firms and their standing permissions.
LOGIN = 3


@pytest.fixture
def xyz(monkeypatch):
    book = Book.opened()
    monkeypatch.setattr(gateway, "submit_sync", book.submit)
    return book


@pytest.fixture
def api(client):
    token = accounts.create_token(accounts.save_user("trader", efids=["A"]))
    client.defaults |= {"HTTP_AUTHORIZATION": f"Bearer {token}"}
    return client


def post(api, route, body):
    return api.post(f"/api/v1/{route}/", body, content_type="application/json")


@pytest.mark.parametrize("rows", [1, 20])
def test_a_list_costs_the_same_however_long(xyz, api, rows, django_assert_num_queries):
    for n in range(rows):
        contra = {"efid": "A", "id": f"c{n}", "capacity": "F"}
        cross = order("A", f"a{n}", "buy", 50, "1.00", "cross", mechanism="aim", contra=contra)
        xyz.run(cross, {"type": "tick", "at_ms": 1_000 * (n + 1)})
        configuration.create_class(
            {"symbol": f"C{n}", "appointments": [{"efid": "A", "role": "mm"}]}
        )
    for route, length, queries in [
        ("orders", 2 * rows, 2),
        ("fills", 2 * rows, 2),
        ("positions", 1, 2),
        ("auctions", rows, 4),
        ("classes", rows + 1, 2),
    ]:
        with django_assert_num_queries(LOGIN + queries, info=route):
            assert len(api.get(f"/api/v1/{route}/").json()["results"]) == length


def test_commands_cost_one_query_to_find_their_class(xyz, api, django_assert_num_queries):
    with django_assert_num_queries(LOGIN + 1):
        assert post(api, "orders", order("A", "one", "buy", 1, "1.00")).status_code == 201
    many = [order("A", str(n), "buy", 1, "1.00") for n in range(50)]
    with django_assert_num_queries(LOGIN + 1):
        assert len(post(api, "classes/XYZ/commands", many).json()["events"]) == 100


def test_an_order_is_judged_by_its_own_events_and_not_a_timers(xyz, api):
    xyz.apply(order("A", "gtd", "buy", 1, "1.00", tif="gtd", expires_at_ms=5))
    response = post(api, "orders", order("A", "late", "buy", 1, "1.01", at_ms=10))
    assert [event["type"] for event in response.json()["events"]] == ["canceled", "rejected"]
    assert (response.status_code, response.json()["code"]) == (422, "off_tick")


@pytest.mark.parametrize("failure", [gateway.Unavailable, OperationalError])
def test_an_unknown_outcome_is_503_and_sending_again_is_safe(xyz, api, monkeypatch, failure):
    def lose_the_answer(symbol, commands):
        xyz.submit(symbol, commands)
        raise failure

    sent = order("A", "1", "buy", 1, "1.00")
    with monkeypatch.context() as patch:
        patch.setattr(gateway, "submit_sync", lose_the_answer)
        lost = post(api, "orders", sent)
    assert (lost.status_code, lost.json()["code"]) == (503, "unavailable")
    assert post(api, "orders", sent).status_code == 200


def test_a_user_over_the_request_rate_can_only_cancel(xyz, api, monkeypatch):
    monkeypatch.setattr(limits, "user_requests", limits.Rate(1, "requests", lambda: 0.0))
    assert post(api, "orders", order("A", "1", "buy", 1, "1.00")).status_code == 201
    assert [api.get("/api/v1/me/").status_code for _ in range(2)] == [200, 429]
    assert post(api, "orders", order("A", "2", "buy", 1, "1.00")).status_code == 429
    canceled = post(
        api, "classes/XYZ/commands", {"type": "mass_cancel", "efid": "A", "series": SERIES}
    )
    assert canceled.json()["events"][-1]["count"] == 1


def test_with_no_book_a_change_is_accepted_and_health_fails(client):
    client.force_login(
        accounts.save_user("staff", is_staff=True), "django.contrib.auth.backends.ModelBackend"
    )
    assert post(client, "classes", {"symbol": "SPX"}).status_code == 202
    assert client.get("/healthz").status_code == 503
