"""The way to a book, for sockets, views, tasks and simulated firms alike. It checks no rights."""

import asyncio
from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec
from django.db import transaction

from exchange.engine import wire
from exchange.engine.commands import AnyCommand, NewOrder
from exchange.engine.events import AnyEvent, Rejected
from exchange.engine.settings import SettingsError
from exchange.engine.symbols import parse_symbol
from exchange.live import hub, messages
from exchange.live.clock import now_ms
from exchange.live.journal import SET_ASIDE, Answer, Entry
from exchange.live.link import next_id
from exchange.live.messages import Ask, Committed, Failed, Reply, Submit, Told, Unavailable

__all__ = ["Answer", "Unavailable"]

R = TypeVar("R", bound=Reply)

_events = msgspec.json.Decoder(list[list[AnyEvent]])


async def submit(symbol: str, commands: Sequence[AnyCommand]) -> Answer:
    """Run commands in order, with nothing between them, and return once they are durable.

    Raises ``Unavailable`` if the outcome is unknown, and ``wire.Malformed`` if a command is.
    """
    return to_answer(symbol, commands, await hub.call(_sender(symbol, commands)))


def submit_sync(symbol: str, commands: Sequence[AnyCommand]) -> Answer:
    return to_answer(symbol, commands, hub.call_sync(_sender(symbol, commands)))


async def ask(symbol: str, view: str, **arguments: Any) -> Any:
    """The JSON-ready result of one of ``engine.views``, on what the book has committed."""
    reply = await hub.call(_asker(symbol, view, arguments))
    return msgspec.json.decode(expect(Told, reply).value)


def ask_sync(symbol: str, view: str, **arguments: Any) -> Any:
    reply = hub.call_sync(_asker(symbol, view, arguments))
    return msgspec.json.decode(expect(Told, reply).value)


def unlisted(command: AnyCommand, series: str) -> Answer:
    """The answer to a command that has no book to go to, because no class lists its series."""
    try:
        parse_symbol(series)
        cause = f"no class lists the series {series}"
    except ValueError as error:
        cause = str(error)
    subject = "Order" if isinstance(command, NewOrder) else "Command"
    efid, order_id = getattr(command, "efid", None), getattr(command, "id", None)
    rejection = Rejected(now_ms(), "unknown_series", f"{subject} rejected: {cause}", efid, order_id)
    return Answer("", [Entry(SET_ASIDE, command, [rejection])])


def ready_sync() -> bool:
    from exchange.live import health

    return health.is_ready()


def rights_changed() -> None:
    """Have every open socket's credentials checked again, once this transaction commits."""
    message = messages.envelope("hub.rights_changed")
    transaction.on_commit(lambda: hub.tell(lambda it: it.layer.group_send(hub.EVERY_HUB, message)))


def nudge(symbol: str, kind: str) -> None:
    """Wake a book for something that it would find by itself a little later."""
    channel, message = messages.book_channel(symbol), messages.envelope(kind)
    hub.tell(lambda it: it.layer.send(channel, message))


def start(
    symbol: str, commands: Sequence[AnyCommand], socket: str | None = None
) -> asyncio.Future[Reply]:
    """The first half of ``submit``, on the hub's loop: it fixes the commands' place in line."""
    return hub.current().link(symbol).request(Submit(next_id(), wire.encode(commands), socket))


def to_answer(symbol: str, commands: Sequence[AnyCommand], reply: Reply) -> Answer:
    """The second half of ``submit``."""
    done = expect(Committed, reply)
    entries = list(map(Entry, done.seqs, commands, _events.decode(done.events)))
    return Answer(symbol, entries, done.firm_seqs)


def expect(kind: type[R], reply: Reply) -> R:
    if isinstance(reply, kind):
        return reply
    assert isinstance(reply, Failed)
    if reply.faults:
        raise SettingsError(reply.faults)
    raise wire.Malformed(reply.message) if reply.invalid else Unavailable(reply.message)


def _sender(symbol: str, commands: Sequence[AnyCommand]) -> Any:
    async def send(_: hub.Hub) -> Reply:
        return await start(symbol, commands)

    return send


def _asker(symbol: str, view: str, arguments: dict[str, Any]) -> Any:
    async def send(through: hub.Hub) -> Reply:
        return await through.link(symbol).request(Ask(next_id(), view, wire.encode(arguments)))

    return send
