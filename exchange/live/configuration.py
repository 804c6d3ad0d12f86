"""The one way to change a class's settings and series, so that models, log and book agree.

A change, its log row and its command to the book are written in one transaction. The outbox then
carries the command to the book, across any crash. Call these functions outside a transaction:
they wait for the book, which cannot see what has not been committed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from exchange.engine.commands import MAX_SERIES_IN_A_COMMAND, Configure, DelistSeries, ListSeries
from exchange.engine.listing import MAX_SERIES
from exchange.engine.settings import DEFAULTS, SettingsError, revise
from exchange.engine.symbols import Contract, compact, parse_symbol
from exchange.live import accounts, gateway, hub, outbox
from exchange.live.clock import now_ms
from exchange.models import (
    Appointment,
    BookProcess,
    ChangeLog,
    ExchangeSettings,
    OptionClass,
    Schedule,
    Series,
    Subject,
)

# Staff set these with the rest, but the engine knows nothing of them.
OWN_SETTINGS = ("schedule", "compression_enabled")
_JUST_SILENT_MS = 15_000


class Conflict(Exception):
    """The class exists already, or somebody else has changed it since it was read."""


class SeriesError(ValueError):
    """A symbol cannot be listed. Nothing was."""

    def __init__(self, message: str, code: str = "invalid_series") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Saved:
    """``answer`` is None when the book has yet to apply the change, as it will when it runs."""

    option_class: OptionClass
    answer: gateway.Answer | None
    series_count: int = 0  # How many series were listed or delisted.

    @property
    def applied(self) -> bool:
        return self.answer is not None


def describe(option_class: OptionClass) -> dict[str, Any]:
    """Everything that ``update_class`` can change."""
    return option_class.as_settings() | {name: getattr(option_class, name) for name in OWN_SETTINGS}


def create_class(
    settings: Mapping[str, Any], user: Any = None, reason: str = "", *, wait: bool = True
) -> Saved:
    """Raises ``SettingsError`` or ``Conflict``. ``user`` is anything with a ``username``."""
    with transaction.atomic():
        exchange = ExchangeSettings.lock()
        revised, own = _judge(None, {"forced_open_ms": exchange.forced_open_ms, **settings})
        symbol = revised["symbol"]
        if OptionClass.objects.filter(pk=symbol).exists():
            raise Conflict(f"there is already a class {symbol}")
        option_class = OptionClass(**{"compression_enabled": symbol == "SPX", **own})
        _store(option_class, revised, user, appointments=True)
        ChangeLog.record(Subject.CLASS, symbol, {}, describe(option_class), user, reason)
        ticket = outbox.put(symbol, [Configure(**revised)])
        others = _spread_forced_open(exchange, option_class.forced_open_ms, user, reason)
    return Saved(option_class, _await_book([ticket, *others], wait))


def update_class(
    symbol: str,
    changes: Mapping[str, Any],
    user: Any = None,
    reason: str = "",
    revision: int | None = None,
    *,
    wait: bool = True,
) -> Saved:
    """Change the settings named, or none of them. Raises ``SettingsError`` or ``Conflict``.

    Give the ``revision`` that the user was looking at. A new ``forced_open_ms`` goes to every
    class, as the period is one value for the whole exchange.
    """
    with transaction.atomic():
        exchange = ExchangeSettings.lock()
        option_class = OptionClass.objects.get(pk=symbol)
        if revision is not None and revision != option_class.revision:
            raise _overtaken(option_class, revision)
        ticket = _revise_class(option_class, changes, user, reason)
        others = _spread_forced_open(exchange, option_class.forced_open_ms, user, reason)
    return Saved(option_class, _await_book([ticket, *others], wait))


def set_forced_open(
    period_ms: int, user: Any = None, reason: str = "", *, wait: bool = True
) -> bool:
    """Set the forced-opening period of every class. True once every book has applied it."""
    revise(None, {"symbol": "ANY", "forced_open_ms": period_ms})
    with transaction.atomic():
        tickets = _spread_forced_open(ExchangeSettings.lock(), period_ms, user, reason)
    return not tickets or _await_book(tickets, wait) is not None


def list_series(
    symbol: str, series: Iterable[str], user: Any = None, reason: str = "", *, wait: bool = True
) -> Saved:
    """List series, passing over those that the class has. Raises ``SeriesError``."""
    contracts = _contracts(series)
    with transaction.atomic():
        ExchangeSettings.lock()
        option_class = OptionClass.objects.get(pk=symbol)
        owners = _owners(contracts)
        for name, owner in owners.items():
            if owner != symbol:
                raise SeriesError(f"{name} is already listed in the class {owner}")
        new = [name for name in contracts if name not in owners]
        if option_class.series.count() + len(new) > MAX_SERIES:
            raise SeriesError(f"a class may list at most {MAX_SERIES:,} series", "max_series")
        Series.objects.bulk_create(
            [
                Series(symbol=name, option_class_id=symbol, **contracts[name]._asdict())
                for name in new
            ],
            batch_size=5_000,
        )
        _log_series(symbol, "listed", new, user, reason)
        ticket = outbox.put(symbol, [ListSeries(series=part) for part in _parts(new)])
    return Saved(option_class, _await_book([ticket], wait), len(new))


def delist_series(
    symbol: str, series: Iterable[str], user: Any = None, reason: str = "", *, wait: bool = True
) -> Saved:
    """End series, cancelling what is left in them. Any that the class lacks are passed over."""
    names = dict.fromkeys(map(compact, series))
    with transaction.atomic():
        ExchangeSettings.lock()
        option_class = OptionClass.objects.get(pk=symbol)
        owners = _owners(name for name in names if name.isalnum())
        gone = [name for name in names if owners.get(name) == symbol]
        for part in _parts(gone, 5_000):
            Series.objects.filter(pk__in=part).delete()
        _log_series(symbol, "delisted", gone, user, reason)
        ticket = outbox.put(symbol, [DelistSeries(series=part) for part in _parts(gone)])
    return Saved(option_class, _await_book([ticket], wait), len(gone))


def class_of(series: str) -> str | None:
    """The class that lists a series, however the symbol is spelt."""
    name = compact(series)
    return _owners([name]).get(name) if name.isalnum() else None


def _await_book(tickets: list[outbox.Ticket], wait: bool) -> gateway.Answer | None:
    """The answer to the first of these outbox tickets, once the books have applied them all."""
    if not (wait and _is_worth_waiting()):
        return None
    try:
        answers = [outbox.wait(ticket) for ticket in tickets]
    except gateway.Unavailable:
        return None
    return answers[0]


def _is_worth_waiting() -> bool:
    """A book that has only just fallen silent is most likely busy, or being taken over."""
    if outbox.has_book():
        return True
    try:
        hub.current()
    except gateway.Unavailable:
        return False
    return BookProcess.objects.filter(expires_ms__gt=now_ms() - _JUST_SILENT_MS).exists()


def _judge(
    current: Mapping[str, Any] | None, changes: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The engine's settings after ``changes``, and the changes to this module's own."""
    own = {name: changes[name] for name in OWN_SETTINGS if name in changes}
    faults = {}
    if "schedule" in own and own["schedule"] is None:
        own["schedule"] = Schedule.NONE.value
    if own.get("schedule", Schedule.NONE) not in Schedule.values:
        faults["schedule"] = f"must be one of {', '.join(Schedule.values)}"
    if not isinstance(own.get("compression_enabled", False), bool):
        faults["compression_enabled"] = "must be true or false"
    try:
        revised = revise(current, {name: changes[name] for name in changes if name not in own})
    except SettingsError as error:
        faults = error.faults | faults
    if faults:
        raise SettingsError(faults)
    return revised, own


