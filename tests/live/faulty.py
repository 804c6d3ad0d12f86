"""``manage.py`` with faults built in, which tests set off by the names they use."""

import os
import socket

import django
from msgspec import structs

from exchange import cli, limits
from exchange.engine import views
from exchange.engine.commands import Recover
from exchange.engine.core import Engine, TimerFailed
from exchange.engine.events import Trade

POISON_ID = "poison"
"""An order with this id makes the engine raise, after it has changed the book."""
DOOMED_EFID = "DOOMED"
"""The timer of this firm's order ``walker`` raises."""
LOSSY_CLASS = "LOSSY"
"""The channel layer loses every third update of this class's streams."""
UNANSWERED_ID = "unanswered"
"""It loses the answer that accepts an order with this id."""
CHANGED_CLASS = "LATER"
"""With LATER_RELEASE in the environment, this class's trades come out differently."""


def break_engine():
    real = Engine.apply

    def apply(engine, command):
        walker = views.order(engine, DOOMED_EFID, "walker")
        is_due = walker and walker.next_at_ms and walker.next_at_ms <= command.at_ms
        events = real(engine, command)
        if is_due and not isinstance(command, Recover):
            raise TimerFailed(walker.series)
        if getattr(command, "id", None) == POISON_ID:
            raise RuntimeError("poison")
        if "LATER_RELEASE" in os.environ and views.status(engine)["symbol"] == CHANGED_CLASS:
            return [structs.replace(e, quantity=1) if type(e) is Trade else e for e in events]
        return events

    Engine.apply = apply


def lose_messages():
    from exchange.live.mail import Mail
    from exchange.live.messages import Committed, Update

    real = Mail.post

    def post(mail, hub, item):
        events = item.events.decode() if isinstance(item, Committed) else ""
        if UNANSWERED_ID in events and "accepted" in events:
            return
        if not (isinstance(item, Update) and LOSSY_CLASS in item.key and item.seq % 3 == 0):
            real(mail, hub, item)

    Mail.post = post


def narrow_the_network():
    """So that a reader who stops is soon behind."""
    from exchange.processes import web

    real = web.bind

    def bind(host, port):
        listener = real(host, port)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 65_536)
        return listener

    web.bind = bind
    limits.MAX_BACKLOG_BYTES = 200_000


if __name__ == "__main__":
    django.setup()
    break_engine()
    lose_messages()
    narrow_the_network()
    cli.main()
