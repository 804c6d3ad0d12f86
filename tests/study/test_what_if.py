"""What-if on scenario files, through ``simulate``'s own entry point."""

import json
import subprocess
import sys

import pytest

from exchange.engine import wire
from exchange.scenarios import simulate
from tests.engine import flow
from tests.engine.harness import CALL, OTHER
from tests.support.server import ROOT


@pytest.fixture
def run(market, tmp_path, capsys):
    """Runs what has been sent to ``market``, or other commands, with these ``--what-if`` values."""

    def run(*changes, commands=None, as_json=True):
        path = tmp_path / "scenario.jsonl"
        commands = commands or [entry.command for entry in market.entries]
        path.write_bytes(b"\n".join(map(wire.encode, commands)))
        options = [part for change in changes for part in ("--what-if", change)]
        simulate.run(parse([str(path), *options, *["--json"] * as_json]))
        printed = capsys.readouterr().out
        return json.loads(printed) if as_json else printed

    return run


def parse(arguments):
    parser = simulate.argparse.ArgumentParser()
    simulate.add_arguments(parser)
    return parser.parse_args(arguments)


def pairs(rows):
    return {row["name"]: (row["baseline"], row["what_if"]) for row in rows}


def sweep(market, number):
    market.sell(f"A.{number}", 10, "1.00")
    market.sell(f"CUST.{number}", 30, "1.00")
    market.buy(f"Z.{number}", 20, "1.00", capacity="B")
    for efid in ("A", "CUST"):
        market.send("mass_cancel", efid=efid)


def test_contracts_by_firm_capacity_and_step(market, run):
    market.open()
    sweep(market, 1)
    result = run("algorithm=pro_rata")
    assert pairs(result["firms"]) == {"Z": (20, 20), "CUST": (10, 15), "A": (10, 5)}
    assert pairs(result["capacities"]) == {"B": (20, 20), "C": (10, 15), "F": (10, 5)}
    assert pairs(result["steps"]) == {"price_time": (20, 0), "pro_rata": (0, 20)}
    assert result["before"] == {"algorithm": "price_time"}
    assert not result["identical"]
    assert "reactions are not modelled" in result["notice"]
    assert pairs(run("overlays=priority_customer, dpm")["firms"])["CUST"] == (10, 20)


@pytest.mark.parametrize("seed", range(3))
def test_with_no_change_the_two_are_identical(run, seed):
    result = run("{}", commands=list(flow.commands(seed, 1_000)))
    assert (result["identical"], result["commands"]) == (True, 1_000)
    assert pairs(result["totals"])["contracts"][0] > 0
    for name in ("totals", "firms", "capacities", "steps", "opening", "rejections", "improvement"):
        assert all(row["baseline"] == row["what_if"] for row in result[name])
    for name in ("contracts_by_time", "opened_by_wait"):
        assert result[name]["baseline"] == result[name]["what_if"]


def test_the_baseline_counts_what_a_plain_run_prints(run):
    commands = list(flow.commands(7, 1_000))
    engine = simulate.Engine()
    events = [e for command in commands for e in engine.apply(wire.to_command(command))]
    trades = [event for event in events if hasattr(event, "trade_id")]
    result = run("algorithm=pro_rata", "drill_period_ms=50", commands=commands)
    assert pairs(result["totals"])["trades"][0] == len(trades)
    assert result["contracts_by_time"]["baseline"][-1] == sum(trade.quantity for trade in trades)


def test_a_change_holds_through_configure_commands_and_the_rest_follow_them(market, run):
    market.open(algorithm="pro_rata")
    market.configure(algorithm="pro_rata", max_order_size=30)
    sweep(market, 1)
    market.buy("Z.big", 31, "1.00")
    result = run("algorithm=price_time")
    assert pairs(result["steps"]) == {"pro_rata": (20, 0), "price_time": (0, 20)}
    assert pairs(result["rejections"]) == {"max_order_size": (1, 1)}


def test_a_configure_that_was_refused_is_refused_in_both(market, run):
    market.open()
    market.configure(drill_period_ms=9_000, algorithm="pro_rata")
    sweep(market, 1)
    assert run("drill_period_ms=500")["identical"]


