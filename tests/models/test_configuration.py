"""The configuration service with no book running: what it stores, logs and queues."""

import pytest

from exchange.engine.commands import Configure, DelistSeries, ListSeries
from exchange.engine.settings import DEFAULTS, SettingsError
from exchange.live import configuration, outbox
from exchange.live.rights import Rights
from exchange.models import ChangeLog, ExchangeSettings, Firm, OptionClass, Series

pytestmark = pytest.mark.django_db

CALL, PUT = "SPXW270115C06000000", "SPXW270115P05500500"
STAFF = Rights(username="staff", is_staff=True)


def queued(symbol):
    return [command for _, command in outbox.waiting(symbol)]


def stored(symbol):
    return OptionClass.objects.get(pk=symbol).as_settings()


def everything():
    rows = (ChangeLog, Firm, OptionClass, Series)
    return [list(model.objects.values()) for model in rows], queued("SPX"), queued("XYZ")


@pytest.fixture
def spx():
    return configuration.create_class({"symbol": "spx"}).option_class


def test_a_new_class_has_every_default_and_no_schedule(spx):
    assert stored("SPX") == {"symbol": "SPX", **DEFAULTS}
    assert queued("SPX") == [Configure(symbol="SPX", **DEFAULTS)]
    assert not spx.follows_schedule


def test_compression_is_enabled_for_spx_by_default(spx):
    assert spx.compression_enabled
    assert not configuration.create_class({"symbol": "XYZ"}).option_class.compression_enabled


def test_a_change_is_stored_logged_and_queued(spx):
    changes = {"algorithm": "pro_rata", "max_price": 500, "fat_finger": None, "ticks": "standard"}
    saved = configuration.update_class("SPX", changes, STAFF, "Trial", revision=1)
    canonical = changes | {"max_price": "500.00"}
    assert (saved.option_class.revision, saved.applied) == (2, False)
    assert stored("SPX") == {"symbol": "SPX", **DEFAULTS, **canonical}
    assert queued("SPX")[1:] == [Configure(**canonical)]
    row = ChangeLog.objects.first()
    changed = ("algorithm", "max_price", "fat_finger")
    assert (row.username, row.target, row.reason) == ("staff", "SPX", "Trial")
    assert row.before == {name: DEFAULTS[name] for name in changed}
    assert row.after == {name: canonical[name] for name in changed}


def test_saving_what_is_there_disturbs_no_other_editor(spx):
    configuration.update_class("SPX", configuration.describe(spx), STAFF)
    assert (OptionClass.objects.get().revision, ChangeLog.objects.count()) == (1, 1)


def test_the_second_of_two_editors_is_told(spx):
    configuration.update_class("SPX", {"algorithm": "pro_rata"}, STAFF, revision=1)
    before = everything()
    with pytest.raises(configuration.Conflict, match="revision 2, last changed by staff"):
        configuration.update_class("SPX", {"ticks": "penny"}, revision=1)
    assert everything() == before


def test_one_bad_setting_refuses_the_whole_change(spx):
    before = everything()
    changes = {
        "appointments": [{"efid": "MM", "role": "mm"}],
        "drill_period_ms": 3_001,
        "opening_collar": [["1.00", "0.50"]],
        "schedule": "always",
        "colour": "red",
    }
    with pytest.raises(SettingsError) as refused:
        configuration.update_class("SPX", changes)
    assert set(refused.value.faults) == set(changes) - {"appointments"}
    assert everything() == before


def test_a_change_that_cannot_be_queued_is_not_saved(spx, monkeypatch):
    before = everything()
    monkeypatch.setattr(outbox, "put", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        configuration.update_class("SPX", {"appointments": [{"efid": "MM", "role": "mm"}]})
    assert everything() == before


def test_a_symbol_is_taken_once(spx):
    with pytest.raises(configuration.Conflict, match="already a class SPX"):
        configuration.create_class({"symbol": "Spx"})


def test_appointments_make_their_firms_and_keep_their_order(spx):
    rows = [{"efid": efid, "role": "lmm", "on_floor": efid == "A"} for efid in "BAC"]
    configuration.update_class("SPX", {"appointments": rows})
    assert stored("SPX")["appointments"] == rows
    assert Firm.objects.count() == 3


@pytest.mark.parametrize(
    "change",
    [
        lambda: configuration.set_forced_open(500),
        lambda: configuration.update_class("XYZ", {"forced_open_ms": 500}),
        lambda: configuration.create_class({"symbol": "ABC", "forced_open_ms": 500}),
    ],
)
def test_the_forced_opening_period_is_one_value_for_the_exchange(spx, change):
    configuration.create_class({"symbol": "XYZ"})
    change()
    configuration.create_class({"symbol": "LATER"})
    assert ExchangeSettings.load().forced_open_ms == 500
    assert {one.forced_open_ms for one in OptionClass.objects.all()} == {500}
    assert queued("SPX")[1:] == queued("XYZ")[1:] == [Configure(forced_open_ms=500)]


def test_series_are_listed_once_however_they_are_spelt(spx):
    assert configuration.list_series("SPX", [CALL.lower(), CALL]).series_count == 1
    assert configuration.list_series("SPX", ["SPXW  270115C06000000", PUT]).series_count == 1
    assert queued("SPX")[1:] == [ListSeries([CALL]), ListSeries([PUT])]
    put = Series.objects.get(pk=PUT)
    assert (put.root, str(put.expiry), put.is_put) == ("SPXW", "2027-01-15", True)
    assert put.strike_mills == 5_500_500
    assert configuration.class_of("spxw  270115p05500500") == "SPX"


@pytest.mark.parametrize(
    ("symbol", "cause"),
    [(CALL, "already listed in the class SPX"), ("XYZ271315C00100000", "no real expiry date")],
)
def test_one_bad_symbol_lists_nothing(spx, symbol, cause):
    configuration.list_series("SPX", [CALL])
    configuration.create_class({"symbol": "XYZ"})
    before = everything()
    with pytest.raises(configuration.SeriesError, match=cause):
        configuration.list_series("XYZ", ["XYZ270115C00100000", symbol])
    assert everything() == before


def test_a_class_delists_only_its_own(spx):
    configuration.create_class({"symbol": "XYZ"})
    configuration.list_series("SPX", [CALL])
    configuration.list_series("XYZ", [PUT])
    assert configuration.delist_series("SPX", [CALL, PUT, "\0"]).series_count == 1
    assert queued("SPX")[-1] == DelistSeries([CALL])
    assert [configuration.class_of(name) for name in (CALL, PUT)] == [None, "XYZ"]
