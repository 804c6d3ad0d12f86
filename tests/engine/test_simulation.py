"""Seeded whole days, with the invariants checked after every command.

A longer run: ``STRIKEBOOK_TEST_SEEDS=100:400 pytest tests/engine/test_simulation.py``.
"""

import json
import os
import random
from collections import Counter
from functools import cache
from itertools import islice
from typing import NamedTuple

import pytest
from msgspec import structs

from exchange.engine import snapshot, views, wire
from exchange.engine.core import Engine
from exchange.engine.events import Trade
from exchange.engine.salvage import salvage
from tests.engine.audit import Audit
from tests.engine.flow import FIRMS, Flow

SEEDS = range(*map(int, os.environ.get("STRIKEBOOK_TEST_SEEDS", "0:8").split(":")))
COMMANDS = 1_500
SNAPSHOT_EVERY = 149


class Run(NamedTuple):
    journal: list  # (command, events)
    snapshots: dict  # By the length that the journal had.
    digest: str
    seen: Counter


@cache
def run(seed):
    """Each command follows a tick, but for ``recover``, which runs ahead of timers."""
    engine, journal, snapshots = Engine(), [], {}
    audit = Audit(engine)
    for number, sent in enumerate(islice(Flow(seed, engine), COMMANDS), 1):
        tick = {"type": "tick", "at_ms": sent["at_ms"]}
        for command in [sent] if number == 1 or sent["type"] == "recover" else [tick, sent]:
            try:
                decoded = wire.to_command(command)
                journal.append((decoded, engine.apply(decoded)))
                audit.check(command, journal[-1][1])
            except Exception as error:
                error.add_note(f"seed {seed}, command {number}: {command}")
                raise
        if number % SNAPSHOT_EVERY == 0:
            snapshots[len(journal)] = snapshot.dump(engine)
    return Run(journal, snapshots, snapshot.digest(engine), audit.seen)


@pytest.fixture(params=SEEDS, scope="module")
def day(request):
    return run(request.param)


def test_the_invariants_hold_and_a_replay_from_json_gives_the_same_events_and_state(day):
    engine = Engine()
    for command, events in day.journal:
        assert engine.apply(wire.decode_command(wire.encode(command))) == events
        assert wire.decode_events(wire.encode(events)) == events
    assert snapshot.digest(engine) == day.digest


def test_an_engine_reloaded_from_its_snapshots_gives_the_same_events_and_state(day):
    engine = Engine()
    for position, (command, events) in enumerate(day.journal):
        if position % 37 == 0:
            engine = snapshot.load(snapshot.dump(engine))
        assert engine.apply(command) == events, f"entry {position}"
    assert snapshot.digest(engine) == day.digest


def test_extra_and_missing_ticks_change_no_outcome(day):
    rng, engine, events = random.Random(0), Engine(), []
    tags = [command.__struct_config__.tag for command, _ in day.journal]
    for (command, _), tag, following in zip(day.journal, tags, [*tags[1:], "recover"], strict=True):
        if tag == "tick" and following != "recover":
            if rng.random() < 0.7:
                continue
            command = wire.to_command(
                {"type": "tick", "at_ms": rng.randint(engine.now_ms, command.at_ms)}
            )
        events += engine.apply(command)
    assert events == [event for _, recorded in day.journal for event in recorded]
    assert snapshot.digest(engine) == day.digest


def open_orders(engine):
    """Salvage ends auctions, as an outage does."""
    return {
        (order.efid, order.id): (order.side, order.price, order.quantity, order.filled_quantity)
        for efid in FIRMS
        for order in views.open_orders(engine, efid)
        if order.kind == "order"
    }


def test_salvage_rebuilds_the_same_open_orders_from_the_recorded_events(day):
    starts = [(0, snapshot.dump(Engine())), *day.snapshots.items()]
    for (start, before), (end, after) in zip(starts, starts[2:], strict=False):
        rebuilt = salvage(snapshot.load(before), day.journal[start:end])
        assert open_orders(rebuilt) == open_orders(snapshot.load(after))


@pytest.mark.parametrize(
    "fault", [{"quantity": 999}, {"price": "0.00"}, {"price": "99.00"}, None], ids=str
)
def test_the_audit_notices_a_wrong_or_missing_trade(fault):
    engine = Engine()
    audit = Audit(engine)
    with pytest.raises(AssertionError):
        for command, _ in run(SEEDS[0]).journal:
            events = [
                fault and structs.replace(event, **fault) if isinstance(event, Trade) else event
                for event in engine.apply(command)
            ]
            audit.check(json.loads(wire.encode(command)), list(filter(None, events)))


def test_the_days_reach_every_kind_of_event_and_allocation():
    seen = sum((run(seed).seen for seed in SEEDS), Counter())
    expected = {
        *("rested", "held", "elected", "modified", "canceled", "order_state", "locked_out"),
        *("routed_to_par", "opening_update", "rotation", "forced", "compelled", "opening"),
        *("priority_customer", "pmm", "dpm", "lmm", "small_order", "pro_rata", "price_time"),
        *("aim_guarantee", "customer_cross", "timer", "early", "session_end", "halt", "outage"),
    }
    assert expected - set(seen) == set()
