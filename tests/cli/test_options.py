"""`steadyplan options`, from tables to plans that can be released."""

import pandas as pd
import pytest

from tests.options_tools import run_options, small_plant
from tests.planner_tools import command, facts, production, write_tables


def table(out):
    return pd.read_csv(out / "options.csv")


def test_the_table_the_knee_and_a_release(tmp_path):
    tables, out = small_plant(tmp_path / "tables"), tmp_path / "out"
    run = run_options(tables, out, budgets="10%, 0.01,5%,0,2.5%,1%")
    assert run.code == 0
    assert table(out).to_dict("list") == {
        "budget": [0, 0, 0.01, 0.025, 0.05, 0.1],
        "cost": [1000, 1000, 1010, 1025, 1050, 1075],
        "change": [100, 100, 80, 50, 25, 0],
        "changes": [3, 3, 3, 2, 2, 0],
        "shortage": [0] * 6,
        "folder": ["cheapest", *(f"budget-{share}" for share in (0, 0.01, 0.025, 0.05, 0.1))],
    }
    assert [facts(out / name)["cost"] for name in table(out)["folder"]] == list(table(out)["cost"])
    assert "budget-0.025  (the knee)" in run.out
    assert "A budget of 2.5% avoids 50% of the cheapest plan's change, for 25.00 more." in run.out

    released = command("release", out / "budget-0.025", tables)
    assert (released.code, released.err) == (0, "")
    assert production(tables / "released.csv") == {"A": [100, 0, 0, 75, 0, 25]}


def test_with_nothing_released_there_are_still_plans_to_release(tmp_path):
    tables, out = small_plant(tmp_path / "tables", released=False), tmp_path / "out"
    run = command("options", tables, "--out", out, "--policy", "anchored:cover=0.1")
    assert "Nothing has been released yet, so there is no change to reduce" in run.out
    assert list(table(out)["budget"]) == [0, 0, 0.01, 0.02, 0.05, 0.1]
    assert not table(out)[["change", "changes"]].any(axis=None)
    assert command("release", out / "budget-0.05", tables).code == 0
    assert production(tables / "released.csv") == {"A": [50, 25, 25]}


def test_a_shortage_is_named_with_its_orders_and_exits_with_3(tmp_path):
    tables, out = small_plant(tmp_path / "tables", capacity=40), tmp_path / "out"
    write_tables(tables, {}, orders="item,period,quantity,order\nA,1,50,SO-7\n")
    run = run_options(tables, out, budgets="5%")
    assert (run.code, list(table(out)["shortage"])) == (3, [10, 10])
    for text in (run.out, (out / "options.html").read_text(encoding="utf-8")):
        assert "A is 10 short in period 1: resource Line is full" in text
        assert "SO-7" in text
        assert "all of the shortage: no plan has less" in text


def test_the_flags_of_plan_give_the_plan_of_plan(tmp_path):
    tables = small_plant(tmp_path / "tables")
    write_tables(tables, {}, orders="item,period,quantity\nA,1,20.5\nA,2,30\n")
    flags = ["--demand-fence", 1, "--consume", "0/1", "--whole-units", "--gap", 0]
    flags += ["--policy", "anchored:taper=1:min_change=0.05", "--budget-base", "total"]
    command("options", tables, "--out", tmp_path / "out", "--budgets", "1%", *flags)
    command("plan", tables, "--out", tmp_path / "plan", "--budget", "1%", *flags)
    option, plan = tmp_path / "out/budget-0.01", tmp_path / "plan"
    assert (option / "plan.csv").read_bytes() == (plan / "plan.csv").read_bytes()
    assert facts(option)["settings"] == facts(plan)["settings"]

    run_options(tables, tmp_path / "out", "--start", 2, "--horizon", 1, budgets="0")
    assert facts(tmp_path / "out/budget-0")["periods"] == ["2"]


@pytest.mark.parametrize(
    ("flag", "given", "said"),
    [
        ("--budgets", "", "--budgets: '' is not a share"),
        ("--budgets", "1%,-0.02", "'-0.02' is not a share"),
        ("--budgets", "1% 2%", "Put commas between them"),
        ("--budgets", "nan", "'nan' is not a share"),
        ("--policy", "f2", "For a plan by f2, use `steadyplan plan`"),
        ("--policy", "anchored:budget=0.1", "give it in --budgets"),
        ("--policy", "anchored:tapir=1", "Did you mean taper?"),
    ],
)
def test_a_wrong_flag_is_refused(tmp_path, flag, given, said):
    run = command("options", small_plant(tmp_path), "--out", tmp_path / "out", flag, given)
    assert (run.code, (tmp_path / "out").exists()) == (2, False)
    assert said in run.err


def test_a_budget_that_lacks_its_percent_sign_gets_a_notice(tmp_path):
    run = run_options(small_plant(tmp_path / "tables"), tmp_path / "out", budgets="2,150%")
    assert run.err.count("Notice") == 1
    assert "2 in --budgets means 200%" in run.err
