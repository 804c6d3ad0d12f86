"""Solving a round and sending each firm its individual proposal (Rule 6.10(c))."""

import logging
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal, localcontext
from typing import Any

from django.db import DatabaseError, InterfaceError, connection, transaction
from django.db.models import Q
from django.utils import timezone

from exchange.compression import optimiser
from exchange.compression.outcome import EXACT, Outcome, cost_of_one
from exchange.compression.rounds import closing_prices
from exchange.compression.rounds.lists import may_submit
from exchange.compression.rounds.models import Ending, Participant, Round, Service, State, Workings
from exchange.compression.rounds.timetable import end
from exchange.engine.prices import dollars
from exchange.files import position_json
from exchange.files.position_json import spelt
from exchange.files.positions import PositionList
from exchange.live import gateway

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=15)
TEST_TIME_LIMIT_S = 10
_RENEWAL_S = 1
_TEST_PARTNER = "(test)"  # No firm can have this EFID.


def solve(round_id: int) -> None:
    """Does nothing unless the round awaits a proposal and no other worker is making one."""
    now = timezone.now()
    unclaimed = Q(solver_lease=None) | Q(solver_lease__lt=now)
    waiting = Round.objects.filter(pk=round_id, state=State.SOLVING)
    if not waiting.filter(unclaimed).update(solver_lease=now + LEASE, detail="Fixing the prices"):
        return
    try:
        with _reporting(round_id) as progress:
            _solve(Round.objects.get(pk=round_id), progress)
    except closing_prices.StillTrading:
        waiting.update(solver_lease=None, detail="Waiting for the class's RTH to close")
    except gateway.Unavailable:
        waiting.update(solver_lease=None, detail="Waiting for the class's book")
    except (DatabaseError, InterfaceError):
        raise  # The lease runs out, and the round is solved again.
    except Exception as error:
        logger.exception("compression round %s could not be solved", round_id)
        with transaction.atomic():
            if (round := Round.lock(round_id)).state == State.SOLVING:
                end(round, Ending.FAILED, repr(error))


def _solve(round: Round, progress: dict[str, Any]) -> None:
    lists = {
        submission.firm_id: position_json.load(submission.content)
        for submission in round.submissions.all()
        if may_submit(round, Participant.of(submission.firm_id))
    }
    prices = closing_prices.fix(round, lists)
    # Some time is kept back for checking the proposal and sending it.
    limit_s = min(
        TEST_TIME_LIMIT_S if round.is_test else Service.load().time_limit_s,
        0.8 * (round.propose_by - timezone.now()).total_seconds(),
    )
    assert round.seed is not None
    proposal = optimiser.optimise(
        lists | ({_TEST_PARTNER: _mirror(*lists.values())} if round.is_test and lists else {}),
        prices,
        round.seed,
        limit_s,
        lambda stage, best, bound: progress.update(detail=stage, objective=best, bound=bound),
    )
    _publish(round.pk, lists, prices, proposal)


def _mirror(listed: PositionList) -> PositionList:
    """A make-believe firm that holds the opposite of everything, and minds nothing."""
    opposites = tuple(
        position._replace(quantity=-position.quantity, capital=Decimal(1), risks=())
        for position in listed.positions
    )
    plenty = Decimal(10**40)
    return replace(
        listed,
        max_total_cost=plenty,
        max_cost_per_capital=plenty,
        constraints=(),
        positions=opposites,
    )


def _publish(
    round_id: int,
    lists: Mapping[str, PositionList],
    prices: Mapping[str, int],
    proposal: optimiser.Proposal,
) -> None:
    closed = optimiser.closings(proposal.trades)
    parts = {
        efid: {
            "left_out": sorted(p.series for p in listed.positions if p.series not in prices),
            **(
                {"proposal": _individual(listed, closed[efid], prices, proposal.outcomes[efid])}
                if efid in closed
                else {}
            ),
        }
        for efid, listed in lists.items()
    }
    with transaction.atomic():
        round = Round.lock(round_id)
        if round.state != State.SOLVING:
            return
        if timezone.now() > round.propose_by:
            end(round, Ending.LATE)
            return
        round.objective, round.bound = proposal.objective, proposal.bound
        round.is_optimal, round.detail = proposal.is_optimal, ""
        round.submissions.exclude(firm__in=lists).update(is_excluded=True)
        for efid, fields in parts.items():
            round.submissions.filter(firm=efid).update(**fields)
        if proposal.trades:
            trades = [
                trade._asdict() | {"price": dollars(trade.price)} for trade in proposal.trades
            ]
            Workings.objects.filter(round=round).update(trades=trades)
            round.state = State.PROPOSED
            round.save()
        elif not proposal.is_optimal:
            end(round, Ending.LATE, "The solver found no proposal within its time limit.")
        elif round.is_test:
            end(round, Ending.TEST_NO_MATCH)
        else:
            end(round, Ending.NO_PRICES if lists and not prices else Ending.NO_MATCH)


def _individual(
    listed: PositionList, closed: Mapping[str, int], prices: Mapping[str, int], outcome: Outcome
) -> dict[str, Any]:
    """All that a firm is told. It is made from the firm's own list, and names nobody."""
    with localcontext(EXACT):
        positions = [
            {
                "series": position.series,
                "position": position.quantity,
                "side": "sell" if position.quantity > 0 else "buy",
                "quantity": count,
                "price": dollars(prices[position.series]),
                "theoretical": spelt(position.theoretical),
                "capital": spelt(count * position.capital),
                "cost": spelt(count * cost_of_one(position, prices[position.series])),
            }
            for position in sorted(listed.positions)
            if (count := closed.get(position.series))
        ]
    per_capital = Decimal(f"{outcome.cost / outcome.capital:.6g}") if outcome.capital else None
    return {
        "contracts": sum(closed.values()),
        "capital": spelt(outcome.capital),
        "cost": spelt(outcome.cost),
        "max_total_cost": spelt(listed.max_total_cost),
        "cost_per_capital": None if per_capital is None else spelt(per_capital),
        "max_cost_per_capital": spelt(listed.max_cost_per_capital),
        "constraints": [
            {"name": name, "minimum": spelt(low), "maximum": spelt(high), "used": spelt(used)}
            for (name, low, high), used in zip(listed.constraints, outcome.risks, strict=True)
        ],
        "positions": positions,
    }


@contextmanager
def _reporting(round_id: int) -> Iterator[dict[str, Any]]:
    """Renews the lease and saves the progress from another thread, as HiGHS holds this one."""
    progress: dict[str, Any] = {}
    done = threading.Event()

    def report() -> None:
        while not done.wait(_RENEWAL_S):
            with suppress(DatabaseError, InterfaceError):
                solving = Round.objects.filter(pk=round_id, state=State.SOLVING)
                solving.update(solver_lease=timezone.now() + LEASE, **progress.copy())
            connection.close()

    thread = threading.Thread(target=report, name=f"round-{round_id}", daemon=True)
    thread.start()
    try:
        yield progress
    finally:
        done.set()
        thread.join()
