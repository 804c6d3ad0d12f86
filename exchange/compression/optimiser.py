"""From position lists and prices to a compression proposal (Rule 6.10(c))."""

import random
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exchange.compression import DEFAULT_TIME_LIMIT_S
from exchange.compression.model import Ints, Model, build
from exchange.compression.outcome import Outcome, assess
from exchange.compression.search import EXACT_SIZE, Progress, Search
from exchange.files.positions import PositionList


class Trade(NamedTuple):
    """The buyer closes a short and the seller a long. The price is in cents."""

    series: str
    price: int
    quantity: int
    buy_efid: str
    sell_efid: str


@dataclass(frozen=True)
class Proposal:
    """``objective`` is the normalised capital reduction; no outcome has more than ``bound``."""

    objective: float
    bound: float
    is_optimal: bool
    seed: int
    trades: list[Trade]
    outcomes: dict[str, Outcome]

    @property
    def gap(self) -> float:
        return (self.bound - self.objective) / self.bound if self.bound else 0.0


class UnsoundProposal(RuntimeError):
    """The last check failed. It marks a fault in this program, not in any firm's list."""


def optimise(
    lists: Mapping[str, PositionList],
    prices: Mapping[str, int],
    seed: int,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    progress: Progress = lambda stage, objective, bound: None,
) -> Proposal:
    """``lists`` is by EFID. A series that has no price is left out."""
    deadline = time.monotonic() + time_limit_s
    rng = random.Random(str(seed))
    model = build(lists, prices, rng)
    search = Search(model, rng, deadline, progress)
    if model.size > EXACT_SIZE and (exacting := model.exacting_firms()):
        # Meeting such a limit in whole contracts may outlast the time limit. So that the other
        # firms get a proposal even then, start from the best that they can do among themselves.
        others = {efid: lists[efid] for efid in lists if efid not in exacting}
        start = closings(optimise(others, prices, seed, time_limit_s / 2).trades)
        search.offer(np.array([start.get(e, {}).get(p.series, 0) for e, p in model.owners]))
    search.run()

    trades = sorted(_pair(model, search.best, prices, rng))
    closed = closings(trades)
    outcomes = {efid: assess(lists[efid], closed[efid], prices) for efid in sorted(closed)}
    if any(outcome.breaches for outcome in outcomes.values()):
        raise UnsoundProposal(f"the proposal for seed {seed} fails the exact check")
    objective = float(sum(outcome.normalised_capital for outcome in outcomes.values()))
    bound = objective if search.is_optimal else max(objective, search.bound / search.scale)
    return Proposal(objective, bound, search.is_optimal, seed, trades, outcomes)


def closings(trades: list[Trade]) -> dict[str, dict[str, int]]:
    """Contracts closed, by EFID and series."""
    closed: dict[str, dict[str, int]] = {}
    for trade in trades:
        for efid in (trade.buy_efid, trade.sell_efid):
            own = closed.setdefault(efid, {})
            own[trade.series] = own.get(trade.series, 0) + trade.quantity
    return closed


def _pair(
    model: Model, closed: Ints, prices: Mapping[str, int], rng: random.Random
) -> Iterator[Trade]:
    """Pairs each series' longs with its shorts, in an order that the seed decides."""
    sides: dict[tuple[str, bool], list[tuple[str, int]]] = defaultdict(list)
    for (efid, position), count in zip(model.owners, closed.tolist(), strict=True):
        if count:
            sides[position.series, position.quantity > 0].append((efid, count))
    for series in sorted({series for series, _ in sides}):
        longs, shorts = sides[series, True], sides[series, False]
        rng.shuffle(longs)
        rng.shuffle(shorts)
        while longs or shorts:
            (seller, to_sell), (buyer, to_buy) = longs.pop(), shorts.pop()
            quantity = min(to_sell, to_buy)
            yield Trade(series, prices[series], quantity, buyer, seller)
            if to_sell > quantity:
                longs.append((seller, to_sell - quantity))
            if to_buy > quantity:
                shorts.append((buyer, to_buy - quantity))
