"""What AIM (Rule 5.37) and SAM (Rule 5.39) share: the auction, its cap, and contra interest.

Written for a buy Agency Order, as the rest of the engine is.
"""

from exchange.engine.algorithms import pro_rata
from exchange.engine.allocation import fill_customers, fill_reserve
from exchange.engine.book import Level
from exchange.engine.events import AuctionStarted
from exchange.engine.lifecycle import trade
from exchange.engine.market import Market
from exchange.engine.notes import note
from exchange.engine.order import Order, by_time
from exchange.engine.prices import NO_PRICE
from exchange.engine.timers import Timer


class Auction:
    def __init__(self, notice: AuctionStarted, agency: Order, contra: Order, timer: Timer) -> None:
        self.notice = notice
        self.id = notice.auction_id
        self.mechanism = notice.mechanism
        self.rule = "5.37" if notice.mechanism == "aim" else "5.39"
        self.size = notice.quantity  # what is auctioned, after any sweep
        self.agency = agency
        self.contra = contra  # the Initiating Order, or the Solicited Order
        self.stop = contra.limit
        self.timer = timer
        self.responses: dict[Order, None] = {}
        self.auto_match = False
        self.auto_match_limit = NO_PRICE
        self.last_priority = False
        self.sweep = False


class Interest:
    """All the contra interest at one price, at the conclusion."""

    def __init__(self, auction: Auction, price: int, responses: list[Order]) -> None:
        self.auction = auction
        self.price = price
        self.level: Level | None = auction.contra.side.level_at(price)
        booked = [] if self.level is None else self.level.orders()
        self.everyone = by_time(booked + responses)
        self.customers = 0
        self.reserve = 0 if self.level is None else self.level.open - self.level.shown
        self.others: dict[str, list[Order]] = {}  # by EFID, each firm's time being its earliest
        for order in self.everyone:
            if order.is_customer and order.level is not None:
                self.customers += order.shown
            else:
                self.others.setdefault(order.firm.efid, []).append(order)
        self.sizes = [
            min(sum(_offered(order) for order in orders), auction.size)
            for orders in self.others.values()
        ]
        self.total = self.customers + sum(self.sizes) + self.reserve

    def fill_customers(self, market: Market) -> None:
        """Priority Customers in the Book, by time. A response has no such priority."""
        if market.notes is not None:
            note(market, "auction_price", price=self.price, left=self.auction.agency.open,
                 interest=self.everyone, total=self.total)  # fmt: skip
        if self.level is not None:
            fill_customers(market, self.auction.agency, self.level)

    def fill_others(self, market: Market) -> None:
        """Pro-rata by firm, by time within a firm, and then the Book's reserve."""
        agency = self.auction.agency
        reason = f"{self.auction.mechanism}_pro_rata"
        shares = pro_rata(agency.open, self.sizes)
        if market.notes is not None:
            note(market, "firm_shares", quantity=agency.open, efids=list(self.others),
                 sizes=self.sizes, shares=shares, size_cap=self.auction.size)  # fmt: skip
        for orders, share in zip(self.others.values(), shares, strict=True):
            for order in orders:
                quantity = min(_offered(order), share)
                trade(market, agency, order, quantity, self.price, reason)
                share -= quantity
        if self.level is not None and self.reserve:
            fill_reserve(market, agency, self.level)


def _offered(order: Order) -> int:
    return order.open if order.level is None else order.shown


def response_cap(market: Market, auction: Auction) -> int:
    """(c)(5)(B): the Exchange's best bid at the conclusion, or an increment above a Customer's."""
    side = auction.agency.side
    if side.has_customer_at(side.best) and not auction.agency.iso and not auction.sweep:
        return max(side.forward(side.best, market.rules.auction_increment), 1)
    return side.best


def contra_interest(auction: Auction, cap: int) -> list[Interest]:
    """Each price that holds contra interest, best first, and the stop last in any case."""
    side = auction.agency.side
    responses: dict[int, list[Order]] = {auction.stop: []}
    for response in auction.responses:
        price = side.greater(response.limit, cap) or auction.stop
        if not side.better(price, auction.stop):
            responses.setdefault(price, []).append(response)
    for level in reversed(side.opposite.levels):
        if side.better(level.price, auction.stop):
            break
        responses.setdefault(level.price, [])
    prices = sorted(responses, reverse=not side.is_buy)
    return [Interest(auction, price, responses[price]) for price in prices]
