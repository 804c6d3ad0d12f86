"""Two engines, given the same commands."""

from collections.abc import Mapping
from typing import Any

from msgspec import structs

from exchange.engine.commands import AnyCommand, Configure, Cross, Respond
from exchange.engine.core import Engine
from exchange.engine.events import AnyEvent, AuctionStarted, Configured
from exchange.engine.settings import revise
from exchange.study.what_if.tally import Tally

NO_AUCTION = 0


class Trial:
    """The two engines must be in the same state: both new, or both as a period began.

    ``changes`` hold from then to the end, whatever ``configure`` commands say of those settings.
    Changes that the class could not have raise ``SettingsError``, as soon as it has settings.
    """

    def __init__(self, baseline: Engine, what_if: Engine, changes: Mapping[str, Any]) -> None:
        self.baseline, self.what_if = Tally(baseline), Tally(what_if)
        self.changes = dict(changes)
        self.before: dict[str, Any] = {}
        self.commands = 0
        self.from_ms = self.to_ms = 0
        self.first_difference_ms: int | None = None
        self._last_shared_auction_id = baseline.market.last_auction_id
        self._auction_ids: dict[int, int] = {}
        if baseline.market.is_configured:
            self._check_changes()
            self._compare([], self.what_if.apply(Configure(**self.changes)))

    def apply(self, command: AnyCommand) -> list[AnyEvent]:
        """Returns the baseline's events."""
        was_configured = self.baseline.engine.market.is_configured
        events = self.baseline.apply(command)
        if type(command) is Configure and Configured in map(type, events):
            if not was_configured:
                self._check_changes()
            command = structs.replace(command, **self.changes)
        elif type(command) is Respond and command.auction_id > self._last_shared_auction_id:
            auction_id = self._auction_ids.get(command.auction_id, NO_AUCTION)
            if auction_id or command.auction_id <= self.what_if.engine.market.last_auction_id:
                command = structs.replace(command, auction_id=auction_id)
        other = self.what_if.apply(command)
        if type(command) is Cross:
            # Once a cross starts an auction in one run only, the two number theirs differently.
            self._auction_ids[_auction_id(events)] = _auction_id(other)
        self._compare(events, other)
        self.to_ms = self.baseline.engine.now_ms
        if self.commands == 0:
            self.from_ms = self.to_ms
        self.commands += 1
        return events

    def _check_changes(self) -> None:
        settings = self.baseline.engine.market.rules.settings
        revised = revise(settings, self.changes)
        self.before = {name: settings[name] for name in self.changes}
        self.changes = {name: revised[name] for name in self.changes}

    def _compare(self, events: list[AnyEvent], other: list[AnyEvent]) -> None:
        if self.first_difference_ms is None and events != other:
            outcomes = ([e for e in run if type(e) is not Configured] for run in (events, other))
            if next(outcomes) != next(outcomes):
                self.first_difference_ms = self.baseline.engine.now_ms


def _auction_id(events: list[AnyEvent]) -> int:
    started = (event.auction_id for event in events if type(event) is AuctionStarted)
    return next(started, NO_AUCTION)
