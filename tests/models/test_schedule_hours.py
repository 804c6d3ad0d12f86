"""The trading calendar. Times are New York's unless they end in Z."""

from datetime import date, datetime

import pytest

from exchange.live.schedule import steps
from exchange.live.schedule_hours import NEW_YORK, around, expired_before, phases


def at(text):
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=NEW_YORK)


def phase(text, schedule="all", kind="index"):
    return around(at(text), schedule, kind)[0]


def test_a_whole_index_day():
    day = [(one.state, one.starts) for one in phases(date(2027, 1, 13), "all", "index")]
    assert day == [
        ("gth_queuing", at("2027-01-12 20:00")),
        ("gth", at("2027-01-12 20:15")),
        ("rth_queuing", at("2027-01-13 09:25")),
        ("rth", at("2027-01-13 09:30")),
        ("curb", at("2027-01-13 16:15")),
        ("closed", at("2027-01-13 17:00")),
    ]


def test_a_whole_equity_day():
    day = [(one.state, one.starts) for one in phases(date(2027, 1, 13), "rth", "equity")]
    assert day == [
        ("rth_queuing", at("2027-01-13 07:30")),
        ("rth", at("2027-01-13 09:30")),
        ("closed", at("2027-01-13 16:00")),
    ]


@pytest.mark.parametrize(
    ("moment", "state", "trading_day"),
    [
        ("2027-01-13 09:29:59.999", "rth_queuing", "2027-01-13"),
        ("2027-01-13 09:30", "rth", "2027-01-13"),
        ("2027-01-13 12:00", "rth", "2027-01-13"),
        ("2027-01-13 19:59", "closed", "2027-01-13"),
        ("2027-01-13 23:00", "gth", "2027-01-14"),
        ("2027-01-14 03:00", "gth", "2027-01-14"),
        # No global session starts on a Friday evening; Monday's starts on Sunday.
        ("2027-01-08 21:00", "closed", "2027-01-08"),
        ("2027-01-09 12:00", "closed", "2027-01-08"),
        ("2027-01-10 20:00", "gth_queuing", "2027-01-11"),
        # Martin Luther King Jr. Day and Good Friday.
        ("2027-01-17 21:00", "closed", "2027-01-15"),
        ("2027-01-18 12:00", "closed", "2027-01-15"),
        ("2027-01-18 20:30", "gth", "2027-01-19"),
        ("2027-03-26 12:00", "closed", "2027-03-25"),
        # The day after Thanksgiving closes early, with no Curb.
        ("2027-11-26 13:14", "rth", "2027-11-26"),
        ("2027-11-26 13:15", "closed", "2027-11-26"),
        ("2027-11-26 16:30", "closed", "2027-11-26"),
        # The clocks go forward on 14 March and back on 7 November.
        ("2027-03-12 13:30Z", "gth", "2027-03-12"),
        ("2027-03-15 13:30Z", "rth", "2027-03-15"),
        ("2027-03-15 00:00Z", "gth_queuing", "2027-03-15"),
        ("2027-11-05 13:30Z", "rth", "2027-11-05"),
        ("2027-11-08 13:30Z", "gth", "2027-11-08"),
        ("2027-11-08 14:30Z", "rth", "2027-11-08"),
        ("2026-12-31 21:00", "closed", "2026-12-31"),
    ],
)
def test_the_state_at_a_moment(moment, state, trading_day):
    found = phase(moment)
    assert (found.state, found.day.isoformat()) == (state, trading_day)


@pytest.mark.parametrize(
    ("moment", "kind", "close"),
    [
        ("2027-01-13 12:00", "equity", "2027-01-13 21:00Z"),
        ("2027-07-13 12:00", "index", "2027-07-13 20:15Z"),
        ("2026-12-24 12:00", "etp", "2026-12-24 18:00Z"),
    ],
)
def test_regular_hours_carry_their_close(moment, kind, close):
    assert phase(moment, "rth", kind).closes_at_ms == at(close).timestamp() * 1000


def test_the_next_phase_skips_a_long_weekend():
    _, following = around(at("2027-01-15 16:00"), "rth", "equity")
    assert (following.state, following.starts) == ("rth_queuing", at("2027-01-19 07:30"))


@pytest.mark.parametrize(
    ("moment", "expiry", "expired"),
    [
        ("2027-01-15 16:30", "2027-01-15", False),
        ("2027-01-15 17:00", "2027-01-15", True),
        ("2027-01-15 17:00", "2027-01-16", True),  # A Saturday.
        ("2027-01-15 17:00", "2027-01-19", False),
        ("2027-01-14 22:00", "2027-01-14", True),
        ("2027-01-14 22:00", "2027-01-15", False),
    ],
)
def test_a_series_expires_after_its_last_session(moment, expiry, expired):
    assert (date.fromisoformat(expiry) < expired_before(phase(moment))) is expired


@pytest.mark.parametrize(
    ("state", "moment", "stale", "path"),
    [
        ("closed", "2027-01-13 12:00", False, ["rth"]),
        ("gth", "2027-01-13 09:26", False, ["rth_queuing"]),
        ("closed", "2027-01-13 16:30", False, ["rth", "curb"]),
        ("rth", "2027-01-13 16:30", False, ["curb"]),
        ("curb", "2027-01-13 12:00", False, ["closed", "rth"]),
        ("rth_queuing", "2027-01-13 12:00", True, ["closed", "rth"]),
        ("rth", "2027-01-13 18:00", True, ["closed"]),
        ("closed", "2027-01-13 18:00", True, []),
        ("gth", "2027-01-13 03:00", False, []),
    ],
)
def test_the_way_from_one_state_to_another(state, moment, stale, path):
    found = steps({"session": state, "closes_at_ms": None}, phase(moment), stale)
    assert [step.state for step in found] == path
