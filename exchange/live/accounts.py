"""Firms, users, tokens and standing permissions. Every change is logged.

Bad input raises Django's ``ValidationError``, keyed by field. ``by`` is whoever makes the change.
"""

import re
from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from knox.crypto import hash_token
from knox.models import AuthToken

from exchange.engine.commands import EFID_PATTERN
from exchange.live import gateway
from exchange.models import (
    ChangeLog,
    CrossPermission,
    ExchangeSettings,
    Firm,
    FloorBroker,
    Membership,
    Subject,
)


def ensure_firms(efids: Iterable[str], by: Any = None) -> None:
    """Make whichever of the firms do not exist yet."""
    wanted = set(efids)
    known = set(Firm.objects.filter(pk__in=wanted).values_list("pk", flat=True))
    for efid in sorted(wanted - known):
        save_firm(efid, by=by)


@transaction.atomic
def save_firm(
    efid: str,
    *,
    name: str | None = None,
    clearing_firm: str | None = None,
    by: Any = None,
    reason: str = "",
) -> Firm:
    """Make or change a firm. None leaves a field alone; an empty ``clearing_firm`` clears it."""
    ExchangeSettings.lock()
    if not re.match(EFID_PATTERN, efid):
        raise ValidationError({"efid": f"An EFID is 1 to 8 letters or digits, not {efid!r:.40}."})
    firm = Firm.objects.filter(pk=efid).first() or Firm(efid=efid)
    before = {} if firm._state.adding else _describe_firm(firm)
    if name is not None:
        firm.name = name
    if clearing_firm is not None:
        firm.clearing_firm_id = clearing_firm or None
    firm.full_clean()
    firm.save()
    ChangeLog.record(Subject.FIRM, efid, before, _describe_firm(firm), by, reason)
    return firm


@transaction.atomic
def save_user(
    username: str,
    *,
    efids: Iterable[str] | None = None,
    is_staff: bool | None = None,
    is_floor_broker: bool | None = None,
    is_active: bool | None = None,
    password: str | None = None,
    by: Any = None,
    reason: str = "",
) -> User:
    """Make or change a user, and make any missing firm. None leaves that part alone.

    A new user without a password cannot log in, and uses tokens only.
    """
    _rights_changed()
    user = User(username=username)
    user.set_unusable_password()
    user.clean_fields()
    user = User.objects.filter(username=username).first() or user
    before = describe_user(user) if user.pk else {}
    if is_staff is not None:
        user.is_staff = is_staff
    if is_active is not None:
        user.is_active = is_active
    if password is not None:
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise ValidationError({"password": error.messages}) from None
        user.set_password(password)
    user.save()
    if efids is not None:
        _set_firms(user, set(efids), by)
    if is_floor_broker:
        FloorBroker.objects.get_or_create(user=user)
    elif is_floor_broker is not None:
        FloorBroker.objects.filter(user=user).delete()
    after = describe_user(user) | ({} if password is None else {"password": "set"})
    ChangeLog.record(Subject.USER, username, before, after, by, reason)
    return user


def describe_user(user: User) -> dict[str, Any]:
    return {
        "efids": sorted(Membership.objects.filter(user=user).values_list("firm", flat=True)),
        "is_staff": user.is_staff,
        "is_floor_broker": FloorBroker.objects.filter(user=user).exists(),
        "is_active": user.is_active,
    }


@transaction.atomic
def create_token(user: User, *, by: Any = None, reason: str = "") -> str:
    """A new API token. Only its hash and its first characters, ``token_key``, are kept."""
    stored, token = AuthToken.objects.create(user)
    ChangeLog.record(Subject.TOKEN, user.username, {}, {"token": stored.token_key}, by, reason)
    return str(token)


@transaction.atomic
def revoke_token(user: User, token_key: str, *, by: Any = None, reason: str = "") -> bool:
    """End a token and the sockets that it opened. False if the user has no such token."""
    _rights_changed()
    deleted, _ = AuthToken.objects.filter(user=user, token_key=token_key).delete()
    if deleted:
        ChangeLog.record(Subject.TOKEN, user.username, {"token": token_key}, {}, by, reason)
    return bool(deleted)


def user_for_token(token: str) -> User | None:
    """The active user whom a token belongs to."""
    if not (token.isascii() and token.isalnum()):
        return None
    return User.objects.filter(auth_token_set__digest=hash_token(token), is_active=True).first()


@transaction.atomic
def permit_crosses(contra: str, initiator: str, *, by: Any = None, reason: str = "") -> bool:
    """Let ``initiator`` name ``contra`` in its crosses. False if it already could."""
    _rights_changed()
    for field, efid in (("contra", contra), ("initiator", initiator)):
        if not Firm.objects.filter(pk=efid).exists():
            raise ValidationError({field: f"There is no firm {efid}."})
    if contra == initiator:
        raise ValidationError({"initiator": "A firm needs no permission to cross with itself."})
    _, made = CrossPermission.objects.get_or_create(contra_id=contra, initiator_id=initiator)
    if made:
        ChangeLog.record(Subject.CROSS_PERMISSION, contra, {}, {"initiator": initiator}, by, reason)
    return made


@transaction.atomic
def forbid_crosses(contra: str, initiator: str, *, by: Any = None, reason: str = "") -> bool:
    """Withdraw a standing permission. False if there was none."""
    _rights_changed()
    deleted, _ = CrossPermission.objects.filter(contra=contra, initiator=initiator).delete()
    if deleted:
        ChangeLog.record(Subject.CROSS_PERMISSION, contra, {"initiator": initiator}, {}, by, reason)
    return bool(deleted)


def _set_firms(user: User, efids: set[str], by: Any) -> None:
    ensure_firms(efids, by)
    Membership.objects.filter(user=user).exclude(firm__in=efids).delete()
    Membership.objects.bulk_create(
        [Membership(user=user, firm_id=efid) for efid in sorted(efids)], ignore_conflicts=True
    )


def _describe_firm(firm: Firm) -> dict[str, Any]:
    return {"name": firm.name, "clearing_firm": firm.clearing_firm_id}


def _rights_changed() -> None:
    exchange = ExchangeSettings.lock()
    exchange.rights_revision += 1
    exchange.save(update_fields=["rights_revision"])
    gateway.rights_changed()
