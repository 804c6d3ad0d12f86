"""Answers, and the one step that books a unanimous proposal (Rule 6.10(d))."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from exchange.compression.rounds import certification
from exchange.compression.rounds.models import (
    Answer,
    Ending,
    Refused,
    Round,
    State,
    Submission,
    Workings,
)
from exchange.compression.rounds.timetable import end
from exchange.engine.commands import CompressionTrade, CompressionTrades
from exchange.engine.events import Compressed, Rejected, Trade
from exchange.live import gateway, outbox
from exchange.models import Firm


@transaction.atomic
def answer(round_id: int, efid: str, approve: bool, user: Any = None) -> Submission:
    """An answer is final. Giving the same one again changes nothing."""
    round = Round.lock(round_id)
    given = Answer.APPROVED if approve else Answer.DECLINED
    submission = _matched(round).filter(firm=efid).first()
    if submission is None:
        raise Refused(f"{efid} has no proposal in round {round.pk}.")
    if submission.answer == given:
        return submission
    if submission.answer in (Answer.APPROVED, Answer.DECLINED):
        raise Refused(f"{efid} has already {submission.answer} this proposal.")
    if round.state != State.PROPOSED or timezone.now() > round.approve_by:
        raise Refused(f"Round {round.pk} no longer takes answers (Rule 6.10(d)).")
    submission.answer, submission.answered_at = given, timezone.now()
    submission.answered_by = user.username if user else ""
    submission.save(update_fields=["answer", "answered_at", "answered_by"])

    if round.is_test:
        certification.pass_test(efid, user)
        end(round, Ending.TEST_PASSED)
        return submission
    certification.count_answer(efid, approve)
    if not approve:
        end(round, Ending.DECLINED)
    elif not _matched(round).exclude(answer=Answer.APPROVED).exists():
        _book(round)
    return submission


def lapse(round: Round) -> None:
    """The approval deadline of a locked round has passed, and silence declines."""
    silent = _matched(round).filter(answer="")
    if not round.is_test:
        for efid in silent.values_list("firm", flat=True):
            certification.count_answer(efid, approved=False)
    silent.update(answer=Answer.SILENT)
    end(round, Ending.TEST_UNFINISHED if round.is_test else Ending.DECLINED)


def settle(round: Round) -> None:
    """Record what the book made of a locked round's trades, if it has run them yet."""
    assert round.outbox_item is not None
    try:
        ticket = outbox.Ticket(round.option_class_id, [round.outbox_item])
        [entry] = outbox.wait(ticket, timeout_s=0).entries
    except gateway.Unavailable:
        return
    if not any(isinstance(event, Compressed) and not event.repeat for event in entry.events):
        reasons = (event.message for event in entry.events if isinstance(event, Rejected))
        end(round, Ending.FAILED, next(reasons, "The book had a round of this number already."))
        return
    booked = (e for e in entry.events if isinstance(e, Trade) and e.reason == "compression")
    workings = Workings.objects.get(round=round)
    for trade, event in zip(workings.trades, booked, strict=True):
        trade |= {"trade_id": event.trade_id, "at_ms": event.at_ms}
    workings.save(update_fields=["trades"])
    round.state, round.entry, round.finished_at = State.TRADED, entry.seq, timezone.now()
    round.save()


def _matched(round: Round) -> Any:
    return round.submissions.filter(proposal__isnull=False).defer("content", "differences")


def _book(round: Round) -> None:
    trades = [CompressionTrade(**trade) for trade in Workings.objects.get(round=round).trades]
    command = CompressionTrades(trades=trades, round_id=round.pk)
    [round.outbox_item] = outbox.put(round.option_class_id, [command]).item_ids
    round.state = State.BOOKING
    round.save()
    firms = Firm.objects.filter(pk__in=_matched(round).values("firm")).exclude(clearing_firm=None)
    for efid, clearing_efid in firms.values_list("efid", "clearing_firm"):
        round.submissions.filter(firm=efid).update(clearing_efid=clearing_efid)
