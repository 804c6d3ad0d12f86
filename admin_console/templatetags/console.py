"""Figures as the console shows them."""

import datetime

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from admin_console import differences, words
from exchange.engine.prices import dollars
from exchange.engine.symbols import parse_symbol
from exchange.study.words import CAPACITIES

register = template.Library()
register.filter(words.in_words)
register.filter(differences.risk_limit)

DASH = "–"


@register.filter
def price(cents: int | None) -> str:
    return DASH if cents is None else dollars(cents)


@register.filter
def money(cents: float | None) -> str:
    if cents is None:
        return DASH
    whole, fraction = divmod(abs(round(cents)), 100)
    return f"{'−' if cents < 0 else ''}${whole:,}.{fraction:02d}"


@register.filter
def count(number: float | None) -> str:
    return f"{number:,.0f}" if isinstance(number, int | float) else DASH


@register.filter
def dash(value: object) -> object:
    return DASH if value in (None, "") else value


@register.filter
def share(part: int | None, whole: int | None) -> str:
    return f"{(part or 0) / whole:.1%}" if whole else DASH


@register.filter
def instant(at_ms: int) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(at_ms // 1000, timezone.get_current_timezone())


@register.filter
def moment(at_ms: int | None) -> str:
    """New York time, to the millisecond, with the date unless it is today's."""
    if at_ms is None:
        return DASH
    at = instant(at_ms)
    day = "" if at.date() == timezone.localdate() else f"{at.day} {at:%b %Y} "
    return f"{day}{at:%H:%M:%S}.{at_ms % 1000:03d}"


@register.filter
def series_label(symbol: str) -> str:
    root, expiry, is_put, strike_mills = parse_symbol(symbol)
    right = "Put" if is_put else "Call"
    return f"{root} {expiry.day} {expiry:%b %y} {strike_mills / 1000:.8g} {right}"


@register.filter
def capacity(letter: str) -> str:
    return CAPACITIES.get(letter, letter)


@register.simple_tag(takes_context=True)
def class_tab(context: template.Context, route: str, label: str) -> str:
    current = mark_safe(' aria-current="page"' if context["tab"] == route else "")
    url = reverse(route, args=[context["symbol"]])
    return format_html('<a href="{}"{}>{}</a>', url, current, label)
