"""Which class a command is for, remembered so that an order costs no query."""

from collections.abc import Sequence
from typing import Any

from exchange.api.socket.errors import Refused
from exchange.engine.commands import AnyCommand, Configure, ListSeries, Quote
from exchange.engine.symbols import compact
from exchange.engine.wire import Malformed
from exchange.live.threads import in_thread
from exchange.models import ChangeLog, OptionClass, Series, Subject

_NAMES_AT_ONCE = 500

_classes: set[str] = set()
_class_of: dict[str, str] = {}
_listing_revision: int | None = None


async def find_class(name: str) -> str:
    """The class's symbol in its own spelling. Raises ``Refused``."""
    symbol = name.upper()
    if symbol not in _classes:
        known = OptionClass.objects.filter(pk=symbol)
        if not (symbol.isprintable() and await in_thread(known.exists)):
            raise Refused("not_found", f"there is no class {name!r:.40}")
        _classes.add(symbol)
    return symbol


async def class_of_series(series: str) -> str | None:
    await _learn({series} - _class_of.keys())
    return _class_of.get(series)


async def classes_of(commands: Sequence[AnyCommand]) -> list[str | None]:
    """A class for each command; None for one whose series no class lists."""
    found: list[str | None] = []
    # Like a scenario file, a frame may begin by naming its class, which need not exist yet.
    first = commands[0] if commands else None
    named = first.symbol.upper() if type(first) is Configure and type(first.symbol) is str else None
    command: Any
    for command in commands:
        given = command.option_class
        if named and (given is None or given.upper() == named):
            found.append(named)
        elif given is not None:
            found.append(await find_class(given))
        else:
            series = getattr(command, "series", None)
            found.append(_class_of.get(series) if type(series) is str else None)
    if None in found:
        await _look_up(commands, found)
    return found


async def refresh() -> None:
    """Forget every series if any has been listed or delisted: one may have changed class."""
    global _listing_revision
    changes = ChangeLog.objects.filter(subject=Subject.SERIES).order_by("-pk")
    revision = await in_thread(changes.values_list("pk", flat=True).first)
    if revision != _listing_revision:
        _listing_revision = revision
        _class_of.clear()


def named_series(command: Any) -> list[str]:
    series = [one.series for one in command.quotes] if type(command) is Quote else None
    series = series or getattr(command, "series", None)
    if not series or type(command) is ListSeries:
        kind = command.__struct_config__.tag
        raise Malformed(f"the field `class` is missing: this `{kind}` names no listed series")
    return [series] if isinstance(series, str) else series


async def _look_up(commands: Sequence[AnyCommand], found: list[str | None]) -> None:
    unrouted = {n: named_series(commands[n]) for n, symbol in enumerate(found) if symbol is None}
    wanted: set[str] = set()
    for names in unrouted.values():
        if compact(names[0]) not in _class_of:
            wanted.update(map(compact, names[:_NAMES_AT_ONCE]))
    await _learn(wanted)
    for n, names in unrouted.items():
        found[n] = next(filter(None, map(_class_of.get, map(compact, names))), None)


async def _learn(names: set[str]) -> None:
    if names:
        _class_of.update(await in_thread(_listed, sorted(filter(str.isalnum, names))))


def _listed(names: list[str]) -> dict[str, str]:
    listed: dict[str, str] = {}
    for start in range(0, len(names), _NAMES_AT_ONCE):
        rows = Series.objects.filter(pk__in=names[start : start + _NAMES_AT_ONCE])
        listed.update(rows.values_list("symbol", "option_class"))
    return listed
