"""How the firms' and the staff's compression pages show figures and progress."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django import template
from django.utils import timezone

from exchange.compression.rounds.models import Ending, Round, State

register = template.Library()

_TONES = {
    "good": ("certified", "traded", "approved", "test_passed"),
    "info": ("open", "solving", "booking", "requested"),
    "warn": ("proposed", "testing", "retesting"),
    "bad": ("declined", "silent"),
}
_STEPS = (
    ("Lists", "submit_by", State.OPEN),
    ("Proposals", "propose_by", State.SOLVING),
    ("Approvals", "approve_by", State.PROPOSED),
    ("Clearing", "clearing_cutoff", State.BOOKING),
)


@register.filter
def tone(name: str) -> str:
    return next((colour for colour, names in _TONES.items() if name in names), "")


@register.filter
def amount(text: str | None) -> str:
    """In a firm's own unit, so with every decimal that it has."""
    return "–" if text is None else f"{Decimal(text):,f}".replace("-", "−")


@register.filter
def in_dollars(text: str) -> str:
    value = Decimal(text)
    return f"{'−' if value < 0 else ''}${value.copy_abs():,.2f}"


@register.filter
def percent(fraction: float) -> str:
    return f"{fraction:.4%}" if fraction >= 1e-6 else "under 0.0001%"


@register.filter
def when(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return f"{local:%a} {local.day} {local:%b, %H:%M}{f':{local:%S}' if local.second else ''}"


@register.filter
def limits_used(proposal: dict[str, Any]) -> list[dict[str, Any]]:
    """Each limit with the share of it that is used, on the side that the proposal moves it."""
    costs = [
        {"name": name, "used": proposal[key], "minimum": None, "maximum": proposal[f"max_{limit}"]}
        for name, key, limit in (
            ("Total cost ($)", "cost", "total_cost"),
            ("Cost per unit of capital", "cost_per_capital", "cost_per_capital"),
        )
    ]
    rows = []
    for row in costs + proposal["constraints"]:
        used = Decimal(row["used"] or 0)
        room = Decimal(row["maximum" if used > 0 else "minimum"] or 0)
        rows.append(row | {"share": round(100 * used / room) if room else 0})
    return rows


@register.inclusion_tag("compression/_state.html")
def round_state(round: Round) -> dict[str, str]:
    if round.ending == Ending.TEST_PASSED:
        return {"name": round.ending, "label": "Test passed"}
    return {"name": round.state, "label": round.get_state_display()}


@register.inclusion_tag("compression/_timeline.html")
def timeline(round: Round) -> dict[str, Any]:
    order = [state for *_, state in _STEPS] + [State.TRADED]
    reached = order.index(State(round.state)) if round.state in order else -1
    return {
        "steps": [
            {"label": label, "by": getattr(round, name), "done": n < reached, "now": n == reached}
            for n, (label, name, _) in enumerate(_STEPS)
        ]
    }


@register.filter
def as_price(text: str) -> str:
    whole, _, fraction = text.partition(".")
    return f"{whole}.{fraction:0<2}"
