"""What the richer rules cost, against the engine's own price-time, and the opening's speed.

Engine only: commands are decoded beforehand, and events are made but not written.
"""

import os
import random
from pathlib import Path

from benchmarks import flows
from benchmarks.figures import Figure
from benchmarks.timing import best_of, engine_trial, play, seconds
from exchange.engine import views
from exchange.engine.commands import (
    AnyCommand,
    Away,
    Configure,
    ListSeries,
    NewOrder,
    SetSession,
)
from exchange.engine.core import Engine
from exchange.engine.prices import Ticks, dollars
from exchange.files.chains import ChainQuote, read_chain


def run(quick: bool) -> list[Figure]:
    return _richer_rules(quick) + _opening(quick)


def _richer_rules(quick: bool) -> list[Figure]:
    """The pro-rata class has three makers' quotes at the best price, so that overlays apply."""
    count, rounds = (20_000, 1) if quick else (300_000, 3)
    series, chain = flows.chain(50), flows.chain(2_000 if quick else 20_000)
    orders = flows.order_mix(series, count)
    quoted = flows.open_class(series, **flows.PRO_RATA) + flows.bulk_quotes(series, 1, 10_000)
    quotes = flows.bulk_quotes(chain, 3)
    sides = 2 * 3 * len(flows.MAKERS) * len(chain)
    price_time, pro_rata, quoting = best_of(
        rounds,
        engine_trial(flows.open_class(series), orders),
        engine_trial(quoted, orders),
        engine_trial(flows.open_class(chain, **flows.PRO_RATA), quotes),
    )
    base = count / price_time
    return [
        Figure(name, rate / base, detail=f"{rate:,.0f} {unit}/s against {base:,.0f}", at_least=0.5)
        for name, rate, unit in [
            ("pro-rata with overlays ÷ price-time", count / pro_rata, "commands"),
            (f"bulk quotes over {len(chain):,} series ÷ price-time", sides / quoting, "sides"),
        ]
    ]


def _opening(quick: bool) -> list[Figure]:
    """Opens a real chain with ten queued orders a series, about its own quotes as the away market.

    The width table is as wide as staff would have to make it for every series to open by rotation.
    """
    path = os.environ.get("STRIKEBOOK_BENCHMARK_CHAIN")
    if path is None:
        return []
    chain = read_chain(Path(path).read_bytes(), path)
    quotes = [quote for quote in chain.quotes if quote.bid <= quote.ask > 0][:: 20 if quick else 1]
    setup: list[AnyCommand] = [
        Configure(symbol=chain.symbol, kind="index", max_composite_width=[["0.00", "9999.00"]]),
        ListSeries([quote.series for quote in quotes]),
        SetSession("rth_queuing"),
        *(Away(quote.series, dollars(quote.bid), dollars(quote.ask)) for quote in quotes),
    ]
    rng = random.Random(1)
    orders = [_queued(rng, f"{quote.series}-{n}", quote) for quote in quotes for n in range(10)]
    times = []
    for _ in range(1 if quick else 3):
        engine = play(Engine(), setup)
        queuing = seconds(lambda engine=engine: play(engine, orders))
        opening = seconds(lambda engine=engine: engine.apply(SetSession("rth")))
        if views.status(engine)["open_count"] != len(quotes):
            raise AssertionError("some series did not open")
        times.append((queuing, opening))
    queuing, opening = (min(each) for each in zip(*times, strict=True))
    detail = f"{len(quotes):,} series: {opening:.2f} s against {queuing:.2f} s"
    return [Figure("time to open ÷ time to queue", opening / queuing, detail=detail, at_most=2)]


def _queued(rng: random.Random, id: str, quote: ChainQuote) -> NewOrder:
    """Within four ticks of the midpoint, and marketable about a third of the time."""
    ticks = Ticks("standard")
    mid = (quote.bid + quote.ask) // 2
    is_buy = rng.random() < 0.5
    behind = rng.randint(-2, 4) * ticks.step(mid)
    price = dollars(ticks.ceiling(mid - behind if is_buy else mid + behind))
    side = "buy" if is_buy else "sell"
    return NewOrder(id, rng.choice(flows.FIRMS), "F", quote.series, side, rng.randint(1, 50), price)
