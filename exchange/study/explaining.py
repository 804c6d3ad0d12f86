"""Why this fill, for a user: find the entry, check that it is theirs, and replay it."""

import logging
import threading
from typing import Any, get_args

from exchange.engine.commands import BrokerCommand
from exchange.live import audience, journal, records, replay
from exchange.live.rights import Rights
from exchange.models import Fill, Snapshot
from exchange.study.why.case import Case, Viewer
from exchange.study.why.explain import KINDS, explain, outline
from exchange.study.why.shapes import Explanation

MAX_REPLAYED_ENTRIES = 500_000
MAX_WAIT_S = 20
_MAX_NUMBER = 10**15

logger = logging.getLogger(__name__)

# A replay holds a whole class in memory, so each process makes one at a time.
_turn = threading.Lock()


class NotFound(Exception):
    """Another firm's event reads just as one that does not exist."""

    def __init__(self) -> None:
        super().__init__("there is no fill, rejection or cancellation there that you may see")


class Busy(Exception):
    def __init__(self) -> None:
        super().__init__("other replays are keeping this one waiting; ask again")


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
    """Raises ``NotFound``, ``Busy``, or ``JournalDamaged`` if the entry itself cannot be read."""
    found = list(journal.entries(symbol, seq - 1, seq)) if 0 < seq <= _MAX_NUMBER else []
    if not found or index >= len(found[0].events) or type(found[0].events[index]) not in KINDS:
        raise NotFound
    entry = found[0]
    cut, viewer = as_seen(symbol, entry, index, rights)
    if not _turn.acquire(timeout=MAX_WAIT_S):
        raise Busy
    try:
        return _replayed(symbol, entry, index, cut, viewer)
    finally:
        _turn.release()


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


def _replayed(
    symbol: str, entry: journal.Entry, index: int, cut: dict[str, Any], viewer: Viewer
) -> Explanation:
    plain = outline(entry.events[index], cut, viewer)
    saved = Snapshot.objects.filter(symbol=symbol, seq__lt=entry.seq).order_by("-seq")
    if entry.seq - (saved.values_list("seq", flat=True).first() or 0) > MAX_REPLAYED_ENTRIES:
        plain.replay = "unavailable"
        plain.warning = (
            f"The nearest snapshot is more than {MAX_REPLAYED_ENTRIES:,} journal entries back, too"
            " far to replay. Only the recorded event is shown."
        )
        return plain
    try:
        engine = replay.engine_before(symbol, entry.seq)
        settings = engine.market.rules.settings
        engine.market.notes = []
        replay.apply_recorded(engine, entry)
    except replay.ReplayDiffers as error:
        logger.warning("class=%s seq=%d cannot be explained: %s", symbol, entry.seq, error)
        plain.replay = "differs"
        plain.warning = (
            "Replaying the journal does not give the events that were recorded, as can happen after"
            " an upgrade. The recorded event stands, and no working is shown that might not be its own."
        )
        return plain
    except journal.JournalDamaged as error:
        logger.error("class=%s seq=%d cannot be explained: %s", symbol, entry.seq, error)
        plain.replay = "unavailable"
        plain.warning = (
            "The journal before this event is damaged. Only the recorded event is shown."
        )
        return plain
    return explain(Case(engine, settings, entry.command, entry.events, index, viewer), cut)
