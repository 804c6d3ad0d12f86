"""A class's settings in the form that the rules use: cents, tables and sets."""

from typing import Any, Final

from exchange.engine.prices import Ticks, cents

WHOLE: Final = 10_000
"""100%, in the hundredths of a percent that percentages are kept in."""


class Table:
    """Amounts by premium."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.starts = [cents(row[0]) for row in rows]
        self.amounts = [cents(row[1].removesuffix("%")) for row in rows]
        self.is_percent = [row[1].endswith("%") for row in rows]

    def amount(self, price: int) -> int:
        """A percentage is rounded down, which keeps "more than the amount" exact in cents."""
        row = 0
        while row + 1 < len(self.starts) and self.starts[row + 1] <= price:
            row += 1
        return price * self.amounts[row] // WHOLE if self.is_percent[row] else self.amounts[row]


class Band:
    """A percentage held between a minimum and a maximum."""

    def __init__(self, setting: dict[str, str]) -> None:
        self.percent = cents(setting["percent"])
        self.minimum = cents(setting["minimum"])
        self.maximum = cents(setting["maximum"])

    def of_midpoint(self, low: int, high: int) -> int:
        """Rounded down, as in ``Table.amount``."""
        amount = (low + high) * self.percent // (2 * WHOLE)
        return min(max(amount, self.minimum), self.maximum)


class Specialists:
    """The DPMs and LMMs who may be entitled in one venue: on screen or in open outcry."""

    def __init__(self, appointments: list[dict[str, Any]], on_floor: bool) -> None:
        """Rule 5.32(a)(2)(B)(iii): where a class has both kinds, each keeps to its own venue."""
        leads = [row for row in appointments if row["role"] != "mm"]
        if len({row["on_floor"] for row in leads}) == 2:
            leads = [row for row in leads if row["on_floor"] == on_floor]
        self.dpms: list[str] = [row["efid"] for row in leads if row["role"] == "dpm"]
        self.lmms: list[str] = [row["efid"] for row in leads if row["role"] == "lmm"]


class ClassRules:
    """Built from what ``settings.revise`` returns, and replaced whole at each change."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = settings
        self.symbol: str = settings["symbol"]
        self.forces_open: bool = settings["kind"] != "index"
        self.ticks = Ticks(settings["ticks"])
        self.max_price = self.ticks.floor(cents(settings["max_price"]))

        self.algorithm: str = settings["algorithm"]
        self.is_pro_rata = self.algorithm == "pro_rata"
        self.overlays: list[str] = settings["overlays"]
        self.customers_first = "priority_customer" in self.overlays
        self.small_order_size: int = settings["small_order_size"]
        self.market_makers: set[str] = {row["efid"] for row in settings["appointments"]}
        self.on_screen = Specialists(settings["appointments"], False)
        self.on_floor = Specialists(settings["appointments"], True)

        self.max_composite_width = Table(settings["max_composite_width"])
        self.opening_collar = Table(settings["opening_collar"])
        self.forced_open_ms: int = settings["forced_open_ms"]
        self.opening_update_ms: int = settings["opening_update_ms"]

        self.max_order_size: int = settings["max_order_size"]
        self.max_open_orders: int = settings["max_open_orders"]
        self.fat_finger = Table(settings["fat_finger"]) if settings["fat_finger"] else None
        self.market_width = _band(settings["market_width"])
        self.quote_fat_finger = _band(settings["quote_fat_finger"])
        self.drill_buffer = Table(settings["drill_buffer"])
        self.drill_period_ms: int = settings["drill_period_ms"]

        self.auction_increment = cents(settings["auction_increment"])
        self.aim_enabled: bool = settings["aim_enabled"]
        self.aim_period_ms: int = settings["aim_period_ms"]
        self.aim_shows_price: bool = settings["aim_shows_price"]
        self.sam_enabled: bool = settings["sam_enabled"]
        self.sam_period_ms: int = settings["sam_period_ms"]
        self.sam_min_size: int = settings["sam_min_size"]


def _band(setting: dict[str, str] | None) -> Band | None:
    return None if setting is None else Band(setting)
