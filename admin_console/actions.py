"""Commands that staff send to a book. Each that takes effect is written to the change log."""

import time
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from admin_console.books import PATIENCE_S, Outcome, refusal
from exchange.engine.commands import (
    Away,
    CompelOpen,
    Halt,
    MassCancel,
    ResetRisk,
    Resume,
    RiskLimit,
    SetRiskLimits,
)
from exchange.engine.events import MassCanceled, Opened, Rejected, RiskLimitsSet
from exchange.engine.prices import dollars_or_none
from exchange.files.chains import ChainQuote
from exchange.live import gateway, outbox
from exchange.models import ChangeLog, Subject

_AWAY_AT_ONCE = 1_000
_OPENING: dict[str, tuple[type[Halt | Resume | CompelOpen], str]] = {
    "halt": (Halt, "halted"),
    "resume": (Resume, "resumed"),
    "compel_open": (CompelOpen, "compelled_open"),
}
OPENING_ACTIONS = tuple(_OPENING)


def steer(symbol: str, action: str, series: str | None, user: Any, reason: str) -> Outcome:
    """Halt, resume or compel one series, or the whole class."""
    command, logged = _OPENING[action]
    events = gateway.submit_sync(symbol, [command(series=series)]).events
    if why := refusal(events):
        return Outcome(False, why)
    ChangeLog.record(Subject.ACTION, symbol, {}, {logged: series or "Every series"}, user, reason)
    target = series or symbol
    opened = sum(isinstance(e, Opened) and series in (None, e.series) for e in events)
    if action == "halt":
        return Outcome(True, f"Halted {target}. Orders queue until it is resumed.")
    if action == "compel_open":
        return Outcome(True, f"Compelled {series or f'{opened:,} series'} open.")
    if series:
        return Outcome(True, f"Resumed {series}: it {'opened' if opened else 'has yet to open'}.")
    return Outcome(True, f"Resumed {symbol}: {opened:,} series opened.")


def set_away(symbol: str, away: Away, before: dict[str, Any], user: Any, reason: str) -> Outcome:
    if why := refusal(gateway.submit_sync(symbol, [away]).events):
        return Outcome(False, why)
    name = f"Away market of {away.series}"
    old, new = _market(before["away_bid"], before["away_ask"]), _market(away.bid, away.ask)
    ChangeLog.record(Subject.ACTION, symbol, {name: old}, {name: new}, user, reason)
    return Outcome(True, f"The away market is now {new}.")


def set_away_markets(symbol: str, quotes: Sequence[ChainQuote], user: Any, reason: str) -> int:
    """Take a quote table's prices as the away markets, and say how many the book accepted."""
    commands = [
        Away(series=series, bid=dollars_or_none(bid), ask=dollars_or_none(ask))
        for series, bid, ask in quotes
    ]
    accepted = len(commands)
    # In parts, so that traders' commands get their turn in between.
    for start in range(0, len(commands), _AWAY_AT_ONCE):
        events = gateway.submit_sync(symbol, commands[start : start + _AWAY_AT_ONCE]).events
        accepted -= sum(isinstance(event, Rejected) and event.efid is None for event in events)
    ChangeLog.record(Subject.ACTION, symbol, {}, {"away_markets_set": accepted}, user, reason)
    return accepted


def set_limits(
    symbol: str, efid: str, limits: list[RiskLimit], before: list[Any], user: Any, reason: str
) -> Outcome:
    events = gateway.submit_sync(symbol, [SetRiskLimits(efid=efid, limits=limits)]).events
    if why := refusal(events, efid):
        return Outcome(False, why)
    after = next(event.limits for event in events if isinstance(event, RiskLimitsSet))
    logged = {"class": symbol, "limits": after}
    ChangeLog.record(Subject.RISK, efid, {"limits": before}, logged, user, reason)
    return Outcome(True, f"Saved {efid}'s limits in {symbol}.")


def kill(symbols: Sequence[str], efid: str, user: Any, reason: str) -> list[Outcome]:
    command = MassCancel(efid=efid, lockout=True)
    answers, failures = _send_to_each(symbols, command, "kill_switch_in", user, reason)
    events = (event for answer in answers for event in answer.events)
    count = sum(event.count for event in events if isinstance(event, MassCanceled))
    done = f"Locked {efid} out of {_classes(answers)}. Orders and quotes cancelled: {count:,}."
    return [Outcome(True, done), *failures] if answers else failures


def reset_risk(symbols: Sequence[str], efid: str, user: Any, reason: str) -> list[Outcome]:
    answers, failures = _send_to_each(symbols, ResetRisk(efid=efid), "reset_in", user, reason)
    done = f"Reset {efid} in {_classes(answers)}. It may trade there again."
    return [Outcome(True, done), *failures] if answers else failures


def _send_to_each(
    symbols: Sequence[str], command: MassCancel | ResetRisk, logged: str, user: Any, reason: str
) -> tuple[list[gateway.Answer], list[Outcome]]:
    """By the outbox, so that a book that is down delays no other, and obeys when it is back."""
    with transaction.atomic():
        tickets = [outbox.put(symbol, [command]) for symbol in symbols]
        ChangeLog.record(Subject.RISK, command.efid, {}, {logged: symbols}, user, reason)
    deadline = time.monotonic() + PATIENCE_S
    answers, failures, silent = [], [], []
    for ticket in tickets:
        try:
            answer = outbox.wait(ticket, deadline - time.monotonic())
        except gateway.Unavailable:
            silent.append(ticket.symbol)
            continue
        if why := refusal(answer.events, command.efid):
            failures.append(Outcome(False, f"{ticket.symbol}: {why}"))
        else:
            answers.append(answer)
    if silent:
        later = "The command is saved, and takes effect there as soon as the book answers."
        failures.append(Outcome(False, f"No answer yet from {', '.join(silent)}. {later}"))
    return answers, failures


def _classes(answers: list[gateway.Answer]) -> str:
    return answers[0].symbol if len(answers) == 1 else f"{len(answers):,} classes"


def _market(bid: str | None, ask: str | None) -> str:
    return f"{bid or 'no bid'} × {ask or 'no offer'}"
