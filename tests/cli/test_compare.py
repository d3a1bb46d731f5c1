from pathlib import Path

import openpyxl
import pytest

from steadyplan.files.seals import sealed
from tests.planner_tools import command, facts, frames, write_tables

RUSH = "item,period,quantity,order,customer\nBolt,1,25,SO1,Acme\n"


def planned(folder, demand, *flags, texts=None, **given):
    tables = write_tables(folder.with_name(f"{folder.name}-tables"), frames(demand, **given))
    write_tables(tables, {}, **texts or {})
    run = command("plan", tables, "--out", folder, "--policy", "f1", "--time-limit", 20, *flags)
    assert run.code in (0, 3), run.err
    return folder


def lines(*arguments):
    run = command("compare", *arguments)
    assert run.code == 0, run.err
    return [" ".join(line.split()) for line in run.out.splitlines()]


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    """The line makes 20 in a period, so 5 of a rush order of 25 are a period late."""
    root, plant = tmp_path_factory.mktemp("plans"), {"capacity": 20, "production_cost": 2}
    base = planned(root / "base", {"Bolt": [10, 10]}, **plant)
    return base, planned(root / "rush", {"Bolt": [10, 10]}, texts={"orders": RUSH}, **plant)


def test_a_rush_order(plans):
    assert set(lines(*plans)) >= {
        "Cost 40.00 in A, 70.00 in B (+30.00)",
        "production 40.00 in A, 70.00 in B (+30.00)",
        "Changed lots 2 of 2 (100%)",
        "Period 1, Bolt: 10 in A, 20 in B (+10)",
        "Period 2, Line: 10 in A, 15 in B (+5); its limit is 20",
        "Period 1, Bolt: 0 in A, 5 in B (+5)",
        "Late orders 0 in A, 1 in B (+1)",
        "SO1 for Acme, Bolt, due in 1: not late in A; 5 late until 2 in B",
    }


def test_a_plan_does_not_differ_from_itself(plans):
    assert lines(plans[1], plans[1] / "plan.csv")[3:] == [
        "Cost 70.00 in both",
        "Changed lots 0 of 2",
        "Load no difference",
        "Shortage 5 in both",
        "Late orders 1 in both",
        "",
        "Cost by kind",
        "production 70.00 in both",
    ]


def test_the_workbook(plans, tmp_path):
    for _ in range(2):  # a comparison may be replaced
        lines(*plans, "--out", out := tmp_path / "both.xlsx")
    rows = {sheet.title: list(sheet.values)[3:] for sheet in openpyxl.load_workbook(out)}
    assert rows["Cost"][:2] == [("total", 40, 70, 30), ("production", 40, 70, 30)]
    assert rows["Changed lots"] == [("Bolt", "1", 10, 20, 10), ("Bolt", "2", 10, 15, 5)]
    assert rows["Load"][0] == ("Line", "1", 10, 20, 10, 20, 20)
    assert rows["Late orders"] == [("Bolt", "1", "SO1", "Acme", 0, 5, 5, None, "2")]


def test_other_files_are_not_replaced(plans):
    before = (book := plans[0] / "plan.xlsx").read_bytes()
    for out, fault in ((book, "is not a comparison"), (plans[0] / "plan.csv", "workbook's name")):
        run = command("compare", *plans, "--out", out)
        assert (run.code, fault in run.err, book.read_bytes()) == (2, True, before)


def test_a_folder_without_a_plan(plans, tmp_path):
    run = command("compare", plans[0], tmp_path)
    assert (run.code, f"{tmp_path}: has no plan.json" in run.err) == (2, True)


def test_other_items_periods_and_resources(plans, tmp_path):
    found = lines(plans[0], planned(tmp_path / "b", {"Bolt": [10, 7], "Nut": [3, 3]}, first=2))
    assert {"Changed lots 1 of 2 (50%)", "Period 2, Nut: 0 in A, 3 in B (+3)"} <= set(found)
    assert "compared only in period 2." in found[-3]
    assert found[-2:] == [
        "Only A has these resources, which count as 0 in the other: Line",
        "Only B has these items, which count as 0 in the other: Nut",
    ]


def test_a_lot_that_would_arrive_after_the_shorter_plan_is_no_change(tmp_path):
    a = planned(tmp_path / "a", {"Bolt": [0, 5, 5]}, "--horizon", 2, lead_time=1)
    assert "Changed lots 0 of 1" in lines(
        a, planned(tmp_path / "b", {"Bolt": [0, 5, 5]}, lead_time=1)
    )


def test_a_plan_of_the_first_release(plans):
    old = Path(__file__).parents[1] / "formats/version-1/plan"
    found = lines(old, plans[0])
    assert {"Cost 695.00 in A, 40.00 in B (-655.00)", "Load not compared"} <= set(found)
    assert any(line.startswith("A was written by an earlier release, so load") for line in found)
    assert "Changed lots 0 of 3" in lines(old, old)


def test_an_earlier_plan_gives_the_late_orders_of_its_shortages(plans, tmp_path):
    new = ("load", "late_orders", "write_offs", "covered_periods", "seal")
    old = {key: fact for key, fact in facts(plans[1]).items() if key not in new}
    (tmp_path / "plan.json").write_bytes(sealed(old))
    (tmp_path / "plan.csv").write_text("edited")
    found = lines(tmp_path, plans[1])
    assert "Late orders 1 in both" in found
    assert found[-1].endswith("A is compared as it was planned, without any edits")


def test_a_lot_on_another_route_has_changed(tmp_path):
    usage = "item,resource,route,unit_time\nBolt,L1,L1,1\nBolt,L2,L2,1\n"
    tables = (
        {"usage": usage, "capacity": f"resource,capacity\n{x},10\n{y},0\n"}
        for x, y in (("L1", "L2"), ("L2", "L1"))
    )
    a, b = (
        planned(tmp_path / n, {"Bolt": [10]}, texts=x) for n, x in zip("ab", tables, strict=True)
    )
    assert "Period 1, Bolt: 10 in both, on L1 in A and on L2 in B" in lines(a, b)


def test_a_workbook_is_said_to_be_compared_without_its_edits(plans):
    found = lines(plans[0] / "plan.xlsx", plans[1])
    assert found[-1] == "A is compared as it was planned, without any edits to its workbook"
