"""Why this fill, for a user: find the entry, check that it is theirs, and replay it."""

import logging
from typing import Any, get_args

from exchange.engine.commands import BrokerCommand
from exchange.engine.core import Engine
from exchange.live import audience, journal, records, replay
from exchange.live.rights import Rights
from exchange.models import Fill
from exchange.study import past
from exchange.study.why.case import Case, Viewer
from exchange.study.why.explain import KINDS, explain, outline
from exchange.study.why.shapes import Explanation

_MAX_NUMBER = 10**15

logger = logging.getLogger(__name__)


class NotFound(Exception):
    """Another firm's event reads just as one that does not exist."""

    def __init__(self) -> None:
        super().__init__("there is no fill, rejection or cancellation there that you may see")


def place_of_trade(symbol: str, trade_id: int, rights: Rights) -> tuple[int, int]:
    """The journal entry and index of one of the user's trades."""
    if trade_id > _MAX_NUMBER:
        raise NotFound
    records.catch_up(symbol)
    fills = Fill.objects.filter(option_class=symbol, trade_id=trade_id)
    if not rights.is_staff:
        fills = fills.filter(efid__in=rights.efids)
    place = fills.values_list("entry", "index").first()
    if place is None:
        raise NotFound
    return place


def explanation_of(symbol: str, seq: int, index: int, rights: Rights) -> Explanation:
    """Raises ``NotFound``, ``past.Busy``, or ``JournalDamaged`` if the entry cannot be read."""
    found = list(journal.entries(symbol, seq - 1, seq)) if 0 < seq <= _MAX_NUMBER else []
    if not found or index >= len(found[0].events) or type(found[0].events[index]) not in KINDS:
        raise NotFound
    entry = found[0]
    cut, viewer = as_seen(symbol, entry, index, rights)

    def with_notes(engine: Engine) -> Explanation:
        settings = engine.market.rules.settings
        engine.market.notes = []
        replay.apply_recorded(engine, entry)
        return explain(Case(engine, settings, entry.command, entry.events, index, viewer), cut)

    try:
        return past.ask(symbol, seq, with_notes, Explanation)
    except (replay.ReplayDiffers, past.OutOfReach) as error:
        logger.warning("class=%s seq=%d cannot be explained: %s", symbol, seq, error)
        plain = outline(entry.events[index], cut, viewer)
        if isinstance(error, past.OutOfReach):
            plain.replay = "unavailable"
            plain.warning = f"Only the recorded event is shown: {error}."
        else:
            plain.replay = "differs"
            plain.warning = (
                "Replaying the journal does not give the events that were recorded, as can happen"
                " after an upgrade. The record stands, and is shown without any working."
            )
        return plain


def as_seen(
    symbol: str, entry: journal.Entry, index: int, rights: Rights
) -> tuple[dict[str, Any], Viewer]:
    """The event as the user was sent it. A floor broker sees it as the order's own firm does."""
    answer = journal.Answer(symbol, [entry])
    cuts = audience.visible(answer, rights.efids, rights.is_staff, rights.is_floor_broker)
    cut = next((cut for cut in cuts if cut["index"] == index), None)
    # Only whoever sent a command that names no firm is shown its rejection, and that is staff.
    if cut is None or not (rights.is_staff or cut.get("efid")):
        raise NotFound
    command: Any = entry.command
    is_handled = rights.is_floor_broker and type(command) in get_args(BrokerCommand)
    handled = (command.efid, command.id) if is_handled else None
    return cut, Viewer(rights.efids, rights.is_staff, handled)
