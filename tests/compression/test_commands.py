"""``compress`` and ``import_chain``, as their users run them."""

import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from benchmarks.compression_rounds import make_round
from exchange.engine.prices import cents, dollars
from exchange.files.positions import COLUMNS
from exchange.files.writing import write_table
from tests.compression.helpers import total_worth
from tests.files.test_chains import NEW, QUOTES
from tests.support.server import ROOT

EXAMPLES = ROOT / "examples" / "compression"
LISTS = [EXAMPLES / f"{efid}.csv" for efid in ("ALPHA", "BETA", "GAMMA")]


def run_without_a_store(tmp_path, *arguments):
    env = os.environ | {
        "STRIKEBOOK_DATA_DIR": str(tmp_path / "data"),
        "DATABASE_URL": "",
        "REDIS_URL": "",
    }
    command = [sys.executable, ROOT / "manage.py", *arguments]
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)
    assert not (tmp_path / "data").exists()
    return done


def write_list(path, *rows):
    lines = [
        "max_total_cost,1e6",
        "max_cost_per_capital,1e6",
        "series,quantity,capital,theoretical,d",
    ]
    path.write_text("\n".join([*lines, *rows, "minimum,,,,0", "maximum,,,,0"]))
    return path


def test_compress_solves_the_example_ring(tmp_path):
    arguments = [*LISTS, "--prices", EXAMPLES / "prices.csv", "--seed", "4", "--json"]
    result = json.loads(run_without_a_store(tmp_path, "compress", *arguments).stdout)
    assert (
        result["objective"] == result["bound"] == pytest.approx(10 * (1750 / 900 + 2.7 / 1.5 + 2))
    )
    assert (result["seed"], result["optimal"], len(result["trades"])) == (4, True, 3)
    assert result["trades"][0] == {
        "series": "SPX270115C06000000",
        "price": "101.25",
        "quantity": 10,
        "buy_efid": "GAMMA",
        "sell_efid": "ALPHA",
    }


def test_compress_gives_the_gap_of_a_large_round(tmp_path, capsys):
    lists, prices = make_round(firms=4, positions=1_000, series=2_000)
    for efid, listed in lists.items():
        rows = [["max_total_cost", listed.max_total_cost]]
        rows += [["max_cost_per_capital", listed.max_cost_per_capital]]
        names, minimums, maximums = zip(*listed.constraints, strict=True)
        rows += [[*COLUMNS, *names], *([*p[:4], *p.risks] for p in listed.positions)]
        rows += [["minimum", "", "", "", *minimums], ["maximum", "", "", "", *maximums]]
        (tmp_path / f"{efid}.csv").write_bytes(write_table(rows, "csv"))
    table = tmp_path / "prices.txt"
    table.write_bytes(write_table([[s, dollars(price)] for s, price in prices.items()], "csv"))
    call_command("compress", *tmp_path.glob("*.csv"), "--prices", table, "--seed", 1, "--json")
    result = json.loads(capsys.readouterr().out)
    trades = [(t["series"], cents(t["price"]), *list(t.values())[2:]) for t in result["trades"]]
    assert result["objective"] == pytest.approx(float(total_worth(lists, trades, prices)))
    assert result["optimal"] is False and 0 < result["gap"] <= 1e-4
    assert result["gap"] == pytest.approx(1 - result["objective"] / result["bound"])


def test_compress_prints_tables_for_people(capsys):
    call_command("compress", *LISTS, "--prices", EXAMPLES / "prices.csv")
    words = " ".join(capsys.readouterr().out.split())
    assert "SPX270115C06000000 GAMMA ALPHA 101.25 10" in words and "ALPHA 17,500 150.00" in words


def test_compress_prices_from_a_chain_and_tells_holders_what_it_cannot_price(tmp_path, capsys):
    (tmp_path / "chain.csv").write_text(NEW)
    good, unknown = QUOTES[2][0], "XYZ220121C01000000"
    long = write_list(tmp_path / "A.csv", f"{good},3,1,70,0", f"{unknown},1,1,1,0")
    short = write_list(tmp_path / "B.csv", f"{good},-2,1,70,0")
    call_command("compress", long, short, "--chain", tmp_path / "chain.csv", "--json")
    out, err = capsys.readouterr()
    [trade] = json.loads(out)["trades"]
    assert (trade["price"], trade["quantity"]) == ("71.60", 2)
    assert json.loads(out)["unpriced"] == {"A": [unknown]} and unknown in err


def test_compress_reports_every_file_s_faults_at_once(tmp_path):
    bad = write_list(tmp_path / "A.csv", "SPX270115C06000000,1,,1,0")
    misnamed = write_list(tmp_path / "my list.csv", "SPX270115C06000000,1,1,1,0")
    with pytest.raises(CommandError) as refused:
        call_command("compress", bad, misnamed, *LISTS[:1] * 2, "--prices", tmp_path / "none.csv")
    lines = str(refused.value).splitlines()
    causes = ("A.csv, row 4, column capital", "must be its EFID", "already has", "cannot be read")
    assert [cause in line for cause, line in zip(causes, lines, strict=True)] == [True] * 4


def test_import_chain_s_dry_run(tmp_path):
    (tmp_path / "chain.csv").write_text(NEW)
    done = run_without_a_store(tmp_path, "import_chain", "chain.csv", "--dry-run", "--json")
    result = json.loads(done.stdout)
    assert (result["underlying_price"], result["as_of"]) == ("1234.5678", "2021-03-05")
    assert result["series"][1] == {"series": "XYZW210319P00200000", "bid": "0.00", "ask": "0.05"}


def test_a_bad_chain_gets_one_message_and_leaves_nothing(tmp_path):
    (tmp_path / "chain.csv").write_text(NEW.replace("71.2", "x"))
    done = run_without_a_store(tmp_path, "import_chain", "chain.csv")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "chain.csv, row 6, column Bid of the calls" in done.stderr


def test_import_chain_makes_the_class_in_a_running_exchange(server, tmp_path):
    (path := tmp_path / "chain.csv").write_text(NEW.replace("XYZ", "IMPT"))
    assert "Listed 4 series in the new class IMPT.\n" in server.manage("import_chain", path).stdout
    [book] = server.staff.send("IMPT", {"type": "show", "series": "IMPT211217C01237500"})
    assert book["type"] == "book"

    clash = server.manage("import_chain", path, "--class", "OTHER")
    assert "already listed in the class IMPT" in clash.stderr
    assert server.staff.http.get("/api/v1/classes/OTHER/").status_code == 404
