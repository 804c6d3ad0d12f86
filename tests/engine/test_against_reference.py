"""The engine and the plain references agree on seeded random books."""

import os
import random
from collections import Counter
from fractions import Fraction

import pytest

from exchange.engine.prices import cents, dollars
from tests.engine import reference, reference_auctions
from tests.engine.harness import Market
from tests.engine.reference import Interest

BOOKS = int(os.environ.get("STRIKEBOOK_TEST_BOOKS", "300"))
MAKERS = {"MM": "mm", "PMM": "mm", "DPM": "dpm", "LMM": "lmm", "LMM2": "lmm"}


def random_rules(rng):
    later = rng.sample(["pmm", "dpm", "lmm", "small_order"], rng.randint(0, 4))
    return {
        "algorithm": rng.choice(["price_time", "pro_rata"]),
        "overlays": ["priority_customer", *later] if rng.random() < 0.85 else [],
        "small_order_size": rng.choice([5, 20]),
        "appointments": [
            {"efid": efid, "role": role, "on_floor": rng.random() < 0.2}
            for efid, role in MAKERS.items()
        ],
    }


def place(x, rng, side, prices, number, quoted=None, firms=("A", "B", "C", "DPM", "CUST")):
    """One random order, or a quote from a maker not yet in ``quoted``."""
    price, size = rng.choice(prices), rng.randint(1, rng.choice([3, 10, 100]))
    maker = rng.choice(list(MAKERS))
    if quoted is not None and maker not in quoted and rng.random() < 0.5:
        quoted.add(maker)
        assert x.quote(maker, ask=(size, dollars(price))).rejected is None
        return Interest(maker, maker, price, size, quote=True)
    efid = rng.choice(firms)
    reserve = rng.randint(1, 30) if price and rng.random() < 0.25 else 0
    name, display = f"{efid}.{side}{number}", size if reserve else None
    sent = x.order(side, name, size + reserve, price and dollars(price), display_quantity=display)
    assert sent.accepted
    return Interest(name, efid, price, size, reserve, customer=efid == "CUST")


@pytest.mark.parametrize("mirrored", [False, True])
def test_allocation(mirrored):
    for seed in range(BOOKS):
        rng, x, quoted = random.Random(seed), Market(mirrored), set()
        rules = random_rules(rng)
        x.open(**rules)
        offers = [
            place(x, rng, "sell", [100, 100, 105], n, quoted) for n in range(rng.randint(1, 9))
        ]
        quantity = rng.randint(1, rng.choice([6, 30, sum(offer.size for offer in offers) + 5]))
        preferred = rng.choice([None, "PMM", "PMM", "DPM", "A"])
        expected = reference.sweep(quantity, offers, rules, preferred)
        assert x.buy("Z", quantity, "1.05", preferred=preferred).sold == expected, f"seed {seed}"


def test_opening():
    traded = 0
    for seed in range(BOOKS * 2):
        rng, x = random.Random(seed), Market()
        rules, collar = random_rules(rng), rng.choice([3, 15, 50, 81])
        scheme, small, large = rng.choice(
            [("standard", 5, 10), ("penny", 1, 5), ("penny_all", 1, 1)]
        )
        x.queue(ticks=scheme, opening_collar=[["0.00", dollars(collar)]], **rules)
        bid = rng.choice([0, 90, 270, 290]) + rng.randint(0, 10)
        ask = bid + rng.randint(0 if bid else 1, 50)
        x.away(dollars(bid), dollars(ask))
        midpoint = Fraction(bid + ask, 2)
        ticks = [price for price in range(1, 500) if price % (small if price < 300 else large) == 0]
        prices = [None, *rng.choices([tick for tick in ticks if abs(tick - midpoint) < 45], k=6)]
        buys = [place(x, rng, "buy", prices, n) for n in range(rng.randint(0, 7))]
        sells = [place(x, rng, "sell", prices, n) for n in range(rng.randint(0, 7))]
        low, high = (max(midpoint + Fraction(end, 2), small) for end in (-collar, collar))
        inside = [tick for tick in ticks if low <= tick <= high]
        price, quantity = reference.opening_price(buys, sells, inside, midpoint)

        events = x.session("rth")
        events[:] = [event for event in events if event.get("reason", "opening") == "opening"]
        assert events.opened == (
            f"rotation {quantity} @ {dollars(price)}" if price else "rotation"
        ), f"seed {seed}"
        assert events.bought == reference.opening_shares(quantity, buys, rules, True), seed
        assert events.sold == reference.opening_shares(quantity, sells, rules, False), seed
        traded += bool(quantity)
    assert traded > BOOKS / 2


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("mechanism", ["aim", "sam"])
def test_auctions(mechanism, mirrored):
    for seed in range(BOOKS):
        rng, x, quoted = random.Random(seed), Market(mirrored), set()
        rules, size, terms = random_rules(rng), rng.randint(1, rng.choice([8, 60, 200])), {}
        x.open(ticks="penny", sam_min_size=1, **rules)
        bidder, cap = rng.choice([("BID", 107), ("CUSTBID", 108)])
        x.buy(bidder, 1, "1.07")
        if mechanism == "aim":
            limited = {"auto_match": True, "auto_match_limit": "1.09"}
            terms = rng.choice([{}, {"last_priority": True}, {"auto_match": True}, limited])
        assert x.cross(mechanism, size, "1.10", "CUSTAG", "INIT", **terms).accepted

        offers, best_offer = [], 999
        for number in range(rng.randint(0, 8)):
            if rng.random() < 0.4:
                firms = ("A", "B", "CUST", "INIT")
                offers.append(
                    place(x, rng, "sell", [108, 109, 110, 110, 111], number, quoted, firms)
                )
                best_offer = min(best_offer, offers[-1].price)
            else:
                efid, price = rng.choice(["A", "B", "C", "CUST2"]), rng.randint(106, 110)
                offers.append(
                    Interest(f"{efid}.{number}", efid, max(price, cap), rng.randint(1, 70))
                )
                x.respond(offers[-1].id, offers[-1].shown, dollars(price))

        if mechanism == "sam":
            expected = reference_auctions.sam(size, 110, offers, rules, best_offer)
        else:
            start = cents(terms.get("auto_match_limit", "0")) if "auto_match" in terms else None
            last = "last_priority" in terms
            expected = reference_auctions.aim(size, 110, offers, rules, start, last)
        expected = Counter({f"{name} @ {dollars(p)}": n for (name, p), n in expected.items()})
        assert x.wait(100).sold_at == expected, f"seed {seed}"
