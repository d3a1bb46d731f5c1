"""Releasing routes and order, and reading them back."""

import numpy as np
import pandas as pd
import pytest

import steadyplan
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.run_rows import released_rows
from steadyplan.plant.windows import newest_window
from tests.planner_tools import command, frames, production, write_tables

HEADER = "cycle,item,period,production,route,resource,position\n"
USAGE = """item,resource,route,unit_time
A,L1,fast,1
A,L2,slow,1
A,Packer,,0.1
B,L1,,1
"""
# A needs both lines in period 1. L1 is set up for B, and its changeovers take 10.
TABLES = {
    "usage": USAGE,
    "capacity": "resource,capacity,carry_over\nL1,100,yes\nL2,100,yes\nPacker,100,no\n",
    "routes": "item,route,production_cost\nA,slow,1\n",
    "changeovers": "resource,from,to,time,cost\nL1,,,10,5\n",
    "current_setup": "resource,item\nL1,B\n",
}
FIRST = "1,A,1,60,fast,L1,2\n1,A,1,60,slow,L2,1\n1,A,2,40,fast,L1,1\n1,B,1,30,,L1,1\n1,B,2,0,,,\n"


@pytest.fixture
def tables(tmp_path):
    return write_tables(tmp_path / "tables", frames({"A": [120, 40], "B": [30, 0]}), **TABLES)


@pytest.fixture
def out(tables, tmp_path):
    assert command("plan", tables, "--out", tmp_path / "out", "--policy", "f1").code == 0
    return tmp_path / "out"


def edit(path, *pairs):
    text = path.read_text()
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert text.count(old) == 1
        text = text.replace(old, new)
    path.write_text(text)


def last_release(tables):
    return newest_window(read_tables(tables), start=None, horizon=None)[1][-1]


def test_a_release_has_the_routes_and_the_order_of_runs_csv(tables, out):
    assert (out / "runs.csv").read_text().splitlines() == [
        "resource,period,position,item,route,production,setup_time,run_time",
        *("L1,1,1,B,,30,0,30", "L1,1,2,A,fast,60,10,60", "L1,2,1,A,fast,40,0,40"),
        *("L2,1,1,A,slow,60,0,60", "Packer,1,1,A,fast,60,0,6", "Packer,1,2,A,slow,60,0,6"),
        "Packer,2,1,A,fast,40,0,4",
    ]
    assert command("release", out, tables).err == ""
    assert (tables / "released.csv").read_text() == HEADER + FIRST
    assert "Already released" in command("release", out, tables).out
    past = last_release(tables)
    assert past.production.tolist() == [[120, 40], [30, 0]]
    assert past.runs.lots.tolist() == [[60, 40], [60, 0], [30, 0]]
    assert past.runs.sequences == {(0, 0): [2, 0], (0, 1): [0], (1, 0): [1]}


def test_any_runs_come_back_from_a_release(tables):
    """B needs both lines, A runs twice on L1, and changeovers end both periods."""
    write_tables(tables, {}, usage=USAGE + "B,L2,,1\nA,Bench,hand,1\n")
    write_tables(tables, {}, capacity=TABLES["capacity"] + "Bench,9,no\n")
    write_tables(tables, {}, routes="item,route,min_lot\nA,fast,0.2\n")
    window = newest_window(read_tables(tables), start=None, horizon=None)[0]
    lots = np.array([[0.3, 0], [2, 0], [0.1, 7], [30, 0]])  # fast, hand, slow, and B
    sequences = {(1, 0): [0, 3, 0], (1, 1): [3], (2, 0): [3, 2], (2, 1): [2, 3]}
    plan = Plan.of(np.array([[2.4, 7], [30, 0]]), Runs.of(np.array([0, 0, 0, 1]), lots, sequences))
    write_tables(tables, {"released": pd.DataFrame(released_rows(window, plan)).assign(cycle=1)})
    past = last_release(tables)
    assert past.production.tolist() == plan.production.tolist()
    assert (past.runs.lots.tolist(), past.runs.sequences) == (lots.tolist(), sequences)


