"""docs/studies.md says what the code does."""

import re
import shlex

import pytest
from msgspec import structs

from exchange.scenarios import simulate
from exchange.study import jobs, past, periods
from exchange.study.what_if.comparison import Comparison
from exchange.study.why.shapes import MAX_ROWS, Explanation, Step
from tests.study.test_what_if import parse
from tests.support.server import ROOT

PAGE = (ROOT / "docs" / "studies.md").read_text("utf-8")


@pytest.mark.parametrize("arguments", re.findall(r"^python manage.py simulate (.+)", PAGE, re.M))
def test_an_example_runs_and_differs_if_it_changes_anything(arguments, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    simulate.run(parse(shlex.split(arguments)))
    is_identical = re.search(r'are identical|"identical":true', capsys.readouterr().out)
    assert bool(is_identical) == ("{}" in arguments)


@pytest.mark.parametrize("shape", [Explanation, Step, Comparison])
def test_every_field_is_named(shape):
    assert [f.encode_name for f in structs.fields(shape) if f"`{f.encode_name}`" not in PAGE] == []


def test_the_limits_are_the_codes():
    text = " ".join(PAGE.split())
    assert f"| {past.MAX_ENTRIES:,} |" in text and f"| {past.MAX_RUN_S} s |" in text
    assert f"waits up to {past.MAX_WAIT_S} s" in text and f"| {MAX_ROWS}, and" in text
    assert f"at most {periods.MAX_COMMANDS:,} commands" in text
    assert f"at most {jobs.MAX_RUN_S // 60} minutes" in text
