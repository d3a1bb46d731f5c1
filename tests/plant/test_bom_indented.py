"""Multi-level exports, which list a sub-assembly's components wherever it is used."""

import numpy as np
import pandas as pd
import pytest

from steadyplan.plant.reading.read import read_tables, tables_from_frames
from tests.plant.folders import draws, faults, forecast_over, parts, read, workbook

PLANT = {"items": parts(), "forecast": forecast_over([1, 2])}
EXTENDED = "bom: {quantities: extended}"
# A takes 2 B and 3 C, C takes 5 B, and B takes 7 D in two lines.
TREE = ["A,", "B,2", "D,3", "D,4", "C,3", "B,5", "D,7"]
RIGHT = {"AB": 2, "AC": 3, "BD": 7, "CB": 5}


def export(rows, more=""):
    return f"level,component,quantity{more}\n" + rows.replace(" ", "\n") + "\n"


@pytest.mark.parametrize(
    "levels",
    [
        "0 1 2 2 1 2 3",
        "1 2 3 3 2 3 4",
        "0 .1 ..2 ..2 .1 ..2 ...3",
        ".1 ..2 ...3 ...3 ..2 ...3 ....4",
        "0 0.1 ..2 ..2 0.1 ..2 ...3",
        "1.0 2.0 3.0 3.0 2.0 3.0 4.0",
        "1 1.1 1.1.1 1.1.2 1.2 1.2.1 1.2.1.1",
        "1 1.9 1.9.1 1.9.2 1.1 1.10.1 1.10.1.1",
        "0 1 1.1 1.2 2 2.1 2.1.1",
    ],
)
def test_levels_as_they_are_written(tmp_path, levels):
    bom = export(" ".join(map("{},{}".format, levels.split(), TREE)))
    tables = read(tmp_path, **PLANT, bom=bom)
    assert draws(tables) == RIGHT
    account = tables.accounts[-1]
    assert (account.rows_read, account.rows_used, account.total) == (7, 5, 17)
    assert [each.rows for each in account.left_out] == ["row 2", "row 8"]
    assert tables.notices == ["bom.csv: 1 repeated line added up, such as row 5 with row 4"]


def test_a_workbook_with_numbers_for_levels_and_a_line_of_two_rows(tmp_path):
    rows = [
        ["Level", "Component", "Quantity"],
        [1, "A", 1],
        [1.1, "B", 2],
        [None, None, None, "R7"],
        ["1.1.1", "C", 3],
    ]
    sheets = {"bom": rows, "items": parts(), "forecast": PLANT["forecast"].replace('"', "")}
    book = workbook(tmp_path / "a.xlsx", ["A3:A4", "B3:B4", "C3:C4"], **sheets)
    assert draws(read_tables(book)) == {"AB": 2, "BC": 3}


