"""How the books are doing, from what their processes last saved. Any process may ask."""

import asyncio
from typing import Any

from django.db import Error as DatabaseError
from django.db.models import Count

from exchange.live import hub, journal, outbox, records
from exchange.live.clock import now_ms
from exchange.live.figures import Figures
from exchange.live.messages import Unavailable
from exchange.models import BookProcess, Lease, OptionClass, OutboxItem

_READY_WITHIN_S = 2


def is_ready() -> bool:
    """Whether orders can be taken: the database answers, and so does every class's book."""

    async def find_all(through: hub.Hub) -> bool:
        try:
            async with asyncio.timeout(_READY_WITHIN_S):
                await asyncio.gather(*(through.link(symbol).find() for symbol in symbols))
        except TimeoutError:
            return False
        return True

    try:
        symbols = list(OptionClass.objects.values_list("pk", flat=True))
        return hub.call_sync(find_all) if symbols else outbox.has_book()
    except (DatabaseError, Unavailable):
        return False


def books() -> list[dict[str, Any]]:
    """A row for each class. Timings are ``{count, p50, p99, max}``, since the book last started.

    ``error`` says why a book that is not ``alive`` failed, if its process knows.
    """
    now, lags = now_ms(), records.lag()
    leases = Lease.objects.in_bulk()
    alive = {one.name: one.books for one in BookProcess.objects.filter(expires_ms__gt=now)}
    waiting = dict(OutboxItem.objects.filter(seq=None).values_list("symbol").annotate(Count("pk")))
    rows = []
    for symbol in OptionClass.objects.values_list("pk", flat=True):
        lease = leases.get(symbol) or Lease(symbol)
        report = alive.get(lease.owner, {}).get(symbol, {})
        is_alive = "queue" in report
        errors = (reports.get(symbol, {}).get("error") for reports in alive.values())
        rows.append(
            Figures().report()
            | {"queue": 0, "snapshot_seq": None}
            | report
            | {
                "symbol": symbol,
                "alive": is_alive,
                "owner": lease.owner if lease.owner in alive else None,
                "starts": lease.term,
                "last_alive_ms": lease.alive_ms or None,
                "seq": journal.last_seq(symbol),
                "records_lag": lags.get(symbol, 0),
                "outbox": waiting.get(symbol, 0),
                "error": None if is_alive else next(filter(None, errors), None),
            }
        )
    return rows


def processes() -> list[dict[str, Any]]:
    """The processes that run books, or stand by to."""
    now = now_ms()
    return [
        {
            "name": one.name,
            "standby": one.standby,
            "alive": one.expires_ms > now,
            "classes": sorted(symbol for symbol, report in one.books.items() if "queue" in report),
        }
        for one in BookProcess.objects.order_by("name")
    ]
