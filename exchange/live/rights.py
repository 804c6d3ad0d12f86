"""What a user may do. ``Rights`` is loaded once and then consulted without the database."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, get_args

from django.contrib.auth.models import User

from exchange.engine.commands import (
    AnyCommand,
    BrokerCommand,
    Cancel,
    Cross,
    FirmCommand,
    MassCancel,
    ResetRisk,
    SetRiskLimits,
    SystemCommand,
)
from exchange.models import CrossPermission, ExchangeSettings

_FIRM_COMMANDS = frozenset(get_args(FirmCommand))
# What staff may send for a firm that is not their own: none of it can trade.
_SAFEGUARDS = frozenset({Cancel, MassCancel, SetRiskLimits, ResetRisk})
_BROKER_COMMANDS = frozenset(get_args(BrokerCommand))
_SYSTEM_COMMANDS = frozenset(get_args(SystemCommand))


class Forbidden(Exception):
    """The user may not do that. The message names no firm that the user did not."""


@dataclass(frozen=True)
class Rights:
    user_id: int = 0
    username: str = ""
    efids: frozenset[str] = frozenset()
    is_staff: bool = False
    is_floor_broker: bool = False
    # (initiator, contra) for each standing permission given to one of the user's firms.
    cross_permissions: frozenset[tuple[str, str]] = frozenset()

    @property
    def works_par(self) -> bool:
        return self.is_staff or self.is_floor_broker

    def acts_for(self, efid: str) -> bool:
        """May see the firm's business and look after it. Trading needs it among ``efids``."""
        return self.is_staff or efid in self.efids

    def require_firm(self, efid: str) -> None:
        if not self.acts_for(efid):
            raise Forbidden(f"you do not act for the EFID {efid}")

    def require_staff(self, action: str) -> None:
        if not self.is_staff:
            raise Forbidden(f"only staff may {action}")

    def check(self, commands: Iterable[AnyCommand]) -> None:
        """Raise ``Forbidden`` unless the user may send every one of the commands."""
        command: Any
        for command in commands:
            kind = type(command)
            if kind in _FIRM_COMMANDS:
                if command.efid not in self.efids:
                    self.require_firm(command.efid)
                    if kind not in _SAFEGUARDS:
                        raise Forbidden(
                            f"staff may cancel and set risk controls for {command.efid}, "
                            "but trade only for their own EFIDs"
                        )
                if kind is Cross:
                    self._check_contra(command.efid, command.contra.efid)
            elif kind in _SYSTEM_COMMANDS:
                raise Forbidden(f"only the exchange itself sends `{kind.__struct_config__.tag}`")
            elif kind not in _BROKER_COMMANDS:
                self.require_staff(f"send `{kind.__struct_config__.tag}`")
            elif not self.works_par:
                raise Forbidden(f"only floor brokers may send `{kind.__struct_config__.tag}`")

    def _check_contra(self, initiator: str, contra: str) -> None:
        if contra not in self.efids and (initiator, contra) not in self.cross_permissions:
            raise Forbidden(
                f"you do not act for the contra EFID {contra}, "
                f"and it has given {initiator} no standing permission to cross"
            )


NOBODY = Rights()


def of(user: Any) -> Rights:
    """The rights of a request's user, anonymous or not. They are kept on that user object."""
    if not user.is_authenticated:
        return NOBODY
    if not hasattr(user, "_rights"):
        user._rights = load(user.pk) or NOBODY
    rights: Rights = user._rights
    return rights


def load(user_id: int) -> Rights | None:
    """The user's rights as they stand now, or None if the user is gone or switched off."""
    rows = list(
        User.objects.filter(pk=user_id, is_active=True).values_list(
            "username", "is_staff", "floor_broker", "memberships__firm"
        )
    )
    if not rows:
        return None
    username, is_staff, floor_broker, _ = rows[0]
    efids = frozenset(efid for *_, efid in rows if efid is not None)
    permitted = CrossPermission.objects.filter(initiator__in=efids)
    return Rights(
        user_id=user_id,
        username=username,
        efids=efids,
        is_staff=is_staff,
        is_floor_broker=floor_broker is not None,
        cross_permissions=frozenset(permitted.values_list("initiator", "contra")),
    )


def revision() -> int:
    """A number that rises whenever any user's rights, password or tokens change."""
    return ExchangeSettings.load().rights_revision
