"""The other order books, driven through their own Python interfaces.

Run as a script, this is liquibook's counterpart of ``simulate --json``: it reads the same file
with the same JSON library, and writes an event for each acceptance, trade and cancellation.
"""

import gc
import sys
from collections.abc import Callable, Iterable
from typing import Any

import liquibook
import msgspec

# An order is (id, series, is_buy, cents, quantity). A cancel is (id, series, None, 0, 0).
Step = tuple[str, str, bool | None, int, int]


class Listener(liquibook.OrderListener):  # type: ignore[misc]
    """Reports each step of the command in hand."""

    def __init__(self, report: Callable[[dict[str, Any]], object]) -> None:
        super().__init__()
        self.report = report
        self.id = ""
        self.ids: dict[int, str] = {}

    def on_accept(self, order: Any) -> None:
        self.ids[order.order_id_] = self.id
        self.report({"type": "accepted", "id": self.id})

    def on_fill(self, incoming: Any, resting: Any, quantity: int, cents: int) -> None:
        resting_id = self.ids[resting.order_id_]
        self.report(
            {"type": "trade", "id": self.id, "with": resting_id, "n": quantity, "cents": cents}
        )

    def on_cancel(self, order: Any) -> None:
        self.report({"type": "canceled", "id": self.id})

    def on_cancel_reject(self, order: Any, reason: str) -> None:
        self.report({"type": "rejected", "id": self.id, "message": reason})


def run_liquibook(steps: Iterable[Step], listener: Listener | None) -> None:
    books: dict[str, Any] = {}
    orders: dict[str, tuple[Any, Any]] = {}
    for id, series, is_buy, cents, quantity in steps:
        if listener is not None:
            listener.id = id
        if is_buy is None:
            book, order = orders.pop(id)
            book.cancel(order)
            continue
        book = books.get(series)
        if book is None:
            book = books[series] = liquibook.DepthOrderBook()
            if listener is not None:
                book.set_order_listener(listener)
        order = liquibook.SimpleOrder(is_buy, cents, quantity)
        orders[id] = book, order
        book.add(order)


def run_bourse(steps: Iterable[Step]) -> None:
    from bourse.core import OrderBook

    books: dict[str, Any] = {}
    orders: dict[str, tuple[Any, int]] = {}
    for time, (id, series, is_buy, cents, quantity) in enumerate(steps):
        if is_buy is None:
            book, number = orders.pop(id)
            book.cancel_order(number)
            continue
        book = books.get(series)
        if book is None:
            book = books[series] = OrderBook(0, 1)
        book.set_time(time)
        orders[id] = book, book.place_order(is_buy, quantity, 0, cents)


def read_steps(path: str) -> Iterable[Step]:
    decode = msgspec.json.Decoder().decode
    with open(path, "rb") as lines:
        for line in lines:
            command = decode(line)
            if command["type"] == "cancel":
                yield command["id"], "", None, 0, 0
            elif command["type"] == "order":
                cents = int(command["price"].replace(".", ""))
                is_buy = command["side"] == "buy"
                yield command["id"], command["series"], is_buy, cents, command["quantity"]


if __name__ == "__main__":
    gc.disable()
    events: list[dict[str, Any]] = []
    run_liquibook(read_steps(sys.argv[1]), Listener(events.append))
    sys.stdout.buffer.write(msgspec.json.Encoder().encode_lines(events))
