"""The event to be explained, who is asking, and the engine's notes around it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

from exchange.engine.commands import AnyCommand
from exchange.engine.core import Engine
from exchange.engine.events import AnyEvent, Canceled, Trade
from exchange.study import words
from exchange.study.why.shapes import Row

Note = dict[str, Any]

# Each of these notes starts a new piece of work, and so ends the one before.
_STARTS = {"level", "open_outcry", "opening", "auction", "entry", "iteration", "timer", "timer_end"}


class Party(NamedTuple):
    """A quote's id may equal the id of one of the firm's orders."""

    efid: str
    id: str
    side: str
    is_quote: bool

    @classmethod
    def of(cls, order: Note) -> "Party":
        return cls(order["efid"], order["id"], order["side"], order["kind"] == "quote")

    @classmethod
    def to(cls, trade: Trade, side: str) -> "Party":
        if side == "buy":
            return cls(trade.buy_efid, trade.buy_id, side, trade.buy_quote)
        return cls(trade.sell_efid, trade.sell_id, side, trade.sell_quote)


@dataclass(frozen=True)
class Viewer:
    """``handled`` is the EFID and id of the order that a floor broker's command was for."""

    efids: frozenset[str] = frozenset()
    is_staff: bool = False
    handled: tuple[str, str] | None = None

    def sees(self, party: Party | Note) -> bool:
        efid, id, _, is_quote = party if isinstance(party, Party) else Party.of(party)
        return self.is_staff or efid in self.efids or (not is_quote and (efid, id) == self.handled)


@dataclass(frozen=True)
class Work:
    """One price, opening or auction: the note that began it, those within it, and its trades."""

    note: Note
    notes: list[Note]
    trades: list[Trade]

    def find(self, step: str, **facts: Any) -> Note | None:
        wanted = {"step": step, **facts}.items()
        return next((note for note in self.notes if wanted <= note.items()), None)


@dataclass(frozen=True)
class Case:
    """``engine`` has just run ``command``, taking notes. It had ``settings_before`` till then."""

    engine: Engine
    settings_before: dict[str, Any]
    command: AnyCommand
    events: list[AnyEvent]
    index: int
    viewer: Viewer

    @property
    def event(self) -> Any:
        return self.events[self.index]

    @property
    def notes(self) -> list[Note]:
        return self.engine.market.notes or []

    @property
    def timer(self) -> Note | None:
        """The timer that led to the event. Timers that are due run ahead of any command."""
        note = self.last("timer", "timer_end")
        return note if note and note["step"] == "timer" else None

    @property
    def settings(self) -> dict[str, Any]:
        return self.settings_before if self.timer else self.engine.market.rules.settings

    def earlier(self) -> list[Note]:
        """The notes taken before the event, newest first."""
        return list(takewhile(lambda note: note["index"] <= self.index, self.notes))[::-1]

    def last(self, *steps: str) -> Note | None:
        return next((note for note in self.earlier() if note["step"] in steps), None)

    def work(self, note: Note) -> Work:
        after = self.notes[next(n for n, each in enumerate(self.notes) if each is note) + 1 :]
        inside = list(takewhile(lambda each: each["step"] not in _STARTS, after))
        end = after[len(inside)]["index"] if len(inside) < len(after) else None
        trades = [event for event in self.events[note["index"] : end] if type(event) is Trade]
        # A customer cross or a compression takes no notes, but the timers before it end with one.
        return Work(note, inside, trades)

    def is_subject(self, party: Party) -> bool:
        event = self.event
        if type(event) is Canceled:
            same = (event.efid, event.id, event.quote) == (party.efid, party.id, party.is_quote)
            return same and event.side in (None, party.side)
        return type(event) is Trade and party == Party.to(event, party.side)

    def row(self, order: Note, **cells: Any) -> Row:
        """A table row for an order that the viewer may see."""
        return {
            "efid": order["efid"],
            "id": order["id"],
            "kind": order["kind"],
            "capacity": words.CAPACITIES[order["capacity"]],
            **cells,
            "focus": self.is_subject(Party.of(order)),
        }

    def trade_rows(self, trades: Iterable[Trade], side: str) -> list[Row]:
        """Each trade with its party on ``side``, who is named only if the viewer may see it."""
        rows = []
        for trade in trades:
            party = Party.to(trade, side)
            is_seen = self.viewer.sees(party)
            rows.append(
                {
                    "trade_id": trade.trade_id,
                    "efid": party.efid if is_seen else None,
                    "id": party.id if is_seen else None,
                    "contracts": trade.quantity,
                    "focus": trade is self.event,
                }
            )
        return rows


def total(trades: Iterable[Trade]) -> int:
    return sum(trade.quantity for trade in trades)


def filled(trades: Iterable[Trade]) -> Counter[Party]:
    contracts: Counter[Party] = Counter()
    for trade in trades:
        for side in ("buy", "sell"):
            contracts[Party.to(trade, side)] += trade.quantity
    return contracts
