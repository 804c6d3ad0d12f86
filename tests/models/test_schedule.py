"""The schedule driving a real engine, by a clock that the test sets."""

from datetime import datetime, timedelta

import pytest

from exchange.engine import views
from exchange.engine.commands import SetSession
from exchange.engine.events import Canceled, Delisted, Rejected, SessionChanged
from exchange.live import configuration, gateway, schedule
from exchange.live.schedule_hours import NEW_YORK
from exchange.models import ChangeLog, OptionClass, Series, Subject
from tests.models.books import SERIES, Book, order

pytestmark = pytest.mark.django_db

LATER_SERIES = "XYZ270219C00050000"


def at(text):
    return datetime.fromisoformat(f"2027-01-{text}").replace(tzinfo=NEW_YORK)


@pytest.fixture
def xyz(monkeypatch):
    book = Book(kind="index", schedule="all")
    configuration.list_series("XYZ", [SERIES, LATER_SERIES])
    book.take_outbox()
    monkeypatch.setattr(gateway, "ask_sync", lambda *_: views.status(book.engine))
    monkeypatch.setattr(gateway, "submit_sync", book.submit)
    return book


def beat(book, moment):
    schedule.run(at(moment) if isinstance(moment, str) else moment)
    events = book.take_outbox()
    assert not any(type(event) is Rejected for event in events)
    return events


def states(events):
    return [event.state for event in events if type(event) is SessionChanged]


def test_a_class_runs_into_a_long_weekend_and_out_of_it(xyz):
    seen, moment = [], at("14 19:00")
    while moment < at("18 21:00"):
        seen += [f"{moment:%a %H:%M} {state}" for state in states(beat(xyz, moment))]
        moment += timedelta(minutes=5 if moment.weekday() < 5 else 60)
    assert seen == [
        "Thu 20:00 gth_queuing",
        "Thu 20:15 gth",
        "Fri 09:25 rth_queuing",
        "Fri 09:30 rth",
        "Fri 16:15 curb",
        "Fri 17:00 closed",
        "Mon 20:00 gth_queuing",
        "Mon 20:15 gth",
    ]


def test_a_start_at_noon_opens_once_with_the_days_close(xyz):
    assert states(beat(xyz, "13 12:00")) == ["rth"]
    assert views.status(xyz.engine)["closes_at_ms"] == at("13 16:15").timestamp() * 1000
    assert beat(xyz, "13 12:00") == beat(xyz, "13 16:14") == []


def test_a_day_lost_to_an_outage_still_ends(xyz):
    beat(xyz, "13 12:00")
    xyz.apply(order("A", "day", "buy", 1, "1.00"))
    xyz.apply(order("A", "gtc", "buy", 1, "1.00", tif="gtc"))
    events = beat(xyz, "14 12:00")
    assert states(events) == ["closed", "rth"]
    assert [event.id for event in events if type(event) is Canceled] == ["day"]


@pytest.mark.parametrize("moment", ["15 17:00", "19 12:00"])
def test_a_series_expires_with_its_orders_after_its_last_session(xyz, moment):
    beat(xyz, "15 16:30")
    assert views.symbols(xyz.engine) == [SERIES, LATER_SERIES]
    xyz.apply(order("A", "gtc", "buy", 1, "1.00", tif="gtc", sessions="all"))
    events = beat(xyz, moment)
    assert [event.code for event in events if type(event) is Canceled] == ["delisted"]
    assert [event.series for event in events if type(event) is Delisted] == [[SERIES]]
    assert [series.symbol for series in Series.objects.all()] == [LATER_SERIES]


def test_staff_take_over_by_changing_the_session_and_hand_back(xyz):
    beat(xyz, "13 12:00")
    schedule.set_session("XYZ", SetSession("closed"), reason="Fire drill")
    assert beat(xyz, "13 16:20") == beat(xyz, "14 10:00") == []
    assert schedule.hand_back("XYZ")
    assert states(beat(xyz, "14 10:00")) == ["rth"]
    logged = ChangeLog.objects.filter(subject=Subject.SESSION).order_by("id")
    assert [row.after for row in logged] == [
        {"session": "rth"},
        {"taken_over": True},
        {"session": "closed"},
        {"taken_over": False},
        {"session": "rth"},
    ]


def test_handing_back_in_the_right_state_disturbs_no_order(xyz):
    schedule.set_session("XYZ", SetSession("rth"))
    xyz.apply(order("A", "day", "buy", 1, "1.00"))
    schedule.hand_back("XYZ")
    assert [type(event) for event in beat(xyz, "13 12:00")] == [SessionChanged]
    assert views.status(xyz.engine)["closes_at_ms"] == at("13 16:15").timestamp() * 1000


def test_a_rejected_change_takes_nothing_over(xyz):
    beat(xyz, "13 12:00")
    [rejected] = schedule.set_session("XYZ", SetSession("gth")).events
    assert rejected.code == "session_order"
    assert OptionClass.objects.get().follows_schedule


def test_staff_who_take_over_while_the_schedule_is_deciding_win(xyz, monkeypatch):
    def ask(*_):
        schedule.take_over("XYZ")
        return views.status(xyz.engine)

    monkeypatch.setattr(gateway, "ask_sync", ask)
    assert beat(xyz, "13 12:00") == []


def test_a_change_waits_for_a_book_that_is_down(xyz, monkeypatch):
    def ask(*_):
        raise gateway.Unavailable

    with monkeypatch.context() as patch:
        patch.setattr(gateway, "ask_sync", ask)
        assert beat(xyz, "13 09:30") == []
    assert states(beat(xyz, "13 09:31")) == ["rth"]


def test_a_second_change_waits_until_the_book_has_taken_the_first(xyz):
    schedule.run(at("13 16:59"))
    schedule.run(at("13 17:00"))
    assert states(xyz.take_outbox() + beat(xyz, "13 17:00")) == ["rth", "curb", "closed"]