@pytest.mark.parametrize(
    ("rows", "lots", "sequences"),
    [
        ("1,A,1,9,,,\n1,B,1,5,,,", [np.nan, np.nan, 5], {}),
        ("1,A,1,9,slow,,", [0, 9, np.nan], {}),
        ("1,A,1,0,,,\n1,B,1,5,gone,L1,4", [0, 0, 5], {(0, 0): [2]}),
        ("1,A,1,9,fast,L1,1\n1,A,1,2,gone,L2,1", [np.nan] * 3, {}),
        ("1,A,1,9,fast,L2,1\n1,B,1,5,,L9,1\n1,Z,1,5,,L1,1", [9, 0, 5], {}),
        ("1,A,1,9,fast,Packer,1\n1,B,1,5,,L1,", [9, 0, 5], {}),
        ("1,A,1,1,fast,L1,1\n1,Z,1,5,,L1,2\n1,A,1,8,fast,L1,3", [9, 0, np.nan], {(0, 0): [0]}),
    ],
)
def test_a_table_made_by_hand_or_for_other_tables(tables, rows, lots, sequences):
    runs = last_release(write_tables(tables, {}, released=HEADER + rows)).runs
    np.testing.assert_array_equal(runs.lots[:, 0], lots)
    assert runs.sequences == sequences


@pytest.mark.parametrize(("encoding", "mark"), [("cp1252", ""), ("utf-16-le", "\ufeff")])
def test_an_earlier_table_is_widened_in_its_own_format(tables, out, encoding, mark):
    def text(names, cells, short):
        head = f"cycle;item;period;production;by{names}\r\n"
        rows = f'1;A;1;120,0;"Jörg\r\n; B"{cells}\r\n{head}1;A;2;40{short}\r\n1;B;1;30;{cells}\r\n'
        return f"{mark}Our plans\r\n{head}{rows}\r\nas of May\r\n"

    (tables / "released.csv").write_bytes(text("", "", "").encode(encoding))
    assert "supersedes cycle 1" in command("release", out, tables).out
    old, new = (tables / "released.csv").read_bytes().decode(encoding).split("\r\n2;", 1)
    assert old == text(";route;resource;position", ";;;", ";;;;")
    assert new.startswith("A;1;60;;fast;L1;2\r\n")


def test_a_column_of_the_user_s_own_is_not_taken_over(tables, out):
    before = "cycle,item,period,production,position\n1,A,1,5,planner\n"
    run = command("release", out, write_tables(tables, {}, released=before))
    assert (run.code, (tables / "released.csv").read_text()) == (2, before)
    assert "rename any column of your own" in run.err


def test_an_edited_lot_keeps_its_shares_and_is_checked_on_its_lines(tables, out):
    edit(out / "plan.csv", "1,A,1,120,120,", "1,A,1,120,140,", "1,B,2,0,0,", "1,B,2,0,5,")
    run = command("release", out, tables)
    assert "L1 is loaded 10 beyond its capacity in period 1" in run.err  # 30 + 10 + 70
    runs = last_release(tables).runs
    assert runs.lots.tolist() == [[70, 40], [70, 0], [30, 5]]
    assert runs.sequences == {(0, 0): [2, 0], (0, 1): [0, 2], (1, 0): [1]}


def test_another_order_is_another_release(tables, out):
    command("release", out, tables)
    edit(out / "runs.csv", "L1,1,1,B", "L1,1,3,B")
    run = command("release", out, tables)
    assert "Released as cycle 2" in run.out
    assert "L1 is loaded 10 beyond its capacity in period 1" in run.err  # two changeovers now
    assert last_release(tables).runs.sequences[0, 0] == [0, 2]


def test_a_run_moved_to_another_line_in_a_spreadsheet(tables, out):
    command("release", out, tables)
    edit(
        out / "runs.csv", "L1,2,1,A,fast", "L2,2,1,A,slow", "Packer,2,1,A,fast", "Packer,2,1,A,slow"
    )
    (out / "runs.csv").write_text("\ufeff" + (out / "runs.csv").read_text().replace(",", ";"))
    assert "keeps to capacity" in command("release", out, tables).err
    assert last_release(tables).runs.lots.tolist() == [[60, 0], [60, 40], [30, 0]]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (
            "L1,2,1,A",
            "L2,2,1,A",
            "row 4: the usage table does not make 'A' on 'L2' by route 'fast'",
        ),
        ("L1,1,1,B", "L1,1,2,B", "row 3: has the same position as row 2"),
        ("B,,30,", "B,,35,", "'B' in period 1 add up to 35, and plan.csv has 30"),
        ("L1,1,1,B,,30,0,30\n", "", "'B' in period 1 add up to 0, and plan.csv has 30"),
        ("L1,2,1,A,fast,40", "L1,2,1,A,fast,35", "row 4: 'A' has 35 on 'L1', and 40 on another"),
        ("L1,2,1,A", "L1,3,1,A", "row 4: period 3 is not in plan.csv"),
        ("L1,2,1,A", "L1,2,first,A", "'first' is not a position"),
        ("position", "place", "no column 'position'"),
    ],
)
def test_runs_that_make_no_sense_are_refused(tables, out, old, new, complaint):
    edit(out / "runs.csv", old, new)
    run = command("release", out, tables)
    assert (run.code, (tables / "released.csv").exists()) == (2, False)
    assert complaint in run.err


