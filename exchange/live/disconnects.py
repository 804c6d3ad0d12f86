"""Cancel on disconnect: which orders and quotes came from a socket that asked for it.

The book keeps this, and the journal's notes restore it, because the process that holds a socket
may be the very thing that died.
"""

from typing import Any

from msgspec import Struct

from exchange.engine import views
from exchange.engine.commands import AnyCommand, Cancel, MassCancel, NewOrder, Quote, Respond
from exchange.engine.core import Engine
from exchange.engine.events import Accepted, Canceled
from exchange.live.journal import Block

_SLACK = 1_000


class Guards(Struct):
    # Every guarded socket, with the firms that it has quoted for.
    sockets: dict[str, set[str]] = {}
    # The socket behind each order, by "EFID id". Some may have filled since.
    orders: dict[str, str] = {}
    prune_at: int = _SLACK

    def note(self, block: Block, engine: Engine) -> None:
        """Take in a committed batch."""
        notes = block.notes
        if not (self.sockets or notes.sockets):
            return
        senders = {seq: one for one, first, last in notes.sockets for seq in range(first, last + 1)}
        for entry in block.entries:
            self._note_entry(entry.command, entry.events, senders.get(entry.seq))
        for socket in notes.released:
            self.sockets.pop(socket, None)
        if notes.released or len(self.orders) > self.prune_at:
            self.orders = {
                key: socket
                for key, socket in self.orders.items()
                if socket in self.sockets and _is_open(engine, key)
            }
            self.prune_at = 2 * len(self.orders) + _SLACK

    def cancels(self, socket: str, engine: Engine) -> list[AnyCommand]:
        """The commands that take away what a socket left."""
        commands: list[AnyCommand] = [
            MassCancel(efid, only="quotes") for efid in sorted(self.sockets.get(socket, ()))
        ]
        for key, sender in self.orders.items():
            if sender == socket and _is_open(engine, key):
                efid, _, order_id = key.partition(" ")
                commands.append(Cancel(order_id, efid))
        return commands

    def _note_entry(self, command: Any, events: list[Any], socket: str | None) -> None:
        kind = type(command)
        for event in events:
            if type(event) is Canceled and not event.quote:
                self.orders.pop(f"{event.efid} {event.id}", None)
            elif type(event) is not Accepted:
                continue
            elif kind is Quote:
                if socket:
                    self.sockets.setdefault(socket, set()).add(event.efid)
            elif socket and kind in (NewOrder, Respond):
                self.sockets.setdefault(socket, set())
                self.orders[f"{event.efid} {event.id}"] = socket
            else:  # The id of a guarded order that filled on an earlier day, used again.
                self.orders.pop(f"{event.efid} {event.id}", None)


def _is_open(engine: Engine, key: str) -> bool:
    efid, _, order_id = key.partition(" ")
    order = views.order(engine, efid, order_id)
    return order is not None and order.status == "open"
