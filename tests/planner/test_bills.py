"""A planner's week on a plant where one A takes two B, and B is bought."""

import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import steadyplan
from tests.planner_tools import command, facts, frames, read_csv, write_tables

BILL = pd.DataFrame({"parent": ["A"], "component": "B", "quantity": 2})


def plant(demand, sold=None, **items):
    return frames({"A": demand, "B": sold or [0] * len(demand)}, **items) | {"bom": BILL}


def sheet(folder, name):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    return [list(row) for row in book[name].iter_rows(min_row=4, values_only=True)]


def test_a_plan_has_levels_and_dependent_demand_and_is_a_released_table():
    tables = plant([10, 5], [1, 0])
    table = steadyplan.plan(tables).table
    assert list(table)[-4:] == ["atp", "forecast", "level", "dependent_demand"]
    assert table[["demand", "level", "dependent_demand", "production"]].values.tolist() == [
        [10, 0, 0, 10],
        [5, 0, 0, 5],
        [1, 1, 20, 21],
        [0, 1, 10, 10],
    ]
    again = steadyplan.plan(tables | {"released": table})
    assert (len(again.changes), again.warnings) == (0, [])
    assert again.measures["level"].tolist() == [0, 1]


def test_without_a_bill_only_the_two_columns_are_new(tmp_path):
    made = steadyplan.plan(frames({"A": [10]}, lead_time=1))
    made.write(tmp_path)
    assert made.table[["level", "dependent_demand"]].values.tolist() == [[0, 0]]
    fields = ["item", "period", "quantity", "cause", "resource"]
    assert list(made.shortages) == fields
    assert set(facts(tmp_path)["shortages"][0]) == set(fields)
    assert "levels" not in facts(tmp_path)
    assert "follows" not in made.changes


def test_what_a_parent_will_draw_is_not_promised():
    table = steadyplan.plan(plant([0, 10], initial_stock=[0, 25], holding_cost=[9, 1])).table
    assert table["atp"].tolist()[2:] == [5, 5]


def test_an_order_is_late_where_its_stock_is_kept_for_a_parent(tmp_path):
    tables = plant([0, 10], initial_stock=[0, 20], lead_time=[0, 2], backlog_cost=[None, 0.1])
    tables["bom"] = BILL.assign(quantity=0.5)
    orders = "item,period,quantity,order,priority\nB,1,20,SO-1,2\nA,2,10,SO-2,1\n"
    write_tables(tmp_path, tables, orders=orders)
    assert command("plan", tmp_path, "--out", tmp_path / "out", "--cores", 1).code == 3
    assert sheet(tmp_path / "out", "Late orders") == [["B", "1", "SO-1", "", 5, "after this plan"]]


def test_a_shortage_leads_from_the_component_to_the_order(tmp_path):
    orders = "item,period,quantity,order\nA,1,10,SO-1\n"
    write_tables(tmp_path, plant([10, 10], lead_time=[0, 1]), orders=orders)
    run = command("plan", tmp_path, "--out", tmp_path / "out", "--cores", 1)
    assert "lead time is too long (B > A). Late as a result: SO-1 (10 late, until 2)" in run.out
    [short] = facts(tmp_path / "out")["shortages"]
    assert (short["cause"], short["component"], short["path"]) == ("lead time", "B", ["B", "A"])
    assert sheet(tmp_path / "out", "Shortages") == [
        ["1", "A", 10, None, "B > A", "B", "its lead time is too long", "SO-1"]
    ]


@pytest.fixture(scope="module")
def second_week(tmp_path_factory):
    given = {"lead_time": [0, 1], "holding_cost": [9, 1]}
    first = steadyplan.plan(plant([0, 10, 7, 5, 0, 3, 4], **given))
    tables = plant([0, 10, 9, 0, 5, 3, 0, 9], **given) | {"released": first.table}
    folder = tmp_path_factory.mktemp("week")
    steadyplan.plan(tables, policy="f1").write(folder)
    return folder


def test_the_purchase_list_tells_each_change_and_keeps_cancelled_orders(second_week):
    assert sheet(second_week, "Purchases") == [
        ["1", "B", 20, "2", "unchanged", 20],
        ["2", "B", 18, "3", "raised", 14],
        ["4", "B", 10, "5", "moved from 3", 10],
        ["5", "B", 6, "6", "unchanged", 6],
        ["6", "B", 0, "7", "cancelled", 8],
        ["7", "B", 18, "8", "not yet released", None],
    ]


def test_changes_follow_their_parents_and_are_summed_up_by_level(second_week):
    planned = facts(second_week)
    follows = [(change["item"], change["follows"]) for change in planned["changes"]]
    assert sorted(follows) == [("A", [])] * 3 + [("B", ["A"])] * 3
    assert [level["na"] for level in planned["levels"]] == pytest.approx([16 / 7, 32 / 6])
    assert [row[:3] for row in sheet(second_week, "Levels")] == [[0, 1, 3], [1, 1, 3]]


