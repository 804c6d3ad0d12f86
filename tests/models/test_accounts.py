import pytest
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import ValidationError
from knox.models import AuthToken

from exchange.engine.commands import Contra, Cross
from exchange.live import accounts, rights
from exchange.models import ChangeLog, Firm

pytestmark = pytest.mark.django_db


def cross(efid, contra):
    other = Contra("2", contra, "F")
    return Cross("1", efid, "C", "SPX270115C06000000", "buy", 1, "aim", "1.00", other)


def may(user, command):
    try:
        rights.load(user.pk).check([command])
    except rights.Forbidden:
        return False
    return True


def test_a_user_is_made_with_their_firms():
    user = accounts.save_user("trader", efids=["B", "A"], is_floor_broker=True)
    assert rights.load(user.pk) == rights.Rights(user.pk, "trader", {"A", "B"}, False, True)
    assert [firm.efid for firm in Firm.objects.all()] == ["A", "B"]
    assert not user.has_usable_password()


def test_a_change_leaves_the_rest_alone_and_is_logged():
    staff = accounts.save_user("staff", is_staff=True)
    user = accounts.save_user("trader", efids=["A", "B"], is_floor_broker=True)
    accounts.save_user("trader", efids=["B"], by=staff, reason="Left the desk")
    assert rights.load(user.pk) == rights.Rights(user.pk, "trader", {"B"}, False, True)
    row = ChangeLog.objects.first()
    assert (row.username, row.target, row.reason) == ("staff", "trader", "Left the desk")
    assert (row.before, row.after) == ({"efids": ["A", "B"]}, {"efids": ["B"]})


@pytest.mark.parametrize(
    ("name", "given", "field"),
    [
        ("two words", {}, "username"),
        ("", {}, "username"),
        ("trader", {"efids": ["A", "TOOLONGNAME"]}, "efid"),
        ("trader", {"efids": ["A\n"]}, "efid"),
        ("trader", {"efids": ["A"], "password": "12345678"}, "password"),
    ],
)
def test_bad_input_makes_nothing(name, given, field):
    with pytest.raises(ValidationError) as refused:
        accounts.save_user(name, **given)
    assert list(refused.value.message_dict) == [field]
    assert not (User.objects.exists() or Firm.objects.exists() or ChangeLog.objects.exists())


def test_secrets_are_never_stored():
    user = accounts.save_user("trader", password="a long pass phrase")
    token = accounts.create_token(user)
    stored = repr([list(model.objects.values()) for model in (User, AuthToken, ChangeLog)])
    assert token not in stored
    assert "a long pass phrase" not in stored
    assert accounts.user_for_token(token) == user


def test_a_revoked_token_stops_working_and_others_go_on():
    user, other = accounts.save_user("trader"), accounts.save_user("other")
    first, second = accounts.create_token(user), accounts.create_token(user)
    assert not accounts.revoke_token(other, first[:15])
    before = rights.revision()
    assert accounts.revoke_token(user, first[:15])
    assert rights.revision() > before
    assert [accounts.user_for_token(one) for one in (first, second, "", "é")] == [
        None,
        user,
        None,
        None,
    ]


def test_a_user_who_is_switched_off_has_no_rights():
    user = accounts.save_user("staff", is_staff=True)
    token = accounts.create_token(user)
    accounts.save_user("staff", is_active=False)
    assert accounts.user_for_token(token) is None
    assert rights.load(user.pk) is None
    assert rights.of(user) == rights.of(AnonymousUser()) == rights.NOBODY


def test_a_cross_needs_both_efids_or_a_standing_permission():
    both = accounts.save_user("both", efids=["A", "B"])
    first = accounts.save_user("first", efids=["A", "C"])
    second = accounts.save_user("second", efids=["B"])
    assert may(both, cross("A", "B"))
    assert not may(accounts.save_user("staff", efids=["A"], is_staff=True), cross("A", "B"))
    assert not may(first, cross("A", "B"))

    accounts.permit_crosses(contra="B", initiator="A")
    assert may(first, cross("A", "B"))
    assert not may(first, cross("C", "B"))
    assert not may(first, cross("B", "A"))
    assert not may(second, cross("B", "A"))

    accounts.forbid_crosses(contra="B", initiator="A")
    assert not may(first, cross("A", "B"))


def test_a_clearing_firm_must_exist():
    with pytest.raises(ValidationError, match="clearing_firm"):
        accounts.save_firm("A", clearing_firm="NOBODY")
    accounts.save_firm("CLR")
    assert accounts.save_firm("A", clearing_firm="CLR").clearing_firm_id == "CLR"
    assert accounts.save_firm("A", name="Alpha").clearing_firm_id == "CLR"
    assert accounts.save_firm("A", clearing_firm="").clearing_firm_id is None
