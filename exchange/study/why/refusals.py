"""Rejections and cancellations. The engine's own sentence already has the numbers in it."""

from typing import Any, get_args

from msgspec import to_builtins

from exchange.engine import views
from exchange.engine.commands import BrokerCommand, Configure, Quote
from exchange.engine.events import Canceled, OrderState, Rejected
from exchange.engine.symbols import compact
from exchange.study import words
from exchange.study.why.case import Case
from exchange.study.why.shapes import Step

# The setting that a check goes by, and how it reads it.
_SETTINGS = {
    "fat_finger": "How far a limit may be through the NBBO, by the limit price",
    "market_width": "The widest NBBO that takes a market order, as a share of its midpoint",
    "quote_fat_finger": "How far a quote may be through the NBBO, as a share of that price",
}
_REQUESTS = {
    "user": "It was cancelled on request, or modified to no more than had filled.",
    "mass_cancel": "It was cancelled on request, in a mass cancel.",
}


def subject_order(case: Case) -> OrderState | None:
    event = case.event
    if event.efid is None or event.id is None or getattr(event, "quote", False):
        return None
    is_existing = type(event) is Canceled or not hasattr(case.command, "series")
    is_order = is_existing and not (type(event) is Rejected and type(case.command) is Quote)
    return views.order(case.engine, event.efid, event.id) if is_order else None


def series_of(case: Case) -> str | None:
    """The series concerned, if it names a real one."""
    order = subject_order(case)
    if order or type(case.event) is Canceled:
        return order.series if order else case.event.series
    named = case.event.series or getattr(case.command, "series", None)
    symbol = compact(named) if isinstance(named, str) else None
    return symbol if symbol in case.engine.market.series else None


def rejection_steps(case: Case) -> list[Step]:
    return [*_sent(case), *_market(case), verdict(case)]


def verdict(case: Case) -> Step:
    event = case.event
    title = "The check that failed" if type(event) is Rejected else "Why it was cancelled"
    step = Step(event.code, title, event.rule, [sentence(event)], decisive=True)
    setting = case.settings[event.code] if event.code in _SETTINGS else None
    if isinstance(setting, list):
        rows = [{"from_price": start, "amount": amount} for start, amount in setting]
        step.add_table(_SETTINGS[event.code], rows)
    elif setting:
        step.lines.append(
            f"{_SETTINGS[event.code]}: {setting['percent']}%, held between {setting['minimum']}"
            f" and {setting['maximum']}."
        )
    return step


def sentence(event: Rejected | Canceled) -> str:
    return (event.message or _REQUESTS.get(event.code, words.label(event.code))).rstrip(".") + "."


def order_steps(case: Case) -> list[Step]:
    event, order = case.event, subject_order(case)
    if order is None:
        return []
    stop = f", with a stop at {order.stop_price}" if order.stop_price else ""
    step = Step("order", f"The {'response' if order.kind == 'response' else 'order'}", None)
    step.figures = {"quantity": order.quantity, "filled": order.filled_quantity}
    step.lines += [
        f"{order.efid}'s {order.id} was to {order.side} {order.quantity:,} at"
        f" {order.price or 'market'}{stop}. Its time in force was {order.tif}, and its capacity"
        f" {words.CAPACITIES[order.capacity]}.",
        f"{order.filled_quantity:,} had filled, and {event.quantity:,} were cancelled.",
    ]
    return [step]


def _sent(case: Case) -> list[Step]:
    command, event = case.command, case.event
    fields: dict[str, Any] = to_builtins(command)
    if type(command) in get_args(BrokerCommand) and not case.viewer.is_staff:
        fields.pop("crowd", None)  # The order is the firm's, but the crowd is not.
    if type(command) is Configure and event.field:
        fields = {name: fields.get(name) for name in ("type", event.field)}
    entries = [entry for entry in fields.pop("quotes", ()) if entry["series"] == event.series]
    step = Step("command", "What was sent", None)
    rows = [{"field": name, "value": _cell(value)} for name, value in fields.items()]
    step.add_table("The command", [row for row in rows if row["field"] not in ("at_ms", "class")])
    sides = ("series", "bid_size", "bid", "ask", "ask_size")
    step.add_table("Its entry", [{name: entry.get(name) for name in sides} for entry in entries])
    return [step]


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return " ".join(str(_cell(part)) for part in value.values())
    if isinstance(value, list):
        more = f" and {len(value) - 10:,} more" if len(value) > 10 else ""
        return ", ".join(str(_cell(part)) for part in value[:10]) + more
    return str(value).lower() if isinstance(value, bool) else value


def _market(case: Case) -> list[Step]:
    top = views.top(case.engine, series_of(case) or "")
    if top is None:
        return []
    session = words.label(case.engine.market.session)
    state = "halted" if top["halted"] else top["state"]
    step = Step("market", "The market as the command ended", None)
    step.lines.append(f"The series was {state}, in the session {session}.")
    rows = [
        {"market": "This exchange", "bid": top["bid"], "ask": top["ask"]},
        {"market": "Away", "bid": top["away_bid"], "ask": top["away_ask"]},
    ]
    if any(row["bid"] or row["ask"] for row in rows):
        step.add_table("Best bid and offer", rows)
    else:
        step.lines.append("There was no bid or offer, here or away.")
    return [step]
