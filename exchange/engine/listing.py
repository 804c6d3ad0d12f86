"""What staff decide about a class: its settings and its series."""

from typing import Final

from exchange.engine import opening, opening_updates
from exchange.engine.book import CLOSED, QUEUING, Series
from exchange.engine.commands import Configure, DelistSeries, ListSeries
from exchange.engine.conclusion import abandon_auctions
from exchange.engine.events import Configured, Delisted, Listed, Rejected
from exchange.engine.lifecycle import cancel
from exchange.engine.market import Market, Refusal
from exchange.engine.quotes import pull_quotes, quotes_of
from exchange.engine.rules import ClassRules
from exchange.engine.sessions import start_queuing
from exchange.engine.settings import SettingsError, revise
from exchange.engine.symbols import compact

MAX_SERIES: Final = 250_000


def configure(market: Market, command: Configure) -> None:
    """Changes what it names, or nothing. Orders already resting keep their prices and places."""
    before = market.rules.settings if market.is_configured else {}
    try:
        settings = revise(before or None, command.changes())
    except SettingsError as error:
        field = next(iter(error.faults))
        rule = error.rule_of(field)
        message = f"Settings rejected: {error}"
        market.events.append(
            Rejected(market.now_ms, "invalid_settings", message, rule=rule, field=field)
        )
        return
    changes = {k: v for k, v in settings.items() if k not in before or before[k] != v}
    appointed = market.rules.market_makers
    market.rules = ClassRules(settings)
    market.is_configured = True
    market.events.append(Configured(market.now_ms, changes))

    for efid in sorted(appointed - market.rules.market_makers):
        for quote in quotes_of(market.firm(efid)):
            cancel(market, quote, "not_appointed", "the firm's appointment has ended")
    # Rule 5.31(a): a change to either table goes to subscribers at once.
    at_once = bool(before) and ("max_composite_width" in changes or "opening_collar" in changes)
    for series in market.series.values():
        if series.state != QUEUING:
            continue
        if "opening_update_ms" in changes:
            market.timers.cancel(series.update_timer)
            series.update_timer = None
        opening.review(market, series)
        if at_once and series.state == QUEUING:
            opening_updates.publish(market, series)


def list_series(market: Market, command: ListSeries) -> None:
    """A series listed after the trigger is triggered as it is listed."""
    symbols = dict.fromkeys(compact(symbol) for symbol in command.series)
    try:
        added = [Series(symbol) for symbol in symbols if symbol not in market.series]
    except ValueError as error:
        raise Refusal("invalid_series", str(error)) from None
    if len(market.series) + len(added) > MAX_SERIES:
        raise Refusal("max_series", f"a class may list at most {MAX_SERIES:,} series")
    market.events.append(Listed(market.now_ms, [series.symbol for series in added]))
    for series in added:
        market.series[series.symbol] = series
        series.is_halted = market.halt_reason is not None
        start_queuing(market, series)


def delist_series(market: Market, command: DelistSeries) -> None:
    symbols = dict.fromkeys(compact(symbol) for symbol in command.series)
    ending = {symbol: market.series[symbol] for symbol in symbols if symbol in market.series}
    why = "the series has expired or been delisted"
    for series in ending.values():
        abandon_auctions(market, series, "halt")
        pull_quotes(market, series, "delisted", why)
    for order in market.working_orders():
        if order.side.series.symbol in ending:
            cancel(market, order, "delisted", why)
    for symbol, series in ending.items():
        series.state = CLOSED
        opening.clear_trigger(market, series)
        opening_updates.stop(market, series)
        market.touch(series)
        del market.series[symbol]
        for firm in market.firms.values():
            firm.quoted.pop(symbol, None)
    market.events.append(Delisted(market.now_ms, list(ending)))
