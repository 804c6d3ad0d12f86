"""The examples in the manual are good input."""

import json
import re

from exchange.files import position_json
from exchange.files.positions import read_position_list
from tests.support.server import ROOT


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]


def test_the_csv_and_json_lists_are_read_alike():
    from_file = read_position_list(example("files.md", "csv").encode(), "list")
    from_json = position_json.read(json.loads(example("compression.md", "json")))
    assert from_json.constraints == from_file.constraints[:1]
    assert from_json.positions[0][:4] == from_file.positions[0][:4]
