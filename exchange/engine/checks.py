"""What any new interest must satisfy: valid prices, a free id, and a firm that may trade."""

from msgspec import structs

from exchange.engine.book import Series
from exchange.engine.commands import Command
from exchange.engine.firm import Firm
from exchange.engine.lifecycle import state_of
from exchange.engine.market import Market, Refusal
from exchange.engine.order import Order
from exchange.engine.prices import FRACTIONAL, NO_PRICE, cents, dollars
from exchange.engine.spelling import PRICE_FIELDS
from exchange.engine.symbols import compact


def whole_cents(text: str | None) -> int:
    price = NO_PRICE if text is None else cents(text)
    if price == FRACTIONAL:
        raise Refusal("off_tick", f"{text} is not a whole number of cents")
    return price


def tick_price(market: Market, text: str | None) -> int:
    """A price on the class's ticks, or ``NO_PRICE`` for none. It is never rounded."""
    if text is None:
        return NO_PRICE
    price = whole_cents(text)
    _check_step(market, text, price, market.rules.ticks.step(price))
    return price


def auction_price(market: Market, text: str | None) -> int:
    price = whole_cents(text)
    if text is not None:
        _check_step(market, text, price, market.rules.auction_increment)
    return price


def _check_step(market: Market, text: str, price: int, step: int) -> None:
    if price == 0 or price % step:
        raise Refusal("off_tick", f"{text} is not a valid price: the step there is {dollars(step)}")
    if price > market.rules.max_price:
        highest = dollars(market.rules.max_price)
        raise Refusal("max_price", f"{text} is above the class's highest price, {highest}")


def check_session(market: Market) -> None:
    if market.session == "closed":
        raise Refusal("closed", f"{market.rules.symbol} is closed, and takes only cancels")


def check_not_locked_out(firm: Firm, series: Series) -> None:
    if firm.lockout is not None:
        raise Refusal("locked_out", f"{firm.efid} is locked out until a reset: {firm.lockout}")
    if firm.locked_series and series.symbol in firm.locked_series:
        raise Refusal("locked_out", f"{firm.efid} is locked out of {series.symbol} until a reset")


def series_for_new_order(market: Market, firm: Firm, symbol: str) -> Series:
    """The series named, if the firm may add an order there now."""
    check_session(market)
    series = market.find_series(symbol)
    check_not_locked_out(firm, series)
    if len(firm.working) >= market.rules.max_open_orders:
        most = market.rules.max_open_orders
        raise Refusal("max_open_orders", f"{firm.efid} has {most:,} open orders, the most allowed")
    return series


def is_repeat(market: Market, firm: Firm, id: str, command: Command) -> bool:
    """Whether this very command was accepted before. If so, its order's state is reported."""
    order = firm.orders.get(id)
    if order is None:
        return False
    if order.request is None or _content(order.request) != _content(command):
        raise Refusal("duplicate_id", f"{firm.efid} has already used the id {id!r} for other terms")
    market.events.append(state_of(market, order))
    return True


def is_repeated_request(firm: Firm, request_id: str | None, command: Command) -> bool:
    earlier = None if request_id is None else firm.requests.get(request_id)
    if earlier is not None and _content(earlier) != _content(command):
        why = f"{firm.efid} has already used the request id {request_id!r} for another request"
        raise Refusal("duplicate_id", why)
    return earlier is not None


def remember_request(firm: Firm, request_id: str | None, command: Command) -> None:
    if request_id is not None:
        firm.requests[request_id] = command


def _content(command: Command) -> tuple[type, dict[str, object]]:
    """What a command means, whenever it was sent and however its prices and series are spelt."""
    fields = structs.asdict(command)
    del fields["at_ms"], fields["option_class"]
    for name in PRICE_FIELDS:
        if fields.get(name) is not None:
            fields[name] = cents(fields[name])
    if fields.get("series") is not None:
        fields["series"] = compact(fields["series"])
    return type(command), fields


def find_open_order(market: Market, efid: str, id: str) -> Order:
    firm = market.firms.get(efid)
    order = None if firm is None else firm.working.get(id) or firm.orders.get(id)
    if order is None:
        raise Refusal("unknown_order", f"{efid} has no order {id!r} in {market.rules.symbol}")
    if order.open == 0:
        done = "has filled" if order.filled == order.quantity else "has been cancelled"
        raise Refusal("not_open", f"{id!r} {done} already")
    return order
