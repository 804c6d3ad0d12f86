"""Asking the live books, and sending them what staff decide."""

import asyncio
from collections.abc import Sequence
from typing import Any, NamedTuple

from asgiref.sync import async_to_sync

from admin_console import words
from exchange.engine.events import AnyEvent, Rejected
from exchange.live import gateway

# A page that shows every class must not wait long for the one whose book is down.
PATIENCE_S = 3


class Outcome(NamedTuple):
    done: bool
    message: str


@async_to_sync
async def ask_each(symbols: Sequence[str], view: str, **arguments: Any) -> dict[str, Any]:
    """A view of each class's book, or None for a book that does not answer."""

    async def ask(symbol: str) -> Any:
        try:
            return await asyncio.wait_for(gateway.ask(symbol, view, **arguments), PATIENCE_S)
        except (gateway.Unavailable, TimeoutError):
            return None

    return dict(zip(symbols, await asyncio.gather(*map(ask, symbols)), strict=True))


def status(symbol: str) -> dict[str, Any] | None:
    return ask_each([symbol], "status")[symbol]


def refusal(events: Sequence[AnyEvent], efid: str | None = None) -> str | None:
    """Why the book refused a command. Rejections that it set off for other firms do not count."""
    for event in events:
        if isinstance(event, Rejected) and event.efid == efid and event.id is None:
            return words.sentence(event.message)
    return None
