"""AIM and SAM allocation for a buy Agency Order, written as plainly as possible.

``offers`` holds the Book's offers and the responses in time order, the responses already capped.
A response is never a Customer. Results count contracts by ``(id, price)``.
"""

from collections import Counter

from tests.engine.reference import by_time, customers_then_base, pro_rata, sizes_of

INITIATOR = "INIT"


def customers(quantity, level):
    return by_time(quantity, sizes_of([each for each in level if each.customer], "shown"))


def others(quantity, level, agency_size, rules):
    firms = {}
    for each in level:
        if not each.customer:
            firms.setdefault(each.efid, {})[each.id] = each.shown
    capped = {efid: min(sum(sizes.values()), agency_size) for efid, sizes in firms.items()}
    shares = Counter()
    for efid, share in pro_rata(quantity, capped).items():
        shares += by_time(share, firms[efid])
    return shares + customers_then_base(quantity - shares.total(), level, "reserve", rules)


def at(price, shares):
    return Counter({(name, price): share for name, share in shares.items()})


def aim(size, stop, offers, rules, auto_match_from=None, last_priority=False):
    result = Counter()
    for price in sorted({each.price for each in offers if each.price < stop} | {stop}):
        left = size - result.total()
        level = [each for each in offers if each.price == price]
        matching = auto_match_from is not None and price >= auto_match_from
        shares = customers(left, level)
        whole = shares + others(left - shares.total(), level, size, rules)
        if price < stop and whole.total() * (2 if matching else 1) < left:
            result += at(price, whole + Counter({INITIATOR: whole.total() * matching}))
            continue
        firms = len({each.efid for each in level if not each.customer} - {INITIATOR})
        after_customers = left - shares.total()
        if firms and after_customers and (matching or price == stop) and not last_priority:
            shares[INITIATOR] = max(1, after_customers * (50 if firms == 1 else 40) // 100)
        shares += others(left - shares.total(), level, size, rules)
        shares[INITIATOR] += left - shares.total()
        return result + at(price, shares)
    raise AssertionError("the stop is always a final price")


def sam(size, stop, offers, rules, best_offer):
    result = Counter()
    for price in sorted({each.price for each in offers if each.price <= stop}):
        level = [each for each in offers if each.price == price]
        result += at(price, customers(size - result.total(), level))
        result += at(price, others(size - result.total(), level, size, rules))
    filled = result.total() == size
    if filled and all(price < stop for _, price in result):
        return result
    if any(each.customer and each.price <= stop for each in offers):
        return result if filled else Counter()
    return Counter({(INITIATOR, stop): size}) if best_offer >= stop else Counter()
