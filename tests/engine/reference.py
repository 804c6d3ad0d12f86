"""The allocation rules and the opening, written as plainly as possible for the engine to match.

Nothing here is shared with the engine. Prices are cents, and lists are in time order.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import floor

HALF = Fraction(1, 2)
PERCENTAGES = {"pmm": [0, 60, 40, 40], "dpm": [0, 50, 40, 30], "lmm": [0, 50, 40, 30]}


@dataclass
class Interest:
    id: str
    efid: str
    price: int | None
    shown: int
    reserve: int = 0
    customer: bool = False
    quote: bool = False

    @property
    def size(self):
        return self.shown + self.reserve


def by_time(quantity, sizes):
    shares = {}
    for name, size in sizes.items():
        shares[name] = min(size, quantity - sum(shares.values()))
    return Counter(shares)


def pro_rata(quantity, sizes):
    if quantity >= sum(sizes.values()):
        return Counter(sizes)
    exact = {name: Fraction(quantity * size, sum(sizes.values())) for name, size in sizes.items()}
    shares = Counter({name: floor(share) for name, share in exact.items()})
    size_time = sorted(sizes, key=lambda name: -sizes[name])
    rounded_up = [name for name in size_time if exact[name] % 1 >= HALF]
    rounded_down = [name for name in size_time if 0 < exact[name] % 1 < HALF]
    shares.update((rounded_up + rounded_down)[: quantity - shares.total()])
    return shares


BASE = {"price_time": by_time, "pro_rata": pro_rata}


def sizes_of(interest, part):
    return {each.id: getattr(each, part) for each in interest if getattr(each, part)}


def customers_then_base(quantity, interest, part, rules):
    first = [each for each in interest if each.customer and rules["overlays"]]
    shares = by_time(quantity, sizes_of(first, part))
    rest = sizes_of([each for each in interest if each not in first], part)
    return shares + BASE[rules["algorithm"]](quantity - shares.total(), rest)


def eligible_quote(role, level, rules, preferred):
    leads = [row for row in rules["appointments"] if row["role"] != "mm"]
    if len({row["on_floor"] for row in leads}) == 2:
        leads = [row for row in leads if not row["on_floor"]]
    firms = [preferred] if role == "pmm" else [r["efid"] for r in leads if r["role"] == role]
    return next((each for each in level if each.quote and each.efid in firms), None)


def allocate(quantity, level, rules, original_size, preferred):
    """One price of the Book, in RTH."""
    base = BASE[rules["algorithm"]]
    shares, entitlement, entitled = Counter(), None, None

    def left():
        return quantity - shares.total()

    def unfilled(interest):
        return {i.id: i.shown - shares[i.id] for i in interest if i.shown > shares[i.id]}

    for overlay in rules["overlays"]:
        live = [each for each in level if each.id in unfilled(level)]
        if overlay == "priority_customer":
            shares += by_time(left(), unfilled(each for each in level if each.customer))
        elif overlay == "small_order":
            quote = eligible_quote("dpm", live, rules, None)
            quote = quote or eligible_quote("lmm", live, rules, None)
            if quote and original_size <= rules["small_order_size"] and entitlement != "pmm":
                shares += by_time(left(), unfilled([quote]))
        elif not entitlement and left():
            entitled = eligible_quote(overlay, live, rules, preferred)
            if entitled:
                entitlement = overlay
                pool = min(left(), sum(unfilled(live).values()))
                others = len({each.efid for each in live} - {entitled.efid})
                percentage = floor(
                    Fraction(PERCENTAGES[overlay][min(others, 3)] * pool, 100) + HALF
                )
                due = max(percentage, base(pool, unfilled(live))[entitled.id], overlay == "pmm")
                shares += by_time(int(due), unfilled([entitled]))
    shares += base(left(), unfilled(each for each in level if each is not entitled))
    return shares + customers_then_base(left(), level, "reserve", rules)


def sweep(quantity, offers, rules, preferred):
    """An incoming buy against the whole Book."""
    shares = Counter()
    for price in sorted({offer.price for offer in offers}):
        level = [offer for offer in offers if offer.price == price]
        shares += allocate(quantity - shares.total(), level, rules, quantity, preferred)
    return shares


def opening_price(buys, sells, ticks, midpoint):
    """Tries every tick. Gives the price and the contracts, or ``(None, 0)``."""
    rows = []
    for price in ticks:
        bought = sum(each.size for each in buys if each.price is None or each.price >= price)
        sold = sum(each.size for each in sells if each.price is None or each.price <= price)
        rows.append((price, min(bought, sold), bought - sold))
    most = max((matched for _, matched, _ in rows), default=0)
    if not most:
        return None, 0
    rows = [row for row in rows if row[1] == most]
    least = min(abs(imbalance) for *_, imbalance in rows)
    imbalances = {price: imbalance for price, _, imbalance in rows if abs(imbalance) == least}
    if all(imbalance > 0 for imbalance in imbalances.values()):
        return max(imbalances), most
    if all(imbalance < 0 for imbalance in imbalances.values()):
        return min(imbalances), most
    return min(imbalances, key=lambda price: (abs(price - midpoint), price)), most


def opening_shares(quantity, interest, rules, highest_first):
    limits = sorted({each.price for each in interest} - {None}, reverse=highest_first)
    shares = Counter()
    for price in [None, *limits]:
        group = [each for each in interest if each.price == price]
        shares += customers_then_base(quantity - shares.total(), group, "size", rules)
    return shares
