"""Position lists and price tables: every refusal of Rule 6.10(b), and files as people save them."""

from decimal import Decimal as D

import pytest

from exchange.files import position_json
from exchange.files.errors import FileError
from exchange.files.positions import (
    Constraint,
    Position,
    PositionList,
    read_position_list,
    read_prices,
)
from tests.files.samples import SAVED_AS, saved_as

CALL, PUT = "SPX270319C06100000", "SPX270319P05700000"
CLEAN = f"""\
max_total_cost,1500
max_cost_per_capital,0.004
series,quantity,capital,theoretical,delta,vega
{CALL},2500,900,88.4,46.5,1300.125
{PUT},-60,-1100,51.75,-27,0
minimum,,,,-300,-12000
maximum,,,,0,12000
"""
EXPECTED = PositionList(
    D(1500),
    D("0.004"),
    (Constraint("delta", D(-300), D(0)), Constraint("vega", D(-12000), D(12000))),
    (
        Position(CALL, 2500, D(900), D("88.4"), (D("46.5"), D("1300.125"))),
        Position(PUT, -60, D(-1100), D("51.75"), (D(-27), D(0))),
    ),
)


def read(text, **options):
    return read_position_list(text.encode(), "list.csv", **options)


def faults(text, **options):
    with pytest.raises(FileError) as refused:
        read(text, **options)
    return [str(fault) for fault in refused.value.faults]


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_list_reads_the_same_however_it_is_saved(form):
    found = read_position_list(saved_as(form, CLEAN), "list")
    assert found.positions == EXPECTED.positions
    assert [(c.name.lower(), *c[1:]) for c in found.constraints] == list(EXPECTED.constraints)
    assert (found.max_total_cost, found.max_cost_per_capital) == (1500, D("0.004"))


def test_labels_notes_and_symbols_may_be_written_freely():
    text = f"""\
Book,Series,Capital,Quantity,Theoretical,delta,vega
,Max,,,,0,1.2E4
,Min,,,,-300,-12000
index desk,spx   270319c06100000,900,+2500.0,88.40,46.5,1300.125
,{PUT},-1100,-60,51.75,-27,-0
Max Total Cost:,$1500,dollars
Max cost per capital,4e-3
"""
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (
            ",900,",
            ",,",
            "row 4, column capital: the capital reduction is missing (Rule 6.10(b)(1))",
        ),
        (",88.4,", ",,", "row 4, column theoretical: the theoretical value is missing"),
        (",46.5,", ",,", "row 4, column delta: the risk figure is missing"),
        ("max_total_cost,1500\n", "", "max_total_cost is missing (Rule 6.10(b)(3))"),
        (",0.004", ",", "row 2, column max_cost_per_capital: max_cost_per_capital is missing"),
        (",1500", ",-1", "row 1, column max_total_cost: the limit may not be negative"),
        (",1500", ",1,500", "row 1, column max_total_cost: there is more than one value"),
        ("-300,", ",", "row 6, column delta: the risk constraint has no minimum"),
        ("0,12000", "0", "row 7, column vega: the risk constraint has no maximum"),
        ("-300,", "0.5,", "row 6, column delta: the minimum, 0.5, is above zero"),
        ("0,12000", "0,-1", "row 7, column vega: the maximum, -1, is below zero"),
        ("delta,vega", "delta,Delta", "row 3, column Delta: this heading is repeated"),
        (",capital,", ",margin,", "row 3: the column capital is missing"),
        (PUT, CALL.lower(), f"row 5, column series: {CALL} is repeated; it is also on row 4"),
        (PUT, "Total", "row 5, column series: 'Total' is not an OSI series symbol"),
        (",-60,", ",-60.5,", "row 5, column quantity: '-60.5' is not a whole number of contracts"),
        (",-60,", ",0,", "row 5, column quantity: '0' is not a whole number of contracts"),
        (",88.4,", ",NaN,", "row 4, column theoretical: 'NaN' is not a number"),
        (",88.4,", ",#REF!,", "row 4, column theoretical: '#REF!' is not a number"),
        (",88.4,", ",1e99,", "row 4, column theoretical: '1e99' has more than 30 digits"),
        (",88.4,", ",88,4,", "row 4, column 7: there is a value under no heading"),
        (",88.4,", ',"88,4",', "row 4, column theoretical: '88,4' is ambiguous: other numbers"),
    ],
)
def test_each_fault_is_named_by_row_and_column(old, new, fault):
    [found] = faults(CLEAN.replace(old, new))
    assert found.startswith(fault)


def test_a_list_needs_positions_and_enough_constraints():
    lines = CLEAN.splitlines()
    [none] = faults("\n".join(",".join(line.split(",")[:4]) for line in lines))
    assert "needs 1 to 100 risk constraints" in none and "6.10(b)(5)" in none
    [few] = faults(CLEAN, min_constraints=3)
    assert "needs 3 to 100 risk constraints" in few and "has 2" in few
    [empty] = faults("\n".join(lines[:3] + lines[5:]))
    assert "needs 1 to 50,000 positions" in empty


def test_all_of_a_file_s_faults_come_at_once():
    text = CLEAN.replace(",900,", ",x,").replace(",-27,", ",,").replace("-300", "3")
    assert [fault.partition(":")[0] for fault in faults(text, listed={CALL})] == [
        "row 4, column capital",
        "row 5, column series",
        "row 5, column delta",
        "row 6, column delta",
    ]


def test_a_number_that_nothing_in_the_file_settles_is_refused():
    text = f"series;price\n{CALL};1.200\n"
    with pytest.raises(FileError, match=r"row 2, column price: '1.200' is ambiguous.*1.2 or 1200"):
        read_prices(text.encode(), "prices")
    assert read_prices(f"{text}{PUT};0,5\n".encode(), "prices") == {CALL: 120_000, PUT: 50}
    assert read_prices(f"{text}{PUT};0.5\n".encode(), "prices") == {CALL: 120, PUT: 50}


def test_a_price_is_a_positive_whole_number_of_cents_given_once():
    text = f"series,price\n{CALL},1.005\n{PUT},0\n{PUT},\n"
    with pytest.raises(FileError) as refused:
        read_prices(text.encode(), "prices")
    assert [(fault.row, fault.column) for fault in refused.value.faults] == [
        (2, "price"),
        (3, "price"),
        (4, "series"),
        (4, "price"),
    ]


def test_a_price_table_needs_no_headings():
    assert read_prices(f"{CALL};1,25\n{PUT};3\n".encode(), "prices") == {CALL: 125, PUT: 300}


def test_json_holds_the_same_list():
    stored = position_json.dump(EXPECTED)
    assert position_json.read(stored) == position_json.load(stored) == EXPECTED


def test_json_has_the_same_refusals_by_position():
    given = position_json.dump(EXPECTED)
    del given["max_total_cost"], given["positions"][1]["capital"]
    given["positions"][0] |= {"quantity": True, "risks": {"delta": 1, "vgea": 2}}
    with pytest.raises(FileError) as refused:
        position_json.read(given)
    assert [str(fault).partition(" (Rule")[0] for fault in refused.value.faults] == [
        "column max_total_cost: max_total_cost is missing",
        "row 1: 'vgea' is not among the list's constraints",
        "row 1, column quantity: 'True' is not a number",
        "row 1, column vega: the risk figure is missing; write 0 if there is none",
        "row 2, column capital: the capital reduction is missing",
    ]
    with pytest.raises(FileError, match="unknown field `max_cost`"):
        position_json.read({"max_cost": 1})
