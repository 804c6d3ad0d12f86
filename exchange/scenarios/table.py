"""Events as a table for people to read."""

from collections.abc import Iterable
from typing import Any

import msgspec
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exchange.engine import events
from exchange.engine.events import AnyEvent, BookEntry

_STYLES = {"trade": "green", "rejected": "red", "canceled": "yellow"}
_PIPED_WIDTH = 240


def print_events(all_events: Iterable[AnyEvent]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    table.add_column("ms", justify="right", no_wrap=True)
    for heading in ("event", "series"):
        table.add_column(heading, no_wrap=True)
    table.add_column("what happened", overflow="fold")
    for event in all_events:
        fields = msgspec.to_builtins(event)
        kind, at_ms = fields.pop("type"), fields.pop("at_ms")
        series = fields.pop("series") if isinstance(fields.get("series"), str) else ""
        cells = (str(at_ms), kind, series, _describe(event, fields))
        table.add_row(*map(Text, cells), style=_STYLES.get(kind))
    console = Console()
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    console.print(table)


def _describe(event: AnyEvent, fields: dict[str, Any]) -> str:
    who = " ".join(fields.pop(name) for name in ("efid", "id") if name in fields)
    match event:
        case events.Trade():
            return (
                f"{event.quantity} at {event.price}: {event.buy_efid} {event.buy_id} buys from"
                f" {event.sell_efid} {event.sell_id} ({event.reason})"
            )
        case events.Book():
            return f"{event.state}\nbids: {_line(event.bids)}\nasks: {_line(event.asks)}"
        case events.Configured(changes={"symbol": symbol, **rest}):
            what = f"{symbol}, {rest['algorithm']}, overlays {_plain(rest['overlays']) or 'none'}"
        case events.Rejected():
            what = event.message
        case events.Canceled():
            what = f"{event.quantity} left. {event.message or 'Cancelled on request'}"
        case events.Accepted(kind="quote"):
            what = "quote"
        case events.Accepted() | events.Rested():
            terms = f"{fields.pop('side')} {fields.pop('quantity')}"
            what = f"{terms} at {fields.pop('price', 'market')}"
            what += f" ({_plain(fields)})" if fields else ""
        case _:
            what = _plain(fields)
    return f"{who}: {what}" if who and what else who or what


def _line(entries: list[BookEntry]) -> str:
    described = (f"{e.quantity} at {e.price or 'market'} ({e.efid} {e.id})" for e in entries)
    return ", ".join(described) or "none"


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_plain(v)}" for name, v in value.items() if v is not None)
    if isinstance(value, list):
        more = f" and {len(value) - 12:,} more" if len(value) > 12 else ""
        return " ".join(_plain(item) for item in value[:12]) + more
    return str(value).lower() if isinstance(value, bool) else str(value)
