"""Settings and ``add_user``, each in a process of its own, as an operator meets them."""

import os
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

MANAGE = Path(__file__).parents[2] / "manage.py"
_DEPLOYMENT = ("STRIKEBOOK_", "DATABASE_URL", "REDIS_URL", "SECRET_KEY", "DJANGO_SECRET_KEY")


@pytest.fixture
def start(tmp_path):
    def start(*arguments, **environment):
        clean = {
            name: text for name, text in os.environ.items() if not name.startswith(_DEPLOYMENT)
        }
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, MANAGE, *arguments]
        return subprocess.Popen(command, cwd=tmp_path, env=clean | environment, text=True, **pipes)

    return start


def finish(process, typed=""):
    out, errors = process.communicate(typed, timeout=120)
    return process.returncode, out, errors


def test_https_passes_the_deployment_check_and_leaves_no_files(start, tmp_path):
    check = start(
        "check", "--deploy", "--fail-level", "WARNING", STRIKEBOOK_URL="https://exchange.example"
    )
    assert finish(check) == (0, "System check identified no issues (0 silenced).\n", "")
    assert list(tmp_path.iterdir()) == []


def test_a_scaled_exchange_needs_a_secret_key(start, tmp_path):
    unopened = {
        "DATABASE_URL": f"postgresql:///none?host={tmp_path}",
        "REDIS_URL": f"unix://{tmp_path}/none",
    }
    status, _, errors = finish(start("run_web", **unopened))
    assert status != 0
    assert "STRIKEBOOK_SECRET_KEY" in errors
    assert "Traceback" not in errors


def test_add_user_makes_the_store_even_when_two_race(start, tmp_path):
    first = start("add_user", "trader", "--efid", "A", "--password", "--print-token")
    second = start("add_user", "trader", "--efid", "B", "--floor-broker", "--print-token")
    results = [finish(first, "a long pass phrase\n"), finish(second)]
    assert [(status, errors) for status, _, errors in results] == [(0, ""), (0, "")]
    tokens = {out.splitlines()[-1][:15] for _, out, _ in results}

    assert (tmp_path / "data").stat().st_mode & 0o777 == 0o700
    store = sqlite3.connect(tmp_path / "data" / "strikebook.sqlite3")

    def column(name, table):
        return {value for (value,) in store.execute(f"SELECT {name} FROM {table}")}

    assert column("firm_id", "exchange_membership") == {"A", "B"}
    assert column("user_id", "exchange_floorbroker") == column("id", "auth_user")
    assert column("token_key", "knox_authtoken") == tokens
    assert column("substr(password, 1, 6)", "auth_user") == {"pbkdf2"}

    cause = "An EFID is 1 to 8 letters or digits, not 'A-1'."
    refused = finish(start("add_user", "other", "--efid", "A-1", "--print-token"))
    assert refused == (1, "", f"CommandError: efid: {cause}\n")
    assert column("username", "auth_user") == {"trader"}
    store.close()


def test_the_embedded_key_is_private_and_lasts(tmp_path, monkeypatch):
    from exchange import deployment

    for name in ("STRIKEBOOK_SECRET_KEY", "DJANGO_SECRET_KEY", "SECRET_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(deployment, "EMBEDDED", True)
    monkeypatch.setattr(deployment, "DATA_DIR", tmp_path)
    make = deployment.secret_key.__wrapped__
    assert make() == make() == (tmp_path / "secret_key").read_text()
    assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [0o600]


def test_the_migrations_match_the_models():
    from django.apps import apps
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.migrations.loader import MigrationLoader
    from django.db.migrations.state import ProjectState

    loader = MigrationLoader(None)
    detector = MigrationAutodetector(loader.project_state(), ProjectState.from_apps(apps))
    assert detector.changes(graph=loader.graph) == {}
