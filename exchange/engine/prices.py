"""Prices and ticks. Commands and events carry decimal strings; the rules work in integer cents."""

from typing import Final

NO_PRICE: Final = 0
"""No bid, no offer or no limit. Every real price is at least one cent."""

FRACTIONAL: Final = -1
"""What ``cents`` gives for a price that is not a whole number of cents."""

TICK_BREAK: Final = 300
TICK_SCHEMES: Final = {"standard": (5, 10), "penny": (1, 5), "penny_all": (1, 1)}

_CACHE_LIMIT: Final = 200_000
_CENTS: Final[dict[str, int]] = {}
_TEXTS: Final[list[str | None]] = [None] * 50_000


def cents(price: str) -> int:
    """Read an unsigned decimal string, such as ``"1.05"``."""
    known = _CENTS.get(price)
    if known is not None:
        return known
    whole, _, fraction = price.partition(".")
    if fraction[2:].strip("0"):
        return FRACTIONAL
    value = int(whole or "0") * 100 + int(fraction[:2].ljust(2, "0"))
    if len(_CENTS) < _CACHE_LIMIT:
        _CENTS[price] = value
    return value


def dollars(amount: int) -> str:
    """Write cents as a decimal string with two places."""
    is_cached = 0 <= amount < len(_TEXTS)
    known = _TEXTS[amount] if is_cached else None
    if known is not None:
        return known
    size = abs(amount)
    text = f"{'-' if amount < 0 else ''}{size // 100}.{size % 100:02d}"
    if is_cached:
        _TEXTS[amount] = text
    return text


def dollars_or_none(price: int) -> str | None:
    return None if price == NO_PRICE else dollars(price)


class Ticks:
    """The valid prices of a class: one step below 3.00, another from there up."""

    def __init__(self, scheme: str) -> None:
        small, large = TICK_SCHEMES[scheme]
        self.lowest = small
        self.large = large

    def step(self, price: int) -> int:
        return self.lowest if price < TICK_BREAK else self.large

    def is_valid(self, price: int) -> bool:
        return price > 0 and price % self.step(price) == 0

    def floor(self, price: int) -> int:
        """The highest tick at or below ``price``, or ``NO_PRICE``."""
        return price - price % self.step(price) if price > 0 else NO_PRICE

    def ceiling(self, price: int) -> int:
        """The lowest tick at or above ``price``."""
        return price + -price % self.step(price) if price > 0 else self.lowest
