"""This process's open sockets, kept in step with their users' rights."""

import asyncio
import contextlib
import logging
import time
from collections import Counter
from typing import Protocol

from django.db import Error as DatabaseError

from exchange import limits
from exchange.api.socket import routes
from exchange.api.socket.credentials import Credential
from exchange.api.socket.errors import Refused
from exchange.live import metrics, rights
from exchange.live.hub import Hub
from exchange.live.rights import Rights
from exchange.live.threads import in_thread

# A change is announced over the channel layer. This catches one whose announcement was lost,
# or which was made by a process that cannot reach the layer.
POLL_EVERY_S = 0.5
# Sessions and tokens also end without anyone announcing it.
CHECK_ALL_EVERY_S = 30

logger = logging.getLogger(__name__)


class Member(Protocol):
    credential: Credential
    rights: Rights

    def revoke(self) -> None: ...


_members: set[Member] = set()
_sockets_by_user: Counter[int] = Counter()
_checks = 0


async def admit(member: Member) -> bool:
    """Load a socket's rights and keep watch on them. False if its credential is no good."""
    while True:
        checks = _checks
        found = await in_thread(member.credential.rights)
        if checks == _checks:  # Otherwise a revocation may have passed this socket by.
            break
    if found is None:
        return False
    if _sockets_by_user[found.user_id] >= limits.MAX_SOCKETS_PER_USER:
        raise Refused("too_many", f"a user may have {limits.MAX_SOCKETS_PER_USER:,} sockets open")
    member.rights = found
    _members.add(member)
    _sockets_by_user[found.user_id] += 1
    metrics.sockets.inc()
    return True


def leave(member: Member) -> None:
    _members.remove(member)
    _sockets_by_user[member.rights.user_id] -= 1
    metrics.sockets.dec()


async def keep_watch(hub: Hub) -> None:
    global _checks
    known, checked_at = -1, 0.0
    while True:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(POLL_EVERY_S):
                await hub.rights_changed.wait()
        is_due = hub.rights_changed.is_set() or time.monotonic() - checked_at > CHECK_ALL_EVERY_S
        hub.rights_changed.clear()
        if not (_members or is_due):
            continue
        try:
            revision = await in_thread(rights.revision)
            if is_due or revision != known:
                _checks += 1
                await _check(list(_members))
                known, checked_at = revision, time.monotonic()
            await routes.refresh()
        except DatabaseError as error:
            known = -1
            logger.debug("Rights cannot be checked: %r", error)


async def _check(members: list[Member]) -> None:
    credentials = {member.credential for member in members}
    found = await in_thread(lambda: {one: one.rights() for one in credentials})
    for member in members:
        now = found[member.credential]
        if now is None or _has_lost_any(member.rights, now):
            member.revoke()
        else:
            member.rights = now


def _has_lost_any(before: Rights, now: Rights) -> bool:
    """A standing permission to cross does not count: it is checked with each cross."""
    return (
        not before.efids <= now.efids
        or before.is_staff > now.is_staff
        or before.is_floor_broker > now.is_floor_broker
    )