def test_changed_lots_are_counted_in_all_by_level_and_in_the_first_periods(second_week):
    # A was 0, 10, 7, 5, 0, 3, 4 and is 0, 10, 9, 0, 5, 3, 0. B's lots are a period earlier.
    names = ["changed_lots", "compared_lots", "near_changed_lots", "near_compared_lots"]
    by_level, planned = [[4, 6, 1, 2], [4, 6, 2, 3]], facts(second_week)
    assert [planned[name] for name in names] == [8, 12, 3, 5]
    assert [[level[name] for name in names] for level in planned["levels"]] == by_level
    assert [row[-4:] for row in sheet(second_week, "Levels")] == by_level
    summary = dict(sheet(second_week, "Summary")[:-6])
    assert summary["Changed lots"] == "8 of 12 (67%), and 3 of 5 (60%) in the first 3 periods"
    assert summary["Level 1"].startswith("1 item: 4 of 6 (67%), and 2 of 3 (67%) in the first 3")
    assert "--policy steady" in summary["Suggestion"]
    reasons = [change["reason"] for change in planned["changes"]]
    assert reasons[0] == "follows A: without it, 4 short in period 3"
    assert [row[-1] for row in sheet(second_week, "Changes")] == reasons


def test_the_api_counts_changed_lots_by_level():
    first = steadyplan.plan(plant([10, 10, 10, 10]))
    assert (first.changed_lots, first.compared_lots) == (0, 0)
    tables = plant([10, 10, 10, 12], [1, 0, 0, 0]) | {"released": first.table}
    again = steadyplan.plan(tables, policy="f1")
    assert (again.changed_lots, again.compared_lots) == (3, 8)
    assert again.lots_by_level.values.tolist() == [[0, 1, 4, 0, 3], [1, 2, 4, 1, 3]]


def test_the_grids_show_level_and_dependent_demand(second_week):
    assert [row[:5] for row in sheet(second_week, "Demand")] == [
        ["A", 0, "Planned demand", 0, 10],
        ["B", 1, "Dependent demand", 0, 20],
    ]


def test_an_edited_release_names_the_components_that_it_lacks(tmp_path):
    write_tables(tmp_path, plant([10, 10]))
    assert command("plan", tmp_path, "--out", tmp_path / "out", "--cores", 1).code == 0
    path = tmp_path / "out/plan.csv"
    read_csv(path).assign(production=[14, 6, 20, 20]).to_csv(path, index=False)
    said = command("release", tmp_path / "out", tmp_path).err.splitlines()
    assert said[1:] == ["Notice: as written, component B is 8 short in period 1, for the lot of A"]


def test_options_can_be_released_and_their_page_has_levels_and_no_phantom(tmp_path):
    tables = frames({"A": [10, 10], "Kit": [0, 0], "B": [0, 0]}, phantom=["no", "yes", "no"])
    write_tables(tmp_path, tables, bom="parent,component,quantity\nA,Kit,1\nKit,B,2\n")
    options = ("options", tmp_path, "--out", tmp_path / "out", "--budgets", "5%", "--cores", 1)
    assert command(*options).code == 0
    assert command("release", tmp_path / "out/cheapest", tmp_path).code == 0
    assert command(*options).code == 0
    page = (tmp_path / "out/options.html").read_text(encoding="utf-8")
    assert "Level 2, 1 item: 0 of 2, and 0 of 2 in the first 3 periods; NF 0, NA 0, NS 0%" in page
    assert '"items": ["A", "B"]' in page


def test_the_summary_counts_no_phantom_among_the_items():
    tables = frames({"A": [10], "Kit": [0], "B": [0]}, phantom=["no", "yes", "no"])
    bill = pd.DataFrame({"parent": ["A", "Kit"], "component": ["Kit", "B"], "quantity": 1})
    assert "2 lots for 2 items" in str(steadyplan.plan(tables | {"bom": bill}))


def test_the_guide_shows_what_its_commands_print(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/bills-of-materials.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(sh|text|csv)\n(.*?)```", page, flags=re.DOTALL)
    assert [kind for kind, _ in blocks].count("text") == 3
    printed = []
    for kind, text in blocks:
        if kind == "csv":
            assert text == Path("bikes/bom.csv").read_text()
        elif kind == "text":
            assert set(text.splitlines()) <= set(printed), "\n".join(printed)
            printed = []
        for program, *words in map(shlex.split, text.splitlines() if kind == "sh" else ()):
            if program == "cd":
                monkeypatch.chdir(*words)
            elif program == "echo":
                Path(words[-1]).write_text(f"{Path(words[-1]).read_text()}{words[0]}\n")
            else:
                run = command(*words)
                assert "Notice:" not in run.err
                printed += run.out.splitlines()
