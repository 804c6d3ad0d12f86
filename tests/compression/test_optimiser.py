"""Rule 6.10(c)(1) and (3): the greatest normalised capital reduction, within every limit."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from benchmarks.compression_rounds import make_round
from exchange.compression import optimiser, relaxation
from exchange.compression.model import build
from exchange.compression.optimiser import Trade, optimise
from exchange.compression.program import Program
from exchange.compression.search import Search
from tests.compression.helpers import A, B, C, brute_force, firm, position, total_worth

PRICES = {A: 100, B: 100, C: 100}


def closed(lists, seed=1):
    proposal = optimise(lists, PRICES, seed)
    total_worth(lists, proposal.trades, PRICES)
    return sum(trade.quantity for trade in proposal.trades)


def small_round(rng, blur):
    """``blur`` moves figures a hair off their grid, so that limits are just met or missed."""

    def figure(low, high):
        return Decimal(rng.randint(low, high)) / 10 + blur * rng.randint(-1, 1)

    return {
        f"F{n}": firm(
            *(
                position(
                    series,
                    rng.choice((-3, -2, -1, 1, 2, 3)),
                    figure(-3, 12),
                    1 + figure(-2, 2) / 10,
                    figure(-4, 4),
                    figure(0, 5),
                )
                for series in rng.sample(list(PRICES), rng.randint(2, 3))
            ),
            cost=rng.randint(0, 8),
            ratio=rng.choice((0, 2, 5, 50)),
            limits=[(-rng.randint(1, 9) / 10, rng.randint(1, 9) / 10) for _ in range(2)],
        )
        for n in range(rng.randint(3, 4))
    }


@pytest.mark.parametrize("blur", ["0", "1e-7", "1e-13"])
def test_small_random_rounds_equal_a_brute_force_optimum(blur):
    traded = 0
    for seed in range(100):
        lists = small_round(random.Random(seed), Decimal(blur))
        proposal, best = optimise(lists, PRICES, seed), brute_force(lists, PRICES)
        assert abs(total_worth(lists, proposal.trades, PRICES) - best) < 1e-9, seed
        assert proposal.is_optimal and proposal.objective == proposal.bound
        assert proposal.objective == pytest.approx(float(best), abs=1e-9)
        traded += bool(best)
    assert traded >= 30


def ring():
    def hedged(long, short):
        return firm(position(long, 10, 5, 1, 50), position(short, -10, 5, 1, 50), limits=[(0, 0)])

    return {"X": hedged(A, B), "Y": hedged(B, C), "Z": hedged(C, A)}


def test_a_three_firm_ring_that_no_pair_could_close_is_found():
    for absent in "XYZ":
        assert closed({efid: listed for efid, listed in ring().items() if efid != absent}) == 0
    assert optimise(ring(), PRICES, 1).trades == [
        Trade(A, 100, 10, "Z", "X"),
        Trade(B, 100, 10, "X", "Y"),
        Trade(C, 100, 10, "Y", "Z"),
    ]


@pytest.mark.parametrize("sign", [1, -1])
class TestEachLimit:
    """One firm holds 100, and another the opposite with no limits that matter."""

    def closed(self, sign, own):
        return closed({"OWN": own, "OTHER": firm(position(A, -100 * sign, 9))})

    def test_risk_changes_against_the_position(self, sign):
        limits = [(-30, 70)] if sign > 0 else [(-70, 30)]
        assert self.closed(sign, firm(position(A, 100 * sign, 1, 1, 10), limits=limits)) == 3

    def test_total_cost(self, sign):
        # Five cents the wrong side of the price is $5 a contract.
        theoretical = "1.05" if sign > 0 else "0.95"
        assert self.closed(sign, firm(position(A, 100 * sign, 1, theoretical), cost=39)) == 7

    @pytest.mark.parametrize(("ratio", "expected"), [("0.5", 100), ("0.4999999999", 0)])
    def test_cost_per_unit_of_capital(self, sign, ratio, expected):
        own = firm(position(A, 100 * sign, 10, "1.05" if sign > 0 else "0.95"), ratio=ratio)
        assert self.closed(sign, own) == expected

    def test_no_firm_loses_capital_for_another_to_gain_more(self, sign):
        own = firm(position(A, 100 * sign, -1), position(B, 5, 1000))
        assert self.closed(sign, own) == 0

    @pytest.mark.parametrize(("limit", "expected"), [("0.3", 3), ("0.29999999999999999999", 2)])
    def test_a_limit_is_exact(self, sign, limit, expected):
        own = firm(position(A, 100 * sign, 1, 1, "0.1"), limits=[(f"-{limit}", limit)])
        assert self.closed(sign, own) == expected

    def test_a_breach_too_small_for_floating_point_is_solved_again(self, sign):
        # Closing n of each leaves n × 10⁻¹⁸ of risk, and 3 × 10⁻¹⁸ is allowed.
        own = firm(
            position(A, 9 * sign, 1, 1, "1.000000000000000001"),
            position(B, -9 * sign, 1, 1, 1),
            limits=[("-3e-18", "3e-18")],
        )
        other = firm(position(A, -9 * sign), position(B, 9 * sign))
        proposal = optimise({"OWN": own, "OTHER": other}, PRICES, 1)
        assert [trade.quantity for trade in proposal.trades] == [3, 3]
        assert proposal.is_optimal


def test_capital_is_normalised_by_the_largest_figure_in_the_whole_list():
    # BIG's million is a half of its largest figure; SMALL's 3 is three quarters of its own.
    lists = {
        "BIG": firm(position(A, 10, 10**6), position(B, 1, -2 * 10**6)),
        "SMALL": firm(position(A, 10, 3), position(C, 1, 4)),
        "ZEROS": firm(position(A, -10, 0)),
    }
    proposal = optimise(lists, PRICES, 1)
    assert proposal.trades == [Trade(A, 100, 10, "ZEROS", "SMALL")]
    assert proposal.objective == 7.5


def in_other_units(listed, factor):
    positions = tuple(p._replace(capital=p.capital * factor) for p in listed.positions)
    ratio = listed.max_cost_per_capital / factor
    return replace(listed, positions=positions, max_cost_per_capital=ratio)


def shuffled(lists, rng):
    return {
        efid: replace(listed, positions=tuple(rng.sample(listed.positions, len(listed.positions))))
        for efid, listed in rng.sample(list(lists.items()), len(lists))
    }


def tied_round(series_count):
    """Three longs want each short equally."""
    prices = {f"SPX270115C{strike + 1:05d}000": 100 for strike in range(series_count)}
    sizes = {"AAA": 5, "MMM": 50, "ZZZ": 500, "SHORT": -5}
    lists = {e: firm(*(position(s, size, 7) for s in prices)) for e, size in sizes.items()}
    return lists, prices


@pytest.mark.parametrize("series_count", [5, 150])
def test_neither_a_capital_unit_nor_the_order_of_lists_and_rows_changes_anything(series_count):
    lists, prices = tied_round(series_count)
    expected = optimise(lists, prices, 7)
    for factor in ("1e9", "0.000128"):
        other = shuffled(lists, random.Random(factor))
        other["MMM"] = in_other_units(other["MMM"], Decimal(factor))
        proposal = optimise(other, prices, 7)
        assert (proposal.trades, proposal.objective) == (expected.trades, expected.objective)
    assert optimise(lists, prices, 8).trades != expected.trades


@pytest.mark.parametrize(("series_count", "seeds"), [(1, 150), (150, 1)])
def test_ties_fall_every_way_whatever_the_names_and_sizes(series_count, seeds):
    lists, prices = tied_round(series_count)
    won = Counter()
    for seed in range(seeds):
        for trade in optimise(lists, prices, seed).trades:
            won[trade.sell_efid] += trade.quantity / 5
    assert won.total() == pytest.approx(150)
    assert all(30 <= won[efid] <= 70 for efid in ("AAA", "MMM", "ZZZ")), won


def test_the_seed_decides_who_is_paired_with_whom():
    sizes = {"L1": 5, "L2": 5, "S1": -5, "S2": -5}
    lists = {efid: firm(position(A, size)) for efid, size in sizes.items()}
    assert {optimise(lists, PRICES, seed).trades[0][3:] for seed in range(20)} == {
        ("S1", "L1"),
        ("S1", "L2"),
    }


def test_a_round_with_nothing_to_gain_has_no_trades():
    for lists in (
        {},
        {"X": firm(position(A, 5))},
        {"X": firm(position(A, 5, 0)), "Y": firm(position(A, -5, 0))},
    ):
        proposal = optimise(lists, PRICES, 1)
        assert (proposal.trades, proposal.objective, proposal.bound) == ([], 0, 0)


def test_a_large_round_comes_within_a_hundredth_of_a_percent_of_the_whole_relaxation():
    lists, prices = make_round(firms=4, positions=1_800, series=2_200)
    model = build(lists, prices, random.Random(0))
    assert model.size > relaxation.SOLVED_WHOLE_UP_TO
    whole = Program(model, model.weights).load(whole=False)
    whole.run()
    relaxed = whole.getInfo().objective_function_value

    proposal = optimise(lists, prices, 3, time_limit_s=600)
    assert proposal.objective == pytest.approx(float(total_worth(lists, proposal.trades, prices)))
    assert proposal.bound == pytest.approx(relaxed, rel=1e-5)
    assert 0 < proposal.gap <= 1e-4 and not proposal.is_optimal


def test_a_limit_too_narrow_to_meet_in_time_does_not_cost_other_firms_their_proposal(monkeypatch):
    lists, prices = tied_round(150)
    awkward = (
        position(series, 9, 50, 1, (-1) ** n * (n + 0.37)) for n, series in enumerate(prices)
    )
    lists["EXACT"] = firm(*awkward, limits=[(0, 0)])
    solve = Search.run
    monkeypatch.setattr(Search, "run", lambda it: it.model.exacting_firms() or solve(it))
    proposal = optimise(lists, prices, 1)
    assert total_worth(lists, proposal.trades, prices) == 150 * 5 * 2


def test_any_prices_for_the_limits_give_a_true_bound():
    rng = random.Random(5)
    for _ in range(20):
        lists = small_round(rng, 0)
        if (model := build(lists, PRICES, rng)).size:
            prices = np.array([rng.gauss(0, 0.3) for _ in model.limits])
            response, _, bound = relaxation.best_response(model, model.weights, prices)
            assert model.is_balanced(response)
            assert bound >= brute_force(lists, PRICES) - 1e-9


def test_at_the_time_limit_the_proposal_is_sound_and_gives_its_gap():
    proposal = optimise(ring(), PRICES, 1, time_limit_s=0)
    assert (proposal.trades, proposal.is_optimal) == ([], False)
    assert (proposal.bound, proposal.gap) == (pytest.approx(60), 1)


def test_a_proposal_that_fails_the_last_check_is_never_returned(monkeypatch):
    lists = {"X": firm(position(A, 5, 1, 1, 1), limits=[(-2, 2)]), "Y": firm(position(A, -5))}
    monkeypatch.setattr(optimiser, "build", lambda *given: replace(build(*given), limits=[]))
    with pytest.raises(optimiser.UnsoundProposal):
        optimise(lists, PRICES, 1)
