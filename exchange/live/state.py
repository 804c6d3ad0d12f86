"""All that a book remembers: the engine, and what the streams and sockets need beside it."""

import zlib

import msgspec
from msgspec import Struct

from exchange.engine import snapshot
from exchange.engine.core import Engine
from exchange.engine.events import SessionChanged, Trade
from exchange.live.disconnects import Guards
from exchange.live.journal import Block
from exchange.live.tape import Tape


class _Stored(Struct):
    engine: bytes
    firm_seqs: dict[str, int]
    guards: Guards
    trades: list[Trade]
    is_closed: bool


class BookState:
    def __init__(self) -> None:
        self.engine = Engine()
        self.seq = 0
        self.firm_seqs: dict[str, int] = {}
        self.guards = Guards()
        self.tape = Tape()
        self.is_closed = True
        self.is_salvaged = False  # Until the `recover` that must follow has been journaled.

    def note(self, block: Block) -> None:
        """Take in a committed batch, which the engine has already run."""
        self.seq = block.entries[-1].seq
        self.is_salvaged = False
        self.firm_seqs.update(block.notes.firms)
        self.guards.note(block, self.engine)
        for entry in block.entries:
            for event in entry.events:
                if type(event) is Trade:
                    self.tape.add(event)
                elif type(event) is SessionChanged:
                    if self.is_closed and event.state != "closed":
                        self.tape = Tape()  # A new trading day.
                    self.is_closed = event.state == "closed"

    def dump(self) -> bytes:
        engine = snapshot.dump(self.engine)
        trades = self.tape.everything()
        stored = _Stored(engine, self.firm_seqs, self.guards, trades, self.is_closed)
        return zlib.compress(msgspec.msgpack.encode(stored), 1)

    @classmethod
    def load(cls, seq: int, data: bytes) -> "BookState":
        stored = msgspec.msgpack.decode(zlib.decompress(data), type=_Stored)
        state = cls()
        state.engine = snapshot.load(stored.engine)
        state.seq = seq
        state.firm_seqs = stored.firm_seqs
        state.guards = stored.guards
        state.tape = Tape(stored.trades)
        state.is_closed = stored.is_closed
        return state
