"""What a book answers without changing: the engine's views, of committed state."""

import logging
from collections.abc import Callable
from typing import Any

import msgspec

from exchange.engine import snapshot, views, wire
from exchange.engine.settings import SettingsError
from exchange.live.feeds import Feeds, UnknownSeries
from exchange.live.messages import Ask, Failed, Reply, Subscribe, Told
from exchange.live.state import BookState

logger = logging.getLogger(__name__)


def answer(
    symbol: str, state: BookState, feeds: Feeds, hub: str, request: Ask | Subscribe
) -> Reply:
    try:
        if isinstance(request, Subscribe):
            return feeds.subscribe(hub, request)
        return Told(request.id, wire.encode(_look(state, request)))
    except SettingsError as error:
        return Failed(request.id, str(error), faults=error.faults)
    except UnknownSeries as error:
        return Failed(request.id, str(error), invalid=True)
    except Exception:
        logger.exception("class=%s seq=%d cannot answer %.200r", symbol, state.seq, request)
        return Failed(request.id, f"The book of {symbol} failed to answer")


def _look(state: BookState, request: Ask) -> Any:
    if request.view == "digest":
        return {"seq": state.seq, "digest": snapshot.digest(state.engine)}
    view: Callable[..., Any] = getattr(views, request.view)
    return view(state.engine, **msgspec.json.decode(request.arguments))
