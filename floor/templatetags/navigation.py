"""The top bar: which links a user gets, and which leads to the page being shown."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

from exchange.live import rights

register = template.Library()


@register.simple_tag(takes_context=True)
def nav_link(
    context: template.Context, route: str, label: str, *args: object, exact: bool = False
) -> str:
    """A link marked current on its own page and, unless ``exact``, on those beneath it."""
    url = reverse(route, args=args)
    path = getattr(context.get("request"), "path", "")
    if path == url or (not exact and path.startswith(url)):
        return format_html('<a href="{}" aria-current="page">{}</a>', url, label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.filter
def works_par(user: Any) -> bool:
    return rights.of(user).works_par
