"""The manual's links lead somewhere, and the README's example runs."""

import re
import shlex
import subprocess
import sys

import pytest

from tests.support.server import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_every_page_can_be_reached():
    text = "".join(page.read_text() for page in PAGES)
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in text] == []


def test_the_readmes_scenario_runs():
    [example] = re.findall(r"\.venv/bin/python (manage\.py simulate .+)", PAGES[0].read_text())
    output = subprocess.check_output([sys.executable, *shlex.split(example)], cwd=ROOT, text=True)
    assert re.search(r"trade .* buys from", output)
