"""Market makers' quotes, the rules' bulk messages: one bid and one offer for a firm and series."""

from exchange.engine import protections
from exchange.engine.book import OPEN, Series, Side
from exchange.engine.bounds import resting_price
from exchange.engine.checks import check_not_locked_out, check_session, tick_price
from exchange.engine.commands import Quote, QuoteEntry
from exchange.engine.conclusion import end_auctions_early
from exchange.engine.entry import enter, follow_market
from exchange.engine.events import Accepted, Rejected
from exchange.engine.firm import Firm
from exchange.engine.lifecycle import cancel, put, retire, shrink
from exchange.engine.market import Market, Refusal, cited
from exchange.engine.order import BOOK, QUEUE, Order
from exchange.engine.prices import NO_PRICE, dollars


def new_quotes(market: Market, command: Quote) -> None:
    """Each entry stands or falls alone. The command is accepted with the first that stands."""
    check_session(market)
    if command.efid not in market.rules.market_makers:
        why = f"{command.efid} has no appointment in {market.rules.symbol}"
        raise Refusal("not_appointed", why)
    firm = market.firm(command.efid)
    id = command.id
    is_accepted = False
    for entry in command.quotes:
        try:
            series = market.find_series(entry.series)
            bid, ask = _checked(market, firm, id, series, entry)
        except Refusal as refusal:
            message = cited(f"Quote in {entry.series} rejected: {refusal.message}", refusal.rule)
            market.events.append(
                Rejected(
                    market.now_ms, refusal.code, message, firm.efid, id, refusal.rule, entry.series
                )
            )
            continue
        if not is_accepted:
            is_accepted = True
            market.events.append(Accepted(market.now_ms, firm.efid, id, kind="quote"))
        _replace(market, firm, series, bid, ask)


def quotes_of(firm: Firm, series: Series | None = None) -> list[Order]:
    """The firm's live quote sides, in one series or all."""
    chosen = [firm.quoted[symbol] for symbol in sorted(firm.quoted)] if series is None else [series]
    sides = [side for each in chosen for side in (each.bids, each.asks)]
    return [side.quotes[firm.efid] for side in sides if firm.efid in side.quotes]


def pull_quotes(market: Market, series: Series, code: str, why: str) -> None:
    for side in (series.bids, series.asks):
        for efid in sorted(side.quotes):
            cancel(market, side.quotes[efid], code, why)


def build_quote(firm: Firm, id: str, side: Side, size: int, price: int) -> Order:
    quote = Order(firm, id, side, "M", size, price)
    quote.is_quote = True
    quote.sessions = "all"
    return quote


def _checked(
    market: Market, firm: Firm, id: str, series: Series, entry: QuoteEntry
) -> tuple[Order | None, Order | None]:
    check_not_locked_out(firm, series)
    bid = _side(market, firm, id, series.bids, entry.bid, entry.bid_size)
    ask = _side(market, firm, id, series.asks, entry.ask, entry.ask_size)
    if bid is not None and ask is not None and bid.limit >= ask.limit:
        why = f"its bid, {dollars(bid.limit)}, is not below its offer, {dollars(ask.limit)}"
        raise Refusal("crossed_quote", why)
    if series.state == OPEN:
        try:
            if bid is not None:
                protections.check_quote_price(market, bid)
            if ask is not None:
                protections.check_quote_price(market, ask)
        except Refusal as refusal:
            for old in quotes_of(firm, series):
                why = "the quote sent to replace it was too far through the market"
                cancel(market, old, refusal.code, why, refusal.rule)
            raise
    return bid, ask


def _side(
    market: Market, firm: Firm, id: str, side: Side, price: str | None, size: int | None
) -> Order | None:
    if size == 0 or (price is None and size is None):
        return None
    if price is None or size is None:
        name = "bid" if side.is_buy else "ask"
        raise Refusal("invalid_instructions", f"{name} and {name}_size go together")
    return build_quote(firm, id, side, size, tick_price(market, price))


def _replace(
    market: Market, firm: Firm, series: Series, bid: Order | None, ask: Order | None
) -> None:
    """Both old sides go before either new one enters, bid first."""
    while series.auctions and (_ends_auctions(market, bid) or _ends_auctions(market, ask)):
        pass
    firm.quoted[series.symbol] = series
    bid = _keep_or_pull(market, firm, series.bids, bid)
    ask = _keep_or_pull(market, firm, series.asks, ask)
    _add(market, bid)
    _add(market, ask)
    follow_market(market, series.bids)
    follow_market(market, series.asks)


def _ends_auctions(market: Market, quote: Order | None) -> bool:
    if quote is None:
        return False
    return end_auctions_early(market, quote, quote.side.opposite.quotes.get(quote.firm.efid))


def _keep_or_pull(market: Market, firm: Firm, side: Side, new: Order | None) -> Order | None:
    """A side keeps its time at the same price with no greater size. Returns what must enter."""
    old = side.quotes.get(firm.efid)
    if old is None:
        return new
    if new is None or new.limit != old.limit or new.open > old.open or not _stays(market, old):
        retire(market, old)
        return new
    old.id = new.id
    shrink(old, new.open)
    market.touch(side.series)
    return None


def _stays(market: Market, old: Order) -> bool:
    """Whether the away market would let a new quote rest where the old one does."""
    return old.place != BOOK or resting_price(market, old, old.limit) == old.price


def _add(market: Market, quote: Order | None) -> None:
    if quote is None:
        return
    quote.side.quotes[quote.firm.efid] = quote
    if quote.side.series.state == OPEN:
        enter(market, quote, NO_PRICE)
    else:
        quote.time = market.next_time()
        put(market, quote, QUEUE)
