"""The records writer, on journals that the real engine makes."""

from collections import Counter

import pytest
from django.db import connection
from django.db.models import Sum

from exchange.engine import views
from exchange.engine.events import Trade
from exchange.engine.prices import cents, dollars_or_none
from exchange.live import records
from exchange.live.records_fold import Fold, book
from exchange.live.records_rows import PositionRow
from exchange.models import Auction, Fill, Order, Position, RecordsCursor
from tests.engine.flow import FIRMS, Flow
from tests.models.books import SERIES, Book, order

pytestmark = pytest.mark.django_db


@pytest.fixture
def xyz():
    return Book.opened(appointments=[{"efid": "MM", "role": "mm"}])


def quote(bid, ask, size=10):
    sides = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
    return {"type": "quote", "efid": "MM", "id": "1", "quotes": [{"series": SERIES, **sides}]}


def orders(*names):
    return list(Order.objects.order_by("id").values_list(*names))


def test_an_order_is_followed_through_its_life(xyz):
    def state():
        return orders("status", "price_cents", "quantity", "filled_quantity", "entry")[0]

    xyz.run(order("A", "1", "buy", 10, "1.00"))
    assert state() == ("open", 100, 10, 0, 5)
    xyz.run(order("B", "1", "sell", 4, "1.00"))
    assert state() == ("open", 100, 10, 4, 6)
    xyz.run({"type": "modify", "efid": "A", "id": "1", "quantity": 12, "price": "0.95"})
    assert state() == ("open", 95, 12, 4, 7)
    xyz.run({"type": "session", "state": "closed"})
    assert state() == ("canceled", 95, 12, 4, 8)
    assert orders("efid", "status", "cancel_code") == [
        ("A", "canceled", "session_end"),
        ("B", "filled", ""),
    ]


def test_an_id_used_again_on_a_later_day_is_another_order(xyz):
    xyz.run(order("A", "1", "buy", 10, "1.00"))
    xyz.run(
        {"type": "session", "state": "closed"},
        {"type": "session", "state": "rth"},
        {"type": "compel_open"},
        order("A", "1", "buy", 3, "1.05"),
        order("B", "1", "sell", 2, "1.05"),
    )
    assert orders("efid", "status", "quantity", "filled_quantity") == [
        ("A", "canceled", 10, 0),
        ("A", "open", 3, 2),
        ("B", "filled", 2, 2),
    ]


def test_a_quote_fills_no_order_that_shares_its_id(xyz):
    xyz.run(order("MM", "1", "buy", 5, "0.50"), quote("1.00", "1.20"))
    xyz.run(
        order("A", "1", "sell", 3, "1.00"), {"type": "mass_cancel", "efid": "MM", "only": "quotes"}
    )
    assert orders("efid", "status", "filled_quantity") == [("MM", "open", 0), ("A", "filled", 3)]
    assert Fill.objects.get(efid="MM").quote


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("trades", "quantity", "cost", "realized"),
    [
        ([(10, 100), (10, 200)], 20, 3_000, 0),
        ([(10, 100), (10, 200), (-5, 250)], 15, 2_250, 500),
        ([(10, 100), (-15, 80)], -5, -400, -200),
        # 3 at an average of 1.0066… close for 3.30 against 3.02 paid, whatever the rounding.
        ([(1, 100), (2, 101), (-1, 110), (-2, 110)], 0, 0, 28),
    ],
)
def test_positions_are_kept_at_average_cost(sign, trades, quantity, cost, realized):
    position = PositionRow(None, "XYZ", SERIES, "A")
    for change, price in trades:
        book(position, sign * change, price)
    found = (position.quantity, position.cost_cents, position.realized_cents)
    assert found == (sign * quantity, sign * cost * 100, sign * realized * 100)


def test_an_auction_keeps_its_responses_cap_and_improvement(xyz):
    contra = {"efid": "INIT", "id": "c", "capacity": "F"}
    cross = order("AG", "a", "buy", 100, "1.10", "cross", mechanism="aim", contra=contra)
    xyz.run({"type": "configure", "aim_shows_price": False}, quote("1.00", "1.20"), cross)
    assert Auction.objects.get().ended_at_ms is None
    answers = [("A", 20, "1.08"), ("B", 60, "1.10"), ("C", 20, "1.10")]
    xyz.run(
        *(order(efid, "r", "sell", *terms, "respond", auction_id=1) for efid, *terms in answers)
    )
    xyz.run({"type": "tick", "at_ms": 100})

    auction = Auction.objects.get()
    assert (auction.stop_cents, auction.cap_cents, auction.end_reason) == (110, 100, "timer")
    assert (auction.filled_quantity, auction.contra_quantity) == (100, 32)
    assert auction.improvement_cents == (20 * 12 + 80 * 10) * 100
    responses = auction.responses().values_list("efid", "price_cents", "filled_quantity", "status")
    assert list(responses) == [
        ("A", 108, 20, "filled"),
        ("B", 110, 36, "canceled"),
        ("C", 110, 12, "canceled"),
    ]


