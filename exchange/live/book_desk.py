"""The requests that a book has received, from their arrival until they are answered."""

from collections import deque

from exchange.engine import wire
from exchange.live.journal import Entry
from exchange.live.mail import Mail
from exchange.live.messages import Committed, Failed, Goodbye, Request, Requests

MAX_WAITING_REQUESTS = 20_000

NOBODY = ""
"""The sender of a request that the book makes of itself."""


class Desk:
    def __init__(self, symbol: str, mail: Mail) -> None:
        self.waiting: deque[tuple[str, Request]] = deque()
        self._symbol = symbol
        self._mail = mail
        self._last_taken: dict[str, int] = {}
        self._uncommitted: list[tuple[str, int, list[Entry]]] = []

    def receive(self, letter: Requests) -> None:
        for request in letter.items:
            if len(self.waiting) < MAX_WAITING_REQUESTS:
                self.waiting.append((letter.sender, request))
            else:
                self._mail.post(letter.sender, Failed(request.id, f"{self._symbol} is overloaded"))

    def take(self) -> None:
        hub, request = self.waiting.popleft()
        if hub != NOBODY:
            self._last_taken[hub] = request.id

    def await_commit(self, hub: str, request: Request) -> list[Entry]:
        """Put the request's entries in the list that this returns, and ``answer`` sends them."""
        entries: list[Entry] = []
        if hub != NOBODY:
            self._uncommitted.append((hub, request.id, entries))
        return entries

    def answer(self, firm_seqs: dict[str, int]) -> None:
        for hub, request_id, entries in self._uncommitted:
            seqs, events = [one.seq for one in entries], [one.events for one in entries]
            self._mail.post(hub, Committed(request_id, seqs, wire.encode(events), firm_seqs))
        self._uncommitted.clear()

    def settled(self, hub: str, last_id: int) -> int:
        """Of the requests sent up to ``last_id``, how far all have been answered or never came."""
        self._last_taken.setdefault(hub, 0)
        in_hand = next((number for sender, number, _ in self._uncommitted if sender == hub), None)
        in_hand = in_hand or next((one.id for sender, one in self.waiting if sender == hub), None)
        return last_id if in_hand is None else min(last_id, in_hand - 1)

    def close(self) -> None:
        """Tell every process what is in doubt, and what was never started."""
        for hub, request_id, _ in self._uncommitted:
            self._mail.post(hub, Failed(request_id, f"The book of {self._symbol} could not commit"))
        for hub, last_id in self._last_taken.items():
            self._mail.post(hub, Goodbye(last_id))
