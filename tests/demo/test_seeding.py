import datetime

import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User

from exchange.demo import seeding, service
from exchange.demo.errors import DemoError
from exchange.live import accounts, configuration
from exchange.models import Firm, OptionClass, Series

pytestmark = pytest.mark.django_db

MONDAY = datetime.date(2027, 1, 4)
TABLE = """\
{symbol} (An underlying),2304.92,-1.5
Mar 22 2020 @ 18:24 ET,Bid,2304,Ask,2305,Size,1x1,Vol,
Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask
03/23/2020,{root}200323C02300000,40.1,{ask},2300.000,{root}200323P02300000,0,0.05
"""


@pytest.fixture(autouse=True)
def quick_hashing(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    settings.AUTHENTICATION_BACKENDS = ["django.contrib.auth.backends.ModelBackend"]


def table(tmp_path, symbol="SPX", root="SPXW", ask="44.5"):
    path = tmp_path / "quotedata.csv"
    path.write_text(TABLE.format(symbol=symbol, root=root, ask=ask))
    return path


def listed(symbol):
    return set(Series.objects.filter(option_class=symbol).values_list("pk", flat=True))


def test_a_real_exchange_is_refused_and_left_alone():
    configuration.create_class({"symbol": "REAL"}, wait=False)
    with pytest.raises(DemoError, match=r"holds the class REAL.*STRIKEBOOK_DATA_DIR"):
        service.prepare()
    assert (OptionClass.objects.count(), User.objects.count(), Firm.objects.count()) == (1, 0, 0)


def test_a_class_added_in_a_demo_is_part_of_it_until_the_store_is_served_for_real():
    service.prepare()
    configuration.create_class({"symbol": "MINE"}, wait=False)
    service.prepare()
    service.retire()
    with pytest.raises(DemoError, match="MINE"):
        service.prepare()


def test_a_real_user_keeps_their_name_password_and_rights():
    accounts.save_user("staff", efids=["REAL"], password="a password of their own")
    demo = service.prepare()
    assert "  demo-staff " in demo.banner()
    assert authenticate(username="demo-staff", password=demo.logins.password).is_staff

    assert "demo-staff" in service.retire()
    assert service.retire() is None
    assert not User.objects.get().is_staff
    assert authenticate(username="staff", password="a password of their own")
    assert accounts.user_for_token(demo.logins.token) is None


def test_secrets_outlast_a_restart_and_differ_between_stores(settings):
    first = service.prepare().logins
    assert service.prepare().logins == first
    service.retire()
    settings.SECRET_KEY = "the key of another store"
    other = service.prepare().logins
    assert {other.password, other.token}.isdisjoint({first.password, first.token})


def test_a_later_start_replaces_expired_series_and_keeps_what_staff_did():
    seeding.seed_classes(None, MONDAY)
    configuration.update_class("ACME", {"algorithm": "pro_rata"}, wait=False)
    configuration.list_series("ACME", ["ACME280121C00100000"], wait=False)
    configuration.delist_series("ACME", ["ACME270115C00185000"], wait=False)

    seeding.seed_classes(None, MONDAY + datetime.timedelta(weeks=1))
    assert {"ACME270205C00185000", "ACME280121C00100000"} <= listed("ACME")
    assert {"ACME270108C00185000", "ACME270115C00185000"}.isdisjoint(listed("ACME"))
    assert OptionClass.objects.get(pk="ACME").algorithm == "pro_rata"


def test_an_old_file_replaces_the_made_up_chain_and_is_remembered(tmp_path):
    seeding.seed_classes(None, MONDAY)
    *_, spx = seeding.seed_classes(table(tmp_path), MONDAY)
    assert spx.note == "2 series from quotedata.csv, with expiries moved on 355 weeks"
    assert spx.file_markets["SPXW270111C02300000"] == (4010, 4450)
    assert listed("SPX") == {"SPXW270111C02300000", "SPXW270111P02300000"}

    seeding.seed_classes(None, MONDAY + datetime.timedelta(weeks=1))
    assert listed("SPX") == {"SPXW270118C02300000", "SPXW270118P02300000"}


@pytest.mark.parametrize(
    ("ask", "ticks"), [("44.5", "standard"), ("44.55", "penny"), ("44.51", "penny_all")]
)
def test_another_symbol_becomes_a_class_on_its_files_ticks(tmp_path, ask, ticks):
    seeding.seed_classes(table(tmp_path, "XYZ", "XYZ", ask), MONDAY)
    assert OptionClass.objects.get(pk="XYZ").ticks == ticks
    assert OptionClass.objects.count() == 4


@pytest.mark.parametrize(("ask", "cause"), [("dear", "line 4|row 4"), (None, "quotedata.csv")])
def test_a_bad_file_is_named_and_changes_nothing(tmp_path, ask, cause):
    with pytest.raises(DemoError, match=cause):
        service.prepare(table(tmp_path, ask=ask) if ask else tmp_path / "quotedata.csv")
    assert (OptionClass.objects.count(), User.objects.count()) == (0, 0)


def test_only_a_running_demo_replays_an_opening():
    assert not service.is_running()
    with pytest.raises(DemoError, match="No simulated firms trade SPX"):
        service.replay_opening("SPX")
