"""`steadyplan options`, from tables to plans that can be released."""

import pandas as pd
import pytest

import steadyplan
from tests.options_tools import CHARGES, run_options, small_plant, three_lines
from tests.planner_tools import command, facts, frames, production, write_tables


def table(out):
    return pd.read_csv(out / "options.csv")


def test_the_table_of_budgets_and_a_release(tmp_path):
    tables, out = small_plant(tmp_path / "tables"), tmp_path / "out"
    run = run_options(tables, out, budgets="10%, 0.01,5%,0,2.5%,1%")
    assert run.code == 0
    assert table(out).dropna(axis=1, how="all").to_dict("list") == {
        "budget": [0, 0, 0.01, 0.025, 0.05, 0.1],
        "cost": [1000, 1000, 1010, 1025, 1050, 1075],
        "change": [100, 100, 80, 50, 25, 0],
        "changes": [3, 3, 3, 2, 2, 0],
        "shortage": [0] * 6,
        "folder": ["cheapest", *(f"budget-{share}" for share in (0, 0.01, 0.025, 0.05, 0.1))],
        "extra_cost": [0, 0, 10, 25, 50, 75],
        "changed_lots": [3, 3, 3, 2, 2, 0],
        "compared_lots": [3, 3, 3, 2, 2, 1],
        "near_changed_lots": [3, 3, 3, 2, 2, 0],
        "near_compared_lots": [3, 3, 3, 2, 2, 1],
    }
    assert [facts(out / name)["cost"] for name in table(out)["folder"]] == list(table(out)["cost"])
    assert "5% changes 2 of 2 lots, where the cheapest plan changes 3 of 3. It costs 50" in run.out

    released = command("release", out / "budget-0.025", tables)
    assert (released.code, released.err) == (0, "")
    assert production(tables / "released.csv") == {"A": [100, 0, 0, 75, 0, 25]}


def saving(folder, policy):
    (folder / "tables.yaml").write_text(f"plan: {{policy: {policy}, cores: 1}}")
    return folder


def test_charges_are_compared_with_a_charge_of_0_and_can_be_released(tmp_path):
    tables, out = saving(write_tables(tmp_path / "t", three_lines()), "steady"), tmp_path / "out"
    run_options(tables, out, budgets="1%")
    assert facts(out / "budget-0.01")["policy"] == "anchored"

    run = command("options", tables, "--out", out, "--charges", "10,1000,0.3")
    rows = table(out)
    assert list(rows["changed_lots"]) == [6, 6, 4, 2, 0]
    assert list(rows["change"]) == [600, 600, 400, 200, 0]
    assert list(rows["charge"].fillna(-1)) == [-1, 0, 0.3, 10, 1000]
    assert list(rows["extra_cost"].fillna(-1)) == [-1, 0, 10, 510, 20510]
    assert {path.name for path in out.iterdir() if path.is_dir()} == set(rows["folder"])
    assert "charge-10  (the knee)" in run.out
    assert facts(out / "charge-10")["settings"]["charge"] == 10

    assert command("release", out / "charge-10", tables).code == 0
    released = {item: lots[2:] for item, lots in production(tables / "released.csv").items()}
    assert released == {"A": [200, 0], "B": [200, 0], "C": [100, 100]}


def test_the_saved_charge_joins_the_usual_ones_and_later_stock_is_no_extra_cost(tmp_path):
    # The cheapest plan makes 200. steady makes more than that, for the demand that follows.
    plant = frames({"A": [100, 100]}, setup_cost=800, production_cost=10)
    found = steadyplan.options(saving(write_tables(tmp_path, plant), "steady:charge=7"))
    cheapest, *rows = found.table.itertuples()
    assert [row.charge for row in rows] == [0, 0.1, 0.5, 2, 7, 10]
    assert all(row.cost > cheapest.cost + 1000 and row.extra_cost == 0 for row in rows)


def test_the_headline_is_about_the_charge_that_plan_would_use():
    found = steadyplan.options(three_lines(), options={"plan": {"policy": "steady:charge=1000"}})
    assert "A charge of 1000 changes 0 of 3 lots, where a charge of 0 changes 6 of 6" in str(found)


def test_the_api_gives_the_table_and_the_plans_and_writes_them(tmp_path):
    found = steadyplan.options(three_lines(), charges=map(float, CHARGES.split(",")))
    assert list(found.plans["charge-0.3"].schedule[lambda lots: lots["2"] == 0].index) == ["A"]
    found.write(tmp_path)
    pd.testing.assert_frame_equal(found.table, table(tmp_path), check_dtype=False)


@pytest.mark.parametrize(
    ("policy", "flags", "said"),
    [
        ("mrp", (), "plan: policy mrp: options can be made only with steady or anchored"),
        ("steady", ("--budgets", "1%", "--charges", "1"), "not both"),
        ("anchored", ("--policy", "steady", "--budgets", "1%"), "Give --charges, not --budgets"),
    ],
)
def test_a_list_that_does_not_suit_the_policy_is_refused(tmp_path, policy, flags, said):
    run = command("options", saving(small_plant(tmp_path), policy), "--out", tmp_path / "o", *flags)
    assert (run.code, said in run.err) == (2, True)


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
        ("--charges", "1,5%", "--charges: '5%' is not a number of setup costs"),
        ("--policy", "steady:charge=1", "give it in --charges"),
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
