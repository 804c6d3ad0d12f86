"""A firm's explanation may depend on nothing that the firm could not already see.

Each test builds many small markets that differ in other firms' hidden details: their sizes,
capacities, places in line, reserve and responses. Any two that give ME the same public feed and the
same events of its own must give it the same explanations.
"""

import json
import random
import re
from collections import defaultdict

import pytest

from exchange.engine import views
from exchange.engine.events import Trade
from exchange.live import audience
from exchange.study import explaining
from tests.engine import flow
from tests.engine.harness import CALL
from tests.study.harness import STAFF, Market, firm

ME = "ME"
MARKETS = 150


def without_places(value):
    """Less the journal positions, which only count commands and events."""
    return re.sub(r'"(entry|index|seq)": \d+', "", json.dumps(value))


def seen_by_me(market, depth_before):
    entry = market.entries[-1]
    public = [
        audience.public_trade(event) if type(event) is Trade else audience.public_event(event)
        for event in entry.events
    ]
    own = audience.firm_events("XYZ", market.entries, {ME: 0})
    sent = [str(e.command) for e in market.entries if getattr(e.command, "efid", None) == ME]
    return without_places([depth_before, [cut for cut in public if cut], own, sent])


def explanations(market):
    mine, staffs = [], []
    for index, _ in market.explainable():
        try:
            mine.append(market.explain(index, firm(ME)))
        except explaining.NotFound:
            continue
        staffs.append(market.explain(index, STAFF))
    return without_places(mine), without_places(staffs)


def check_alike(build):
    """``build`` sets a market up, and returns its last command as a function."""
    alike = defaultdict(set)
    for seed in range(MARKETS):
        market = Market()
        finish = build(market, random.Random(seed))
        depth = views.depth(market.engine, CALL)
        finish()
        alike[seen_by_me(market, depth)].add(explanations(market))
    for versions in alike.values():
        assert len({mine for mine, _ in versions}) == 1
    # Otherwise nothing was compared.
    assert sum(len(versions) - 1 for versions in alike.values()) >= 10


def others(market, rng, total, price, side="sell", reserve=True):
    """Steps that display ``total`` contracts between them."""
    cuts = sorted(rng.sample(range(1, total), rng.randint(0, 2)))
    sizes = [end - start for start, end in zip([0, *cuts], [*cuts, total], strict=True)]
    names = rng.sample(["A.1", "A.2", "B", "CUST", "DPM", "LMM", "PMM"], len(sizes))

    def send(name, size):
        if name in ("DPM", "LMM", "PMM"):
            market.quote(name, **{"ask" if side == "sell" else "bid": (size, price)})
        elif reserve and rng.random() < 0.3:
            market.order(side, name, size + rng.randint(1, 9), price, display_quantity=size)
        else:
            market.order(side, name, size, price)

    return [lambda n=name, s=size: send(n, s) for name, size in zip(names, sizes, strict=True)]


def in_any_order(rng, steps):
    for step in rng.sample(steps, len(steps)):
        step()


OVERLAYS = [[], ["priority_customer", "pmm", "small_order", "lmm", "dpm"]]
CLASSES = [(algorithm, each) for algorithm in ("price_time", "pro_rata") for each in OVERLAYS]


@pytest.mark.parametrize(("algorithm", "overlays"), CLASSES)
@pytest.mark.parametrize("role", ["resting", "quoting", "taking"])
def test_a_fill_in_the_book(role, algorithm, overlays):
    def build(market, rng):
        roles = {"DPM": "mm", "PMM": "mm", "LMM": "lmm", ME: "dpm"}
        appointments = [{"efid": efid, "role": role} for efid, role in roles.items()]
        market.open(algorithm=algorithm, overlays=overlays, appointments=appointments)
        mine = {
            "resting": [lambda: market.sell(ME, 4, "1.00")],
            "quoting": [lambda: market.quote(ME, ask=(4, "1.00"))],
            "taking": [],
        }[role]
        in_any_order(rng, others(market, rng, 4, "1.00") + mine)
        if role == "taking":
            return lambda: market.buy(ME, rng.choice([2, 3, 6]), "1.00", tif="ioc", preferred="PMM")
        taker = {"preferred": rng.choice([None, "PMM"]), "capacity": rng.choice("CF")}
        size = rng.choice([3, 6, 20, 30])
        return lambda: market.buy("Z", size, rng.choice(["1.00", None]), tif="ioc", **taker)

    check_alike(build)