def _revise_class(
    option_class: OptionClass, changes: Mapping[str, Any], user: Any, reason: str
) -> outbox.Ticket:
    """Save and log a change, and return the ticket of its command."""
    before = describe(option_class)
    current = {name: before[name] for name in before if name not in OWN_SETTINGS}
    revised, own = _judge(current, changes)
    after = before | revised | own
    if after["schedule"] != before["schedule"]:
        option_class.taken_over = False
        option_class.scheduled_day, option_class.scheduled_state = None, ""
    if after != before:
        option_class.revision += 1
        _store(option_class, after, user, after["appointments"] != before["appointments"])
        ChangeLog.record(Subject.CLASS, option_class.symbol, before, after, user, reason)
    named = {name: revised[name] for name in changes if name in DEFAULTS}
    return outbox.put(option_class.symbol, [Configure(**named)])


def _store(
    option_class: OptionClass, settings: dict[str, Any], user: Any, appointments: bool
) -> None:
    option_class.take_settings(settings)
    option_class.save()
    if appointments:
        rows = settings["appointments"]
        accounts.ensure_firms((row["efid"] for row in rows), user)
        option_class.appointments.all().delete()
        Appointment.objects.bulk_create(
            Appointment(None, option_class.symbol, row["efid"], row["role"], row["on_floor"])
            for row in rows
        )


def _spread_forced_open(
    exchange: ExchangeSettings, period_ms: int, user: Any, reason: str
) -> list[outbox.Ticket]:
    if period_ms == exchange.forced_open_ms:
        return []
    change = {"forced_open_ms": period_ms}
    before = {"forced_open_ms": exchange.forced_open_ms}
    ChangeLog.record(Subject.EXCHANGE, "", before, change, user, reason)
    exchange.forced_open_ms = period_ms
    exchange.save(update_fields=["forced_open_ms"])
    behind = OptionClass.objects.exclude(forced_open_ms=period_ms)
    return [_revise_class(option_class, change, user, reason) for option_class in behind]


def _overtaken(option_class: OptionClass, revision: int) -> Conflict:
    last = ChangeLog.objects.filter(subject=Subject.CLASS, target=option_class.symbol).first()
    who = f", last changed by {last.username}" if last and last.username else ""
    return Conflict(
        f"{option_class.symbol} is at revision {option_class.revision}{who}, "
        f"and this change was made to revision {revision}; nothing was saved"
    )


def _contracts(series: Iterable[str]) -> dict[str, Contract]:
    try:
        return {compact(name): parse_symbol(name) for name in series}
    except ValueError as error:
        raise SeriesError(str(error)) from None


def _owners(names: Iterable[str]) -> dict[str, str]:
    owners: dict[str, str] = {}
    for part in _parts(list(names), 5_000):
        owners.update(Series.objects.filter(pk__in=part).values_list("symbol", "option_class"))
    return owners


def _parts(names: list[str], size: int = MAX_SERIES_IN_A_COMMAND) -> list[list[str]]:
    """At least one part, so that even an empty change gets the book's answer."""
    return [names[start : start + size] for start in range(0, len(names) or 1, size)]


def _log_series(symbol: str, verb: str, names: list[str], user: Any, reason: str) -> None:
    # The journal has every symbol; the log keeps enough to recognise the change.
    if names:
        shown = ", ".join(names[:10]) + (", …" if len(names) > 10 else "")
        after = {verb: len(names), "series": shown}
        ChangeLog.record(Subject.SERIES, symbol, {}, after, user, reason)
