"""Seeded order flow for the engine's benchmarks."""

import random
from typing import Any

from exchange.engine.commands import (
    AnyCommand,
    Cancel,
    CompelOpen,
    Configure,
    ListSeries,
    NewOrder,
    Quote,
    QuoteEntry,
    SetSession,
)
from exchange.engine.prices import dollars

MID = 200
MAKERS = ["MM1", "MM2", "MM3"]
FIRMS = [f"F{number}" for number in range(20)]
PRO_RATA = {
    "algorithm": "pro_rata",
    "overlays": ["priority_customer", "pmm", "dpm", "small_order"],
}


def chain(count: int) -> list[str]:
    return [f"BEN2701{1 + n // 10_000:02d}C{(1 + n % 10_000) * 1000:08d}" for n in range(count)]


def open_class(series: list[str], **settings: Any) -> list[AnyCommand]:
    """A penny class in RTH, every protection at its default."""
    appointments = [{"efid": efid, "role": "dpm" if efid == "MM1" else "mm"} for efid in MAKERS]
    return [
        Configure(symbol="BEN", ticks="penny", appointments=appointments, **settings),
        *(ListSeries(series[at : at + 50_000]) for at in range(0, len(series), 50_000)),
        SetSession("rth"),
        CompelOpen(),
    ]


def limit_order(rng: random.Random, id: str, series: str, distance: int) -> NewOrder:
    """``distance`` is in cents behind the midpoint, and negative to cross it."""
    is_buy = rng.random() < 0.5
    return NewOrder(
        id,
        rng.choice(FIRMS),
        "C" if rng.random() < 0.2 else "F",
        series,
        "buy" if is_buy else "sell",
        rng.choice([1, 2, 5, 10, 10, 20, 50, 100]),
        dollars(MID - distance if is_buy else MID + distance),
    )


def order_mix(series: list[str], count: int, resting: int = 2_000) -> list[AnyCommand]:
    """Orders within 0.10 of a still midpoint, one in 25 priced to trade, the rest cancelled.

    About ``resting`` orders are in the book at a time. No price is far enough through the market
    for a protection to change the outcome, so a plain price-time book must give the same trades.
    """
    rng = random.Random(1)
    commands: list[AnyCommand] = []
    sent: list[NewOrder] = []
    while len(commands) < count:
        at_ms = len(commands) // 10
        if rng.random() < len(sent) / (2 * resting):
            index = rng.randrange(len(sent))
            sent[index], sent[-1] = sent[-1], sent[index]
            order = sent.pop()
            commands.append(Cancel(order.id, order.efid, at_ms=at_ms))
            continue
        distance = -rng.randint(1, 3) if rng.random() < 0.04 else rng.randint(1, 10)
        order = limit_order(rng, f"o{len(commands)}", rng.choice(series), distance)
        order.at_ms = at_ms
        commands.append(order)
        sent.append(order)
    return commands


def bulk_quotes(series: list[str], passes: int, size: int = 50) -> list[AnyCommand]:
    """Each maker in turn quotes the whole chain, at new prices on every pass."""
    commands: list[AnyCommand] = []
    for number in range(passes):
        half_width = 1 + number % 2
        bid, ask = dollars(MID - half_width), dollars(MID + half_width)
        entries = [QuoteEntry(symbol, bid, size, ask, size) for symbol in series]
        commands += [
            Quote(f"q{number}", efid, entries[at : at + 1_000])
            for efid in MAKERS
            for at in range(0, len(entries), 1_000)
        ]
    return commands
