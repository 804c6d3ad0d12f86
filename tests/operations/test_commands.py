"""Verifying, exporting, rebuilding, backing up and restoring, as an operator types them."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.support.clients import User
from tests.support.server import Server


@pytest.fixture(scope="module")
def traded(tmp_path_factory):
    """A running exchange where 4 of a first offer of 10 have traded, ahead of a second offer."""
    with Server(tmp_path_factory.mktemp("traded")) as server:
        [series, _] = server.new_class(1, symbol="OPS").series
        seller, buyer = server.user("SELL"), server.user("BUY")
        seller.order(series, "sell", 10, "1.00", id="first")
        server.stop()  # which takes a snapshot
        server.start()
        seller.order(series, "sell", 10, "1.00", id="second")
        buyer.order(series, "buy", 4, "1.00")
        done = server.manage("backup", server.directory / "backup.zip")
        assert done.returncode == 0, done.stderr
        server.series, server.users = series, (seller, buyer)
        yield server


@pytest.fixture
def copy(traded, tmp_path):
    """The same exchange, stopped, to damage."""
    (tmp_path / "data").mkdir()
    database = "data/strikebook.sqlite3"
    with (
        closing(sqlite3.connect(traded.directory / database)) as source,
        closing(sqlite3.connect(tmp_path / database, isolation_level=None)) as target,
    ):
        source.backup(target)
        server = Server(tmp_path)
        server.sql = target.execute
        yield server


def refusal(done):
    assert done.returncode != 0
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def test_a_running_exchange_verifies(traded):
    done = traded.manage("verify_journal")
    assert done.returncode == 0, done.stderr
    assert done.stdout.endswith("1 snapshots: sound\n")


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (
            "UPDATE exchange_journalblock SET notes = '{ }' WHERE first_seq = 2",
            "fails its checksum",
        ),
        ("DELETE FROM exchange_journalblock WHERE first_seq = 2", "lacks entries 2 to 2"),
        ("DELETE FROM exchange_journalblock WHERE first_seq > 2", "ends at 2, before the snapshot"),
        ("UPDATE exchange_snapshot SET checksum = 1", "cannot be read"),
    ],
)
def test_verifying_finds_damage(copy, damage, finding):
    copy.sql(damage)
    assert finding in refusal(copy.manage("verify_journal", "ops"))


def test_an_export_simulates_to_the_journals_events(traded, tmp_path):
    scenario = traded.manage("export_journal", "OPS").stdout
    simulated = traded.manage("simulate", "-", "--json", input=scenario).stdout.splitlines()
    recorded = traded.shell("[one for entry in journal.entries('OPS') for one in entry.events]")
    assert [json.loads(line) for line in simulated] == recorded
    assert [(e["sell_id"], e["quantity"]) for e in recorded if e["type"] == "trade"] == [
        ("first", 4)
    ]


def test_rebuilding_puts_records_right(traded, copy):
    traded.users[0].listed("fills")
    copy.sql("UPDATE exchange_position SET quantity = 99")
    assert copy.manage("rebuild_records").returncode == 0
    positions = copy.sql("SELECT efid, quantity FROM exchange_position ORDER BY efid").fetchall()
    assert positions == [("BUY", 4), ("SELL", -4)]


def test_a_backup_moves_an_exchange_onto_postgresql_and_back(traded, tmp_path):
    backup = traded.directory / "backup.zip"
    log = "list(models.ChangeLog.objects.order_by('pk').values_list())"
    for deployment, filled in (
        ("scaled", [("first", 3)]),
        ("embedded", [("first", 3), ("second", 3)]),
    ):
        server = Server(tmp_path / deployment, deployment)
        start = server.start
        server.start = lambda: None
        with server:
            done = server.manage("restore", backup)
            assert done.returncode == 0, done.stderr
            assert server.shell(log) == traded.shell(log)
            start()
            seller, buyer = (User(server, u.username, u.efids, u.token) for u in traded.users)
            earlier = len(seller.listed("fills"))
            buyer.order(traded.series, "buy", sum(quantity for _, quantity in filled), "1.00")
            assert [(f["id"], f["quantity"]) for f in seller.listed("fills")[earlier:]] == filled
            backup = tmp_path / f"{deployment}.zip"
            assert server.manage("backup", backup).returncode == 0


def test_nothing_is_overwritten(traded, copy):
    backup = traded.directory / "backup.zip"
    assert "exists already" in refusal(traded.manage("backup", backup))
    assert "restore into a new one" in refusal(copy.manage("restore", backup))
    assert backup.stat().st_mode & 0o777 == 0o600


def test_a_mistyped_directory_or_class_is_named(traded, tmp_path):
    assert "There is no exchange in" in refusal(Server(tmp_path).manage("verify_journal"))
    assert not (tmp_path / "data").exists()
    assert "There is no class SPY" in refusal(traded.manage("export_journal", "SPY"))


def test_a_damaged_backup_restores_nothing(traded, tmp_path):
    whole, cut, short = traded.directory / "backup.zip", tmp_path / "cut", tmp_path / "short"
    shutil.copy(whole, cut)
    cut.write_bytes(cut.read_bytes()[:-100])
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(short, "w") as target:
        for name in source.namelist():
            target.writestr(name, b"" if name == "knox.authtoken.jsonl" else source.read(name))
    server = Server(tmp_path)
    assert "damaged" in refusal(server.manage("restore", cut))
    assert "knox.authtoken has 0 of its 3 rows" in refusal(server.manage("restore", short))
    assert server.manage("restore", whole).returncode == 0
