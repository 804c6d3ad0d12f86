import datetime
import random
import statistics

import pytest

from exchange.demo.universe import CLASSES, INDEX
from exchange.demo.valuation import Underlying, made_up_series, value_series
from exchange.engine.symbols import parse_symbol

MONDAY = datetime.date(2027, 1, 4)


def midpoints(spec):
    options = value_series(spec, made_up_series(spec, MONDAY), {}, MONDAY)
    return {parse_symbol(option.series): (option.bid + option.ask) / 200 for option in options}


def test_expiries_are_four_fridays_and_three_later_third_fridays():
    roots = {series[:-9] for series in made_up_series(INDEX, MONDAY)}
    assert roots == {
        *("SPXW270108", "SPX270115", "SPXW270122", "SPXW270129"),
        *("SPX270219", "SPX270319", "SPX270416"),
    }


def test_a_series_never_expires_on_a_holiday():
    series = made_up_series(INDEX, datetime.date(2026, 12, 21))
    assert sorted({name[4:10] for name in series if "W" in name})[:2] == ["261224", "261231"]


@pytest.mark.parametrize("days", range(0, 40, 3))
def test_there_are_always_seven_expiries_to_come(days):
    today = MONDAY + datetime.timedelta(days=days)
    expiries = {parse_symbol(series).expiry for series in made_up_series(INDEX, today)}
    assert len(expiries) == 7
    assert min(expiries) > today


@pytest.mark.parametrize("spec", CLASSES, ids=lambda spec: spec.symbol)
def test_values_keep_put_call_parity_and_calls_fall_as_strikes_rise(spec):
    values = midpoints(spec)
    calls = sorted(contract for contract in values if not contract.is_put)
    for call in calls:
        put = values[call._replace(is_put=True)]
        assert values[call] - put == pytest.approx(spec.spot - call.strike_mills / 1000, abs=0.011)
        higher = call._replace(strike_mills=call.strike_mills + round(spec.strike_step * 1000))
        assert values.get(higher, 0) <= values[call] + 1e-6


def test_puts_below_the_money_are_dearer_than_calls_as_far_above():
    values = {c[1:]: value for c, value in midpoints(INDEX).items()}
    expiry = datetime.date(2027, 1, 29)
    assert values[expiry, True, 5_700_000] > 1.5 * values[expiry, False, 6_325_000]


def test_the_underlying_moves_but_stays_near_its_start():
    underlying, moves = Underlying(INDEX, random.Random(1)), []
    for _ in range(20_000):
        underlying.advance(10_000)
        moves.append(underlying.move)
    assert statistics.pstdev(moves) == pytest.approx(INDEX.spot * INDEX.wander, rel=0.15)
