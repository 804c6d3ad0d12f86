"""Which process runs which class. Each looks at the same survey and comes to the same plan.

The plan only avoids contention. The lease decides.
"""

from collections import Counter
from typing import NamedTuple

from django.db import connection

from exchange.live.clock import now_ms
from exchange.live.store import LEASE_SESSION, PROCESS_NAME
from exchange.models import BookProcess, Lease, OptionClass, OutboxItem


class Survey(NamedTuple):
    owners: dict[str, str]  # For every class, who last took it: "" if it is new or was let go.
    processes: dict[str, bool]  # Those that are connected, and whether each is a standby.
    silent: set[str]  # Connected, but past their time: frozen, or cut off.
    outbox: set[str]

    def free(self) -> list[str]:
        return sorted(one for one, owner in self.owners.items() if owner not in self.processes)

    def plan(self) -> dict[str, str]:
        """Each free class goes to the process with the fewest. A standby is kept for failures."""
        loads, plan = Counter(self.owners.values()), {}
        everyone = [name for name in self.processes if name not in self.silent]
        for symbol in self.free():
            candidates = everyone if self.owners[symbol] else self._working() or everyone
            if candidates:
                plan[symbol] = min(candidates, key=lambda name: (loads[name], name))
                loads[plan[symbol]] += 1
        return plan

    def is_overloaded(self, name: str) -> bool:
        """Whether handing a class over would make the spread more even."""
        loads = Counter(self.owners.values())
        return not self.free() and any(loads[other] + 2 <= loads[name] for other in self._working())

    def _working(self) -> list[str]:
        return [n for n, standby in self.processes.items() if not standby and n not in self.silent]


def survey() -> Survey:
    leases = dict(Lease.objects.values_list("symbol", "owner"))
    owners = {one: leases.get(one, "") for one in OptionClass.objects.values_list("pk", flat=True)}
    rows = list(BookProcess.objects.values_list("name", "standby", "expires_ms"))
    now, sessions = now_ms(), _lease_sessions()
    connected = [row for row in rows if LEASE_SESSION.format(row[0]) in sessions]
    if gone := [row[0] for row in rows if row not in connected]:
        BookProcess.objects.filter(name__in=gone).delete()
    return Survey(
        owners,
        {name: standby for name, standby, _ in connected},
        {name for name, _, expires_ms in connected if expires_ms < now and name != PROCESS_NAME},
        set(OutboxItem.objects.filter(seq=None).values_list("symbol", flat=True).distinct()),
    )


def evict(name: str) -> None:
    """End a silent process's sessions, and with them its leases and its open transactions."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND application_name IN (%s, %s)",
            [name, LEASE_SESSION.format(name)],
        )


def _lease_sessions() -> set[str]:
    if connection.vendor != "postgresql":
        return {LEASE_SESSION.format(PROCESS_NAME)}
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT application_name FROM pg_stat_activity WHERE datname = current_database()"
        )
        return {name for (name,) in cursor.fetchall()}