@pytest.mark.parametrize("algorithm", ["price_time", "pro_rata"])
def test_an_opening(algorithm):
    def build(market, rng):
        market.queue(algorithm=algorithm, overlays=["priority_customer"])
        market.away("1.00", "1.00")
        steps = others(market, rng, 4, "1.00")
        steps += [
            lambda: market.sell(ME, 4, "1.00", tif="opg"),
            lambda: market.buy("Y", rng.randint(1, 9), rng.choice(["0.85", "0.95"])),
            lambda: market.buy("Z", 3, rng.choice(["1.00", "1.10", None])),
        ]
        in_any_order(rng, steps)
        return lambda: market.session("rth")

    check_alike(build)


@pytest.mark.parametrize("mechanism", ["aim", "sam"])
@pytest.mark.parametrize("role", ["agency", "contra", "responder"])
def test_an_auction(role, mechanism):
    def build(market, rng):
        market.open(sam_min_size=4)
        in_any_order(rng, others(market, rng, 4, "1.00", "buy"))
        agency = ME if role == "agency" else "AGENT"
        contra = ME if role == "contra" else "INIT"
        market.cross(mechanism, 4, "1.10", agency, contra)
        steps = [lambda: market.respond(ME, 2, rng.choice(["1.05", "1.10"]))] * (
            role == "responder"
        )
        for name in rng.sample(["R", "S", "T"], rng.randint(0, 3)):
            price = rng.choice(["1.05", "1.10", "1.10"])
            steps.append(lambda n=name, p=price: market.respond(n, rng.choice([1, 4, 9]), p))
        in_any_order(rng, steps)
        return lambda: market.wait(100)

    check_alike(build)


def test_an_ioc_does_not_learn_of_another_firms_drill_through():
    def build(market, rng):
        market.open()
        market.sell("A", 1, "1.00")
        market.sell("B", 5, "1.50")
        market.buy("Z", 3, "1.40")
        if rng.random() < 0.5:  # The same bid, with no process behind it.
            market.cancel("Z")
            market.buy("Y", 2, "1.10")
        return lambda: market.buy(ME, 1, f"0.{rng.randrange(10, 100, 5)}", tif="ioc")

    check_alike(build)


@pytest.mark.parametrize("seed", range(2))
def test_whole_days_are_explained_and_name_nobody_else(seed):
    """Every fill, rejection and cancellation, to staff and to each firm that is party to it."""
    market, explained, known_ids = Market(), 0, defaultdict(set)
    for _, command in zip(range(1_500), flow.Flow(seed, market.engine), strict=False):
        market._apply(command)
        contra = command.get("contra", {})
        known_ids[command.get("efid")] |= {command.get("id"), contra.get("id")}
        known_ids[contra.get("efid")].add(contra.get("id"))
        for index, event in market.explainable():
            assert len(market.explain(index, STAFF).decisive) == 1
            parties = {getattr(event, name, None) for name in ("efid", "buy_efid", "sell_efid")}
            for efid in parties - {None}:
                why = market.explain(index, firm(efid))
                assert len(why.decisive) == 1
                tables = [table for step in why["steps"] for table in step["tables"]]
                named = {row.get("efid") for table in tables for row in table["rows"]}
                assert named <= {efid, "Everyone else", None}
                assert set(re.findall(r"\bo\d+\b", json.dumps(why))) <= known_ids[efid], why
                explained += 1
    assert explained > 500