def test_time_to_open(market, run):
    """One series is 1.00 wide with a trade waiting, so it is forced open after 30 s."""
    market.queue()
    market.away("0.50", "1.50")
    market.away("0.90", "1.20", series=OTHER)
    market.buy("A", 10, "1.10")
    market.sell("B", 10, "1.00")
    market.at(1_000)
    market.session("rth")
    market.at(60_000)
    result = run('max_composite_width=[["0", 1.00]]')
    opening = pairs(result["opening"])
    assert (opening["rotation"], opening["forced"], opening["not_opened"]) == (
        (1, 2),
        (1, 0),
        (1, 1),
    )
    assert (opening["longest_ms"], opening["mean_ms"]) == ((30_000, 0), (15_000, 0))
    assert result["opened_by_wait"] == {"ms": [0, 30_000], "baseline": [1, 2], "what_if": [2, 2]}


def test_a_wait_counts_from_the_latest_trigger(market, run):
    market.queue(kind="index")
    market.session("rth")
    market.send("halt", series=CALL, at_ms=1_000)
    market.send("resume", series=CALL, at_ms=5_000)
    market.send("away", series=CALL, bid="1.00", ask="1.10", at_ms=5_250)
    opening = pairs(run("{}")["opening"])
    # Its first trigger was taken away, and the two other series never open.
    assert (opening["median_ms"], opening["not_opened"]) == ((250, 250), (3, 3))


def test_responses_follow_their_auction_when_the_numbers_part(market, run):
    market.open()
    market.quote("MM", bid=(10, "1.00"), ask=(10, "1.20"))
    market.sam(agency="CUST.1")
    market.respond("EARLY", 100, "1.01")
    market.wait(100)
    market.aim(agency="CUST.2")
    market.respond("A", 100, "1.05", auction_id=2)
    market.wait(100)
    result = run("sam_enabled=false")
    assert pairs(result["firms"])["A"] == (100, 100)
    assert pairs(result["rejections"]) == {"not_enabled": (0, 1), "unknown_auction": (0, 1)}
    improvement = pairs(result["improvement"])
    assert improvement["aim_cents"] == (15 * 100 * 100,) * 2
    assert improvement["sam_cents"] == (10 * 500 * 100, 0)


def test_trading_through_the_nbbo_counts_against_improvement(market, run):
    market.open()
    market.sell("A", 10, "1.00")
    market.sell("B", 10, "1.10")
    market.buy("Z", 20, tif="ioc")
    improvement = pairs(run('drill_buffer=[["0.00","0.05"]]')["improvement"])
    assert improvement["marketable_contracts"] == (20, 10)
    assert improvement["marketable_cents"] == (-10 * 10 * 100, 0)


def test_tables_for_people(market, run):
    market.open()
    sweep(market, 1)
    printed = " ".join(run("algorithm=pro_rata", as_json=False).split())
    assert "reactions are not modelled" in printed
    assert "CUST 10 15 +5" in printed and "Priority Customer 10 15 +5" in printed


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (["algorithm"], "expected NAME=VALUE"),
        (["algorithm=fifo"], "algorithm: must be one of price_time, pro_rata"),
        (["algorithms=pro_rata"], "algorithms: there is no such setting"),
        (["at_ms=5"], "at_ms: there is no such setting"),
        (["symbol=ABC"], "a symbol cannot change"),
        (["overlays=dpm"], "priority_customer must come ahead of dpm"),
        (["drill_buffer=[[0,"], "not valid JSON"),
        (["ticks=penny", '{"ticks": "standard"}'], "ticks is given twice"),
    ],
)
def test_a_bad_change_is_refused_by_name(market, run, capsys, changes, said):
    market.open()
    with pytest.raises(simulate.ScenarioError, match=said):
        run(*changes)
    assert capsys.readouterr().out == ""


def test_a_file_with_no_class_is_refused(run):
    with pytest.raises(simulate.ScenarioError, match="no valid `configure`"):
        run("algorithm=pro_rata", commands=[{"type": "tick"}])


@pytest.mark.parametrize(
    ("options", "unused"),
    [([], "exchange.study"), (["--what-if", "algorithm=price_time"], "rich")],
)
def test_the_command_starts_without_django(options, unused):
    command = ["manage.py", "simulate", "examples/scenarios/entitlement.jsonl", "--json", *options]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *command], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0 and json.loads(done.stdout.splitlines()[0])
    assert " msgspec" in done.stderr
    assert " django" not in done.stderr and f" {unused}" not in done.stderr
