"""The short fault run. The long one is ``python -m tests.faults``."""

from pathlib import Path

import pytest

from tests.faults import faults, rig
from tests.faults.services import find_program
from tests.support.services import require


@pytest.fixture(autouse=True)
def programs():
    for name in ("initdb", "postgres", "redis-server"):
        require(find_program(name), f"{name} is not installed")


def test_nothing_acknowledged_is_lost_or_doubled():
    chosen = [
        faults.kill_book,
        faults.fail_commits,
        faults.restart_redis,
        faults.freeze_book,
        faults.kill_worker,
        faults.restart_postgres,
        faults.kill_web,
    ]
    report = rig.run(chosen, seed=1)
    assert not any(report.findings.values()), report.findings
    assert report.commands > 500
    assert report.trades > 20


def test_the_checks_catch_an_exchange_broken_on_purpose():
    report = rig.run(
        [faults.kill_book], seed=1, program=[str(Path(__file__).with_name("broken.py"))]
    )
    failed = {name for name, findings in report.findings.items() if findings}
    assert failed >= {"acknowledged", "records", "positions", "streams"}
