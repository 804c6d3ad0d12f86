"""Rule 5.32(a): who trades with an incoming order at one price."""

from exchange.engine.algorithms import base_shares
from exchange.engine.book import Level
from exchange.engine.entitlements import entitled_quote, entitlement
from exchange.engine.lifecycle import trade
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.order import Order


def allocate(market: Market, incoming: Order, level: Level) -> None:
    """The overlays in the class's sequence, then the base algorithm, then reserve."""
    if market.notes is not None:
        note(market, "level", incoming=incoming, price=level.price, interest=level.orders(),
             is_rth=market.is_rth)  # fmt: skip
    has_reserve = level.open > level.shown
    entitled: Order | None = None
    if market.rules.customers_first:
        fill_customers(market, incoming, level)
        if market.is_rth and level.market_makers:  # (2)(B)(iv)
            entitled = _apply_quote_overlays(market, incoming, level)
    fill_displayed(market, incoming, level, entitled)
    if has_reserve:
        fill_reserve(market, incoming, level)


def fill_customers(market: Market, incoming: Order, level: Level) -> None:
    """(2)(A): Priority Customers' displayed size, by time."""
    if not level.customers:
        return
    reached = []
    wanted = incoming.open
    for customer in level.customers:
        if wanted <= 0:
            break
        reached.append(customer)
        wanted -= customer.shown
    for customer in reached:
        quantity = min(customer.shown, incoming.open)
        trade(market, incoming, customer, quantity, level.price, "priority_customer")


def _apply_quote_overlays(market: Market, incoming: Order, level: Level) -> Order | None:
    """(2)(B) and (C). Returns the quote that had the entitlement, of which there is one at most."""
    entitled: Order | None = None
    pmm_applied = False
    for overlay in market.rules.overlays:
        is_small = overlay == "small_order"
        is_barred = pmm_applied if is_small else entitled is not None
        if market.notes is not None:
            note(market, "overlay", overlay=overlay, is_barred=is_barred,
                 holder=entitled_quote(market, overlay, incoming, level))  # fmt: skip
        if overlay == "priority_customer" or is_barred or incoming.open == 0:
            continue
        quote = entitled_quote(market, overlay, incoming, level)
        if quote is None:
            continue
        if is_small:
            share = min(incoming.open, quote.shown)
        else:
            interest = [order for order in level.orders() if not order.is_customer]
            pro_rata = market.rules.is_pro_rata
            share = entitlement(market, overlay, quote, incoming.open, interest, pro_rata)
            entitled = quote
            pmm_applied = overlay == "pmm"
        trade(market, incoming, quote, share, level.price, overlay)
    return entitled


def fill_displayed(market: Market, incoming: Order, level: Level, entitled: Order | None) -> None:
    """(1): the base algorithm, in which a quote that had an entitlement takes no part."""
    if incoming.open == 0:
        return
    if market.rules.is_pro_rata:
        orders = [order for order in level.orders() if order.shown and order is not entitled]
        _share(market, incoming, level, orders, [order.shown for order in orders], "pro_rata")
        return
    # Price-time walks the line, so that its cost follows the fills and not the depth.
    resting = level.first
    while resting is not None and incoming.open:
        behind = resting.behind
        if resting is not entitled:
            quantity = min(resting.shown, incoming.open)
            trade(market, incoming, resting, quantity, level.price, "price_time")
        resting = behind


def fill_reserve(market: Market, incoming: Order, level: Level) -> None:
    """Reserve trades after all displayed size. A used-up display then reloads with a new time."""
    if incoming.open and market.rules.customers_first:
        for customer in list(level.customers):
            quantity = min(customer.open, incoming.open)
            trade(market, incoming, customer, quantity, level.price, "reserve")
    if incoming.open:
        orders = level.orders()
        _share(market, incoming, level, orders, [order.open for order in orders], "reserve")
    for order in level.orders():
        if order.shown == 0:
            level.remove(order)
            order.shown = order.display()
            order.time = market.next_time()
            level.append(order)


def _share(
    market: Market,
    incoming: Order,
    level: Level,
    orders: list[Order],
    sizes: list[int],
    reason: str,
) -> None:
    shares = base_shares(market.rules.is_pro_rata, incoming.open, sizes)
    if market.notes is not None:
        note(market, "shares", reason=reason, algorithm=market.rules.algorithm,
             quantity=incoming.open, orders=orders, sizes=sizes, shares=shares)  # fmt: skip
    for order, share in zip(orders, shares):  # noqa: B905 (strict would not compile natively)
        trade(market, incoming, order, share, level.price, reason)