def test_a_failed_write_leaves_nothing_and_is_made_good(xyz, monkeypatch):
    xyz.run(order("A", "1", "buy", 10, "1.00"), order("B", "1", "sell", 4, "1.00"), record=False)
    save = records.save
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(records, "save", lambda *args: 1 / 0 if args[0] is Position else save(*args))
        records.catch_up()
    assert (Order.objects.count(), Fill.objects.count(), records.lag()) == (0, 0, {"XYZ": 2})
    records.catch_up()
    assert (Order.objects.count(), Fill.objects.count(), records.lag()) == (2, 2, {})


def test_of_two_writers_with_the_same_batch_only_one_commits(xyz, monkeypatch):
    xyz.run(order("A", "1", "buy", 10, "1.00"), order("B", "1", "sell", 4, "1.00"), record=False)

    def overtaken(symbol, entries):
        fold = Fold(symbol, entries)
        monkeypatch.undo()
        records.catch_up()
        return fold

    monkeypatch.setattr(records, "Fold", overtaken)
    records.catch_up()
    assert (Order.objects.count(), Fill.objects.count()) == (2, 2)
    assert RecordsCursor.objects.get().entry == len(xyz.entries)


@pytest.mark.parametrize("pairs", [2, 200])
def test_a_batch_costs_the_same_queries_whatever_its_size(xyz, pairs, django_assert_num_queries):
    xyz.run(*(order("A", str(n), "buy", 2, "1.00") for n in range(pairs)))
    xyz.run(*(order("B", str(n), "sell", 1, "1.00") for n in range(pairs)), record=False)
    with django_assert_num_queries(13 if connection.vendor == "postgresql" else 12):
        records.catch_up()
    with django_assert_num_queries(1):
        records.catch_up()


@pytest.mark.parametrize("seed", range(3))
def test_records_of_whole_days_equal_the_engine_and_a_rebuild(seed, monkeypatch):
    xyz = Book()
    for count, command in zip(range(1, 2_001), Flow(seed, xyz.engine), strict=False):
        xyz.apply(command)
        if count % 20 == 0:
            xyz.commit()
            records.catch_up()
            assert open_orders_recorded() == open_orders_in(xyz.engine)

    held, cash = Counter(), Counter()
    trades = [event for entry in xyz.entries for event in entry.events if type(event) is Trade]
    for trade in trades:
        for efid, change in ((trade.buy_efid, trade.quantity), (trade.sell_efid, -trade.quantity)):
            held[efid, trade.series] += change
            cash[efid, trade.series] -= change * cents(trade.price) * 100
    positions = Position.objects.all()
    assert Fill.objects.count() == 2 * len(trades) > 200
    assert {(it.efid, it.series): it.quantity for it in positions} == dict(held)
    assert {(it.efid, it.series): it.realized_cents - it.cost_cents for it in positions} == dict(
        cash
    )

    ended = Auction.objects.exclude(ended_at_ms=None)
    assert ended.filter(filled_quantity__gt=0).exists()
    for auction in ended:
        agency = Order.objects.get(auction_id=auction.auction_id, kind="agency")
        bought = auction.fills().filter(side="buy").aggregate(sum=Sum("quantity", default=0))
        assert auction.filled_quantity == agency.filled_quantity == bought["sum"]

    written = records.contents("XYZ")
    monkeypatch.setattr(records, "EVENTS_AT_ONCE", 777)
    records.rebuild("XYZ")
    assert records.contents("XYZ") == written


def open_orders_recorded():
    return {
        (it.efid, it.client_id): (
            dollars_or_none(it.price_cents or 0),
            it.quantity,
            it.filled_quantity,
        )
        for it in Order.objects.filter(status="open")
    }


def open_orders_in(engine):
    return {
        (efid, it.id): (it.price, it.quantity, it.filled_quantity)
        for efid in FIRMS
        for it in views.open_orders(engine, efid)
    }
