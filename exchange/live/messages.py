"""What a process's hub and a book send each other over the channel layer.

Each message carries a whole batch. Any of them may be lost; none is the only copy of anything.
"""

from typing import Any

import msgspec
from django.conf import settings
from msgspec import Struct

from exchange.engine.commands import Symbol


class Unavailable(Exception):
    """The book did not answer. A command may or may not have taken effect."""


class Topic(Struct, frozen=True, array_like=True, gc=False):
    """One stream of a class, perhaps narrowed to a series, an expiry or a firm."""

    stream: str
    symbol: Symbol
    series: str | None = None
    expiry: str | None = None
    efid: str | None = None

    @property
    def key(self) -> str:
        narrowing = self.series or self.expiry or self.efid
        return f"{self.stream}:{self.symbol}" + (f":{narrowing}" if narrowing else "")


class _Item(Struct, tag=True, array_like=True, gc=False):
    pass


# To a book.


class Submit(_Item):
    id: int
    commands: bytes
    socket: str | None  # Set when the sender's orders are to be cancelled if it drops.


class Release(_Item):
    """Stop guarding a socket's orders, and cancel them if it dropped."""

    id: int
    socket: str
    dropped: bool


class Ask(_Item):
    id: int
    view: str
    arguments: bytes


class Subscribe(_Item):
    id: int
    topic: Topic
    snapshot: bool


Request = Submit | Release | Ask | Subscribe


class Requests(Struct):
    sender: str
    term: int  # Only the book that answered the sender's ping may act on these.
    items: list[Request]


class Ping(Struct):
    """Finds the book, and keeps the sender's streams and guarded sockets alive there."""

    sender: str
    keys: list[str]
    sockets: list[str]
    term: int
    last_id: int  # The last request sent ahead of this, to the book of that term.


# From a book.


class Committed(_Item):
    id: int
    seqs: list[int]
    events: bytes  # A list of events for each command.
    firm_seqs: dict[str, int]


class Told(_Item):
    id: int
    value: bytes


class Subscribed(_Item):
    id: int
    run: int  # Numbers of different runs of a feed cannot be compared.
    seq: int
    frame: bytes
    cost_s: float  # Of the book's time.


class Failed(_Item):
    """With ``faults``, settings were refused; if ``invalid``, the request; else the book failed."""

    id: int
    message: str
    invalid: bool = False
    faults: dict[str, str] = {}


class Update(_Item):
    key: str
    run: int
    seq: int
    frame: bytes
    is_snapshot: bool = False


class Pong(_Item):
    positions: dict[str, tuple[int, int]]  # The run and seq of each stream asked after.
    settled_id: int  # Any request up to this one that has had no reply will never get one.


class Goodbye(_Item):
    """The book is stopping. Requests past ``last_id`` were not run, and may go to the next."""

    last_id: int


Reply = Committed | Told | Subscribed | Failed
Item = Reply | Update | Pong | Goodbye


class Post(Struct):
    symbol: str
    term: int
    items: list[Item]


_encode = msgspec.msgpack.Encoder().encode
decode_requests = msgspec.msgpack.Decoder(Requests).decode
decode_ping = msgspec.msgpack.Decoder(Ping).decode
decode_post = msgspec.msgpack.Decoder(Post).decode


def envelope(kind: str, body: Struct | None = None) -> dict[str, Any]:
    return {"type": kind, "data": _encode(body)}


def book_channel(symbol: str) -> str:
    # The Redis layer prefixes the names it makes up, but not those it is given.
    return f"{settings.REDIS_PREFIX}.book.{symbol}" if settings.REDIS_URL else f"book.{symbol}"
