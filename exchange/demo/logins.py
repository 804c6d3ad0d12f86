"""The demo's logins. They are made for ``serve --demo``, and removed by any other start."""

import base64
from typing import NamedTuple

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.crypto import salted_hmac
from knox.crypto import hash_token
from knox.models import AuthToken
from knox.settings import CONSTANTS

from exchange.demo.models import DemoLogin
from exchange.demo.universe import BOT, FACILITATOR, SIMULATED_FIRMS, VISITORS_FIRMS
from exchange.live import accounts
from exchange.models import ChangeLog, Firm, Subject

REASON = "Demo"


class Role(NamedTuple):
    name: str
    about: str
    efids: tuple[str, ...] = ()


ROLES = (
    Role("trader", "trades for the firm DEMO", ("DEMO",)),
    Role("trader2", "trades for another firm, DEMO2", ("DEMO2",)),
    Role("broker", "a floor broker, who works the PAR queue"),
    Role("staff", "runs the exchange from /console/"),
    Role("bot", f"the market maker {BOT}, whose token is below", (BOT,)),
)


class Logins(NamedTuple):
    usernames: dict[Role, str]
    password: str
    token: str


@transaction.atomic
def make_logins() -> Logins:
    """The secrets come from the store's own key: nobody can guess them, and restarts keep them."""
    letters = base64.b32encode(bytes.fromhex(_secret("password"))).decode().lower()
    password, token = f"{letters[:5]}-{letters[5:10]}", _secret("token")
    # One hash serves every login, since hashing is slow; the same salt keeps browsers logged in.
    hashed = make_password(password, _secret("salt")[:32])

    firms = VISITORS_FIRMS | SIMULATED_FIRMS
    for efid in sorted(firms.keys() - set(Firm.objects.values_list("pk", flat=True))):
        accounts.save_firm(efid, name=firms[efid], reason=REASON)
        if efid == FACILITATOR:
            for initiator in VISITORS_FIRMS:
                accounts.permit_crosses(FACILITATOR, initiator, reason=REASON)

    usernames = {}
    for role in ROLES:
        login = DemoLogin.objects.filter(role=role.name).first()
        user = accounts.save_user(
            login.user.username if login else _unused_name(role.name),
            efids=None if login else role.efids,
            is_staff=role.name == "staff",
            is_floor_broker=role.name == "broker",
            is_active=True,
            reason=REASON,
        )
        User.objects.filter(pk=user.pk).update(password=hashed)
        DemoLogin.objects.get_or_create(role=role.name, user=user)
        usernames[role] = user.username
        if role.name == "bot":
            key = token[: CONSTANTS.TOKEN_KEY_LENGTH]
            AuthToken.objects.get_or_create(digest=hash_token(token), token_key=key, user=user)
    return Logins(usernames, password, token)


@transaction.atomic
def remove_logins() -> list[str]:
    """Delete the demo's users, with their tokens and rights, and return their names."""
    users = [login.user for login in DemoLogin.objects.order_by("user")]
    for user in users:
        before = accounts.describe_user(user)
        ChangeLog.record(Subject.USER, user.username, before, {}, reason="Started without the demo")
        user.delete()
    return [user.username for user in users]


def _unused_name(name: str) -> str:
    """A real user who has the name keeps it, and their password."""
    while User.objects.filter(username__iexact=name).exists():
        name = f"demo-{name}"
    return name


def _secret(purpose: str) -> str:
    return salted_hmac("strikebook.demo", purpose, algorithm="sha256").hexdigest()