def test_a_folder_that_lacks_a_file(tables, out):
    runs = (out / "runs.csv").rename(out / "kept.csv")
    assert "runs.csv: is missing" in command("release", out, tables).err
    (out / "plan.json").unlink()
    command("release", out, tables)
    assert "route" not in (tables / "released.csv").read_text()
    runs.rename(out / "runs.csv")
    assert "Released as cycle 2" in command("release", out, tables).out


def test_only_our_own_runs_csv_is_replaced_or_removed(tables, out, tmp_path):
    plain = write_tables(tmp_path / "plain", frames({"A": [1, 2]}))
    assert command("plan", plain, "--out", out).code == 0
    assert not (out / "runs.csv").exists()
    (out / "runs.csv").write_text("mine")
    assert command("plan", plain, "--out", out).code == 0
    refusal = command("plan", tables, "--out", out).err
    assert "runs.csv: was not written by steadyplan" in refusal
    assert "Solving" not in refusal
    assert (out / "runs.csv").read_text() == "mine"

    (out / "runs.csv").unlink()
    assert "Wrote plan.csv, runs.csv, plan.json" in command("plan", tables, "--out", out).out


def test_options_refuses_a_users_runs_csv_before_solving(tables, tmp_path):
    write_tables(tmp_path / "options/cheapest", {}, runs="mine")
    refusal = command("options", tables, "--out", tmp_path / "options").err
    assert "runs.csv: was not written by steadyplan" in refusal
    assert "Solving" not in refusal


@pytest.mark.parametrize(
    ("start", "setups", "later", "expected"),
    [
        ("1", "", "", None),
        ("2", "L1,A\nL2,A\n", "", None),
        ("2", "L1,A\n", "", "leave 'L2' set up for 'A'. Add a row"),
        ("2", "L1,B\nL2,A\n", "", "leave 'L1' set up for 'A' rather than 'B'. The plan follows"),
        # The second release replaces period 2 of the first, and leaves L2 idle.
        ("3", "L1,B\n", "2,B,2,5,,L1,1\n", "leave 'L2' set up for 'A'. Add a row"),
    ],
)
def test_a_current_setup_unlike_the_release_has_a_notice(tables, start, setups, later, expected):
    texts = {"released": HEADER + FIRST + later, "current_setup": "resource,item\n" + setups}
    write_tables(tables, frames({"A": [120, 40, 1], "B": [30, 0, 1]}), **texts)
    *_, notices = newest_window(read_tables(tables), start=start, horizon=None)
    found = [notice for notice in notices if notice.startswith("current_setup")]
    assert [expected in notice for notice in found] == [True] * bool(expected)


@pytest.mark.parametrize(
    ("usage", "code"),
    [("A,L,r,1\n", 0), ("A,P,r,1\nA,L,,1\n", 0), ("A,P,r,1\nA,L,other,1\n", 2)],
)
def test_a_min_lot_may_exceed_the_max_lot_only_on_a_line(tmp_path, usage, code):
    tables = write_tables(
        tmp_path / "tables",
        frames({"A": [50, 50]}),
        usage="item,resource,route,unit_time\n" + usage,
        capacity="resource,capacity,carry_over\nL,100,yes\nP,100,no\n",
        routes="item,route,min_lot,max_lot\nA,r,120,70\n",
    )
    run = command("plan", tables, "--out", tmp_path, "--policy", "f1")
    assert run.code == code
    if code:
        assert "column 'max_lot': '70' allows no lot" in run.err
    else:
        assert production(tmp_path / "plan.csv") == {"A": [50, 70]}


def test_the_api_gives_the_runs_and_the_release(tables, out):
    plan = steadyplan.plan(tables, policy="f1")
    assert plan.runs.to_csv(index=False, float_format="%g") == (out / "runs.csv").read_text()
    in_order = plan.release[HEADER.strip().split(",")]
    assert in_order.to_csv(index=False, float_format="%g") == HEADER + FIRST
    given = {path.stem: pd.read_csv(path) for path in tables.glob("*.csv")}
    again = steadyplan.plan(given | {"released": plan.release}, policy="steady")
    assert (again.changed_lots, again.compared_lots) == (0, 3)

    moved = plan.release.assign(cycle=2)
    moved.loc[2, "route"] = "slow"
    scores = steadyplan.measure(pd.concat([plan.release, moved]))
    assert scores["changed_lots"].tolist() == [0, 0, 1, 0]
