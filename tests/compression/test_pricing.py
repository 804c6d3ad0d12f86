"""Rule 6.10(c)(2): the closing midpoint, or Black-76 where that will not do."""

import math
from statistics import NormalDist

import pytest

from benchmarks.compression_prices import hidden_inside
from exchange.compression.pricing import price_series
from exchange.files.chains import read_chain
from tests.files.samples import real_chain

FORWARD, DISCOUNT, YEARS = 5_030, 0.98, 0.5


def name(strike, right="C", expiry="270618", root="SPX"):
    return f"{root}{expiry}{right}{strike * 1000:08d}"


def true_cents(strike, right):
    deviation = (0.20 - (strike - 5_000) / 10_000) * math.sqrt(YEARS)
    d1, cdf = math.log(FORWARD / strike) / deviation + deviation / 2, NormalDist().cdf
    call = FORWARD * cdf(d1) - strike * cdf(d1 - deviation)
    return round(100 * DISCOUNT * (call if right == "C" else call - FORWARD + strike))


@pytest.fixture
def closing():
    return {
        name(strike, right): (true_cents(strike, right) - 20, true_cents(strike, right) + 20)
        for strike in range(4_500, 5_501, 50)
        for right in "CP"
    }


def price(series, closing, **options):
    return price_series([series], closing, **options).series[series]


@pytest.mark.parametrize(
    ("bid", "ask", "expected"),
    [(100, 110, 105), (100, 105, 103), (0, 5, 3), (0, 1, 1), (120, 120, 120), (195, 245, 220)],
)
def test_a_good_market_gives_its_midpoint_with_halves_up(bid, ask, expected):
    assert price(name(5_000), {name(5_000): (bid, ask)}) == (expected, bid, ask, None)


@pytest.mark.parametrize(
    ("bid", "ask", "fault"),
    [(195, 246, "too_wide"), (200, 280, None), (200, 281, "too_wide"), (101, 100, "crossed")],
)
def test_the_width_allowed_goes_by_the_bid(bid, ask, fault):
    assert price(name(5_000), {name(5_000): (bid, ask)}).fault == fault


def test_a_class_may_have_its_own_widths():
    found = price(name(5_000), {name(5_000): (100, 900)}, max_width=[["0.00", "8.00"]])
    assert found.price == 500


@pytest.mark.parametrize("right", "CP")
@pytest.mark.parametrize("market", [(0, 0), (100, 0), (100, 90_000), (90_000, 100)])
def test_the_model_recovers_a_price_from_the_rest_of_its_expiry(closing, right, market):
    closing |= {name(4_800, "C"): market, name(4_800, "P"): market}
    assert price(name(4_800, right), closing).price == pytest.approx(
        true_cents(4_800, right), abs=2
    )


def test_the_forward_and_discount_come_from_parity_despite_a_stale_pair(closing):
    bid, ask = closing[name(5_500)]
    closing[name(5_500)] = bid + 3_000, ask + 3_000
    [smile] = price_series([name(5_000)], closing).smiles.values()
    assert smile.forward == pytest.approx(FORWARD, abs=0.02)
    assert smile.discount == pytest.approx(DISCOUNT, abs=1e-4)


def test_a_modelled_price_is_kept_inside_an_uncrossed_market(closing):
    fair = true_cents(5_000, "C")
    for market, expected in (
        ((fair + 500, fair + 5_000), fair + 500),
        ((fair - 5_000, fair - 500), fair - 500),
        ((fair + 500, 0), fair + 500),
    ):
        assert price(name(5_000), closing | {name(5_000): market}).price == expected


def test_a_worthless_option_is_priced_at_a_cent(closing):
    assert price(name(20_000), closing).price == 1


def test_a_root_with_no_quotes_borrows_from_another_of_the_same_date(closing):
    weekly = price(name(5_000, root="SPXW"), closing).price
    assert weekly == pytest.approx(true_cents(5_000, "C"), abs=2)


def test_an_expiry_with_no_good_quote_cannot_be_priced(closing):
    wide = {name(5_000, right, "270917"): (10_000, 50_000) for right in "CP"}
    pricing = price_series([*wide, name(5_000)], closing | wide)
    assert pricing.prices == {name(5_000): true_cents(5_000, "C")}


def test_hidden_quotes_of_the_march_2020_sell_off_are_priced_inside_their_markets():
    chain = read_chain(real_chain("spx_2020-03-22.dat"), "spx")
    inside, hidden = hidden_inside({series: (bid, ask) for series, bid, ask in chain.quotes}, 11)
    assert inside >= 0.95 * hidden > 600
