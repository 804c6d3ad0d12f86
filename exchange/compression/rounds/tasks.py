"""Celery's part: a beat that moves rounds past their deadlines, and the solve on its own queue."""

import logging
import secrets

from celery import shared_task
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from exchange.celery import LONG_JOBS
from exchange.compression import SEED_BITS
from exchange.compression.rounds import approvals
from exchange.compression.rounds.models import Ending, Round, State
from exchange.compression.rounds.timetable import end

logger = logging.getLogger(__name__)

# The beat asks again each second until a worker takes the round, so old requests may be dropped.
_REQUEST_LIFE_S = 10


@shared_task(name="compression.advance")
def advance() -> None:
    now = timezone.now()
    due = Round.objects.filter(
        Q(state=State.OPEN, submit_by__lte=now)
        | Q(state=State.PROPOSED, approve_by__lt=now)
        | Q(state__in=(State.SOLVING, State.BOOKING))
    )
    for round_id in list(due.values_list("pk", flat=True)):
        try:
            if _advance(round_id):
                solve.apply_async((round_id,), queue=LONG_JOBS, expires=_REQUEST_LIFE_S)
        except Exception:  # One round's trouble must not hold up another's deadline.
            logger.exception("compression round %s could not be moved on", round_id)


@shared_task(name="compression.solve")
def solve(round_id: int) -> None:
    from exchange.compression.rounds import proposals  # Only this worker needs HiGHS in memory.

    proposals.solve(round_id)


@transaction.atomic
def _advance(round_id: int) -> bool:
    """Take the steps that are due. True if the round needs a solver."""
    round, now = Round.lock(round_id), timezone.now()
    if round.state == State.OPEN and now >= round.submit_by:
        if round.is_test and not round.submissions.exists():
            end(round, Ending.TEST_UNFINISHED)
        else:
            round.state, round.detail = State.SOLVING, "Waiting for a worker"
            round.seed = secrets.randbits(SEED_BITS)
            round.save()
    if round.state == State.SOLVING and now > round.propose_by:
        end(round, Ending.LATE, f"It had got as far as: {round.detail}")
    elif round.state == State.PROPOSED and now > round.approve_by:
        approvals.lapse(round)
    elif round.state == State.BOOKING:
        approvals.settle(round)
    return round.state == State.SOLVING and (round.solver_lease or now) <= now