@pytest.mark.parametrize(
    ("options", "bom", "right"),
    [
        (None, export("0,A,1 1,B,2 2,C,3 1,B,4 2,C,3"), {"AB": 6, "BC": 3}),
        (None, export("0,B,- 1,C,3 0,A,- 1,B,2 2,C,3 0,D,-"), {"AB": 2, "BC": 3}),
        (EXTENDED, export("0,A,10 1,B,20 2,D,140 1,C,30 2,B,150 3,D,1050"), RIGHT),
        ("bom: {quantities: per_parent}", export("0,A,10 1,B,2"), {"AB": 2}),
        (
            None,
            export("0,A,, 1,B,2,A 2,D,7,B 1,C,3,A 2,B,5,C 3,D,7,B", ",parent"),
            RIGHT,
        ),
        # Sorted by component, with each line once.
        (None, export("2,A,1,C 1,C,2,B 2,D,3,C", ",parent"), {"CA": 1, "BC": 2, "CD": 3}),
        (
            "bom: {where_not: {parent: [A]}}",
            export("1,B,1,A 2,D,2,B 1,B,3,C", ",parent"),
            {"BD": 2, "CB": 3},
        ),
        (None, export("0,A,, 1,B,2,Kit", ",Parent description"), {"AB": 2}),
        (None, export("0,A,50,50 1,B,4,50", ",per"), {"AB": 0.08}),
        (None, export("1,B,2,A 1,C,3, 2,B,5,C 3,D,7,B", ",parent"), RIGHT),
        (
            "bom: {where: {Use: [y]}}",
            export("0,A,, 1,B,2,y 1,Old,1,n 2,D,4,y 1,C,3,y", ",Use"),
            {"AB": 2, "AC": 3},
        ),
        ("bom: {where_not: {Alt: [2]}}", export("0,A,,1 1,B,2, 0,A,,2 1,C,3,", ",Alt"), {"AB": 2}),
    ],
)
def test_what_is_drawn(tmp_path, options, bom, right):
    assert draws(read(tmp_path, options, **PLANT, bom=bom)) == right


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        (
            "0,A, 1,B,1 2,D,7 1,C,1 2,B,1 3,D,8",
            "row 7: the listings of 'B' disagree. It takes 8 of 'D' here, and 7 in row 4. Correct",
        ),
        (
            "0,A, 1,B,1 1,C,1 0,A, 1,B,1",
            "of 'C' here, and has no such line in its listing from row 6",
        ),
        ("0,A, 1,B,2 2,D,14 1,C,3 2,B,15 3,D,105", "put `quantities: extended` under bom"),
        ("0,A,10 1,B,20", "row 2, column 'quantity': '10' is a top item's quantity"),
        ("0,A, 1,B,1 3,C,1", "row 4, column 'level': the level jumps to '3' from '1' in row 3"),
        ("1,A, 1.1,B,1 1.2,C,1 1.1.1,D,1", "row 5, column 'level': the level jumps"),
        ("1,B,1 0,A,", "row 2, column 'level': '1' has no top item above it"),
        (".1,B,2 ..2,C,3", "row 2, column 'level': the export has no top item. 'B' is at"),
        ("1,B,1 2,C,3 1,D,1", "row 4, column 'level': the export has no top item"),
        ("0,A, ,B,1", "row 3, column 'level': is empty"),
        ("0,A, one,B,1", "row 3, column 'level': 'one' is not a level"),
        ("0,A, 1,B,1 2,A,1", "A → B → A is a loop"),
        ("0,A, 1,B,", "row 3, column 'quantity': is empty"),
    ],
)
def test_faults(tmp_path, rows, complaint):
    assert complaint in faults(tmp_path, **PLANT, bom=export(rows))


def test_a_top_item_s_per_is_not_lost(tmp_path):
    said = faults(tmp_path, **PLANT, bom=export("0,A,50,50 1,B,4,", ",per"))
    assert "row 2, column 'per': '50' is in a top item's row" in said


def test_an_unknown_sub_assembly_is_named_once(tmp_path):
    said = faults(tmp_path, **PLANT, bom=export("0,A, 1,Z,1 2,B,1 2,C,1"))
    assert said.count("row 3, column 'component': 'Z' is not in") == said.count("row") == 1


@pytest.mark.parametrize(
    ("bom", "notice"),
    [
        (export("0,A, 1,B,2 2,C,6"), "'6' is read as being for ONE unit of its parent, not all 2"),
        (export("1,B,1 2,C,3"), "'B' is read as a TOP ITEM, but has no forecast"),
        (
            export("0,A, 1,B,1 2,D,1 1,C,1 2,B,1"),
            "row 6, column 'component': 'B' has no rows under",
        ),
        (export("1,C,1,A 1,C,1,B 2,D,1,C 2,D,1,C", ",parent"), "they count TOO OFTEN"),
    ],
)
def test_notices(tmp_path, bom, notice):
    assert notice in "\n".join(read(tmp_path, **PLANT, bom=bom).notices)


@pytest.mark.parametrize("seed", range(6))
def test_an_export_gives_the_bill_that_it_was_made_from(seed):
    random, names = np.random.default_rng(seed), "ABCDEFG"
    bill = {
        name: {
            other: int(random.integers(1, 5)) for other in names[at + 1 :] if random.random() < 0.5
        }
        for at, name in enumerate(names)
    }

    def rows(name, level, own, extended):
        yield level, name, own, extended
        for other in random.permutation(list(bill[name])):
            yield from rows(other, level + 1, bill[name][other], extended * bill[name][other])

    every = [row for name in names for row in rows(name, 0, 1, 1)]
    frames = {
        "bom": pd.DataFrame(every, columns=["level", "component", "each", "all"]),
        "items": pd.DataFrame({"item": list(names), "holding_cost": 1, "setup_cost": 1}),
        "forecast": pd.DataFrame({"item": ["A"], "period": 1, "demand": 1}),
    }
    right = {name + other: each for name in names for other, each in bill[name].items()}
    for header, kind in (("each", "per_parent"), ("all", "extended")):
        assert (
            draws(tables_from_frames(frames, bom={"quantity": header, "quantities": kind})) == right
        )
