"""`steadyplan plan`, from files to files."""

import io
import subprocess
import sys

import pandas as pd
import pytest

from steadyplan.cli import main
from tests.planner_tools import command, contents, facts, frames, production, write_tables


@pytest.fixture
def plan(tmp_path):
    def run(tables, *flags, **texts):
        folder = write_tables(tmp_path / "tables", tables, **texts)
        run = command("plan", folder, "--out", tmp_path / "out", "--cores", 1, *flags)
        if run.code in (0, 3):
            run.lots, run.facts = production(tmp_path / "out/plan.csv"), facts(tmp_path / "out")
        return run

    return run


def test_results_go_to_standard_output_and_notices_to_standard_error(plan, tmp_path):
    run = plan(frames({"A": [100] * 4}, production_cost=1, setup_cost=101))
    assert run.code == 0
    assert run.out.splitlines() == [
        "Plan for periods 1 to 4",
        "  Changes      no release to compare with",
        "  Policy       anchored, 2 lots for 1 item (default policy)",
        "  Cost         802.00 (production 400.00, setup 202.00, holding 200.00)",
        "  Extra cost   none: this is as cheap as the cheapest plan",
        "  Nervousness  not measured: no released plan covers these periods",
        "  Status       optimal, gap 0%",
        "  Shortage     none",
        "  Actions      1 to order",
        "",
        f"Wrote plan.csv, plan.json, plan.xlsx and actions.csv to {tmp_path / 'out'}",
    ]
    assert run.err.startswith("Calendar: 4 periods (numbered): 1 to 4\n")
    assert sorted(contents(tmp_path / "out")) == [
        "actions.csv",
        "plan.csv",
        "plan.json",
        "plan.xlsx",
    ]
    expected = {"policy": "anchored", "status": "optimal", "cost": 802, "bound": 802, "na": None}
    assert expected.items() <= run.facts.items()


def test_a_shortage_is_planned_named_and_exits_3(plan):
    run = plan(frames({"A": [50, 200]}, capacity=100, setup_cost=10))
    assert (run.code, run.lots, run.facts["shortage"]) == (3, {"A": [100, 100]}, 50)
    assert "A is 50 short in period 2: resource Line is full" in run.out
    assert "Unavoidable  all of the shortage: no plan has less" in run.out
    assert (run.facts["shortage_bound"], run.facts["gaps"]) == (50, {"lateness": 0, "cost": 0})
    assert run.facts["shortages"] == [
        {"item": "A", "period": "2", "quantity": 50, "cause": "resource", "resource": "Line"}
    ]


def test_a_receipt_that_keeps_safety_stock_needs_no_lot(plan):
    tables = frames({"A": [5]}, initial_stock=12, safety_stock=10)
    assert plan(tables, receipts="item,period,quantity\nA,1,3\n").lots == {"A": [0]}


def test_an_overdue_receipt_counts_once(plan):
    run = plan(frames({"A": [10, 10]}, first=5), receipts="item,period,quantity\nA,3,10\n")
    assert run.lots == {"A": [0, 10]}
    assert "overdue" in run.err


def test_names_that_look_alike_or_like_formulas_keep_their_own_plans(plan):
    names = ["A-1", "A_1", "A 1", "007", "NA", "1E5", "[red]é", "=1+1"]
    demand = {name: [units, 0] for units, name in enumerate(names, start=1)}
    run = plan(frames(demand))
    assert run.facts["production"] == demand
    demand["'=1+1"] = demand.pop("=1+1")
    assert run.lots == demand


def test_a_name_that_the_console_cannot_spell_is_no_crash(tmp_path, monkeypatch):
    write_tables(tmp_path, frames({"Łódź": [5]}, lead_time=1))
    monkeypatch.setattr(sys, "argv", ["steadyplan", "plan", str(tmp_path), "--out", str(tmp_path)])
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(screen := io.BytesIO(), "cp1252"))
    with pytest.raises(SystemExit, match="3"):
        main()
    assert "\\u0141ód\\u017a is 5 short" in screen.getvalue().decode("cp1252")


def test_binary_noise_makes_no_extra_lot_and_reaches_no_file(plan, tmp_path):
    noisy = f"item,period,demand\nA,1,{0.1 + 0.2:.17f}\nA,2,0\n"
    assert plan(frames({"A": [0]}, lot_multiple=0.1), forecast=noisy).lots == {"A": [0.3, 0]}
    for name in ("plan.csv", "plan.json"):
        text = (tmp_path / "out" / name).read_text()
        assert not any(noise in text for noise in ("0.30000", "0.29999", "-0.0", ",-0"))


@pytest.mark.parametrize(
    ("policy", "lots", "na"),
    [("anchored", [100, 100], 400 / 6), ("anchored:anchor=all", [200, 0], 200 / 6)],
)
def test_anchors_come_from_the_released_table(plan, policy, lots, na):
    plans = [[0, 0, 0, 200, 0], [0, 0, 200, 0], [0, 100, 100]]
    released = "cycle,item,period,production\n" + "".join(
        f"{cycle},A,{period},{lot}\n"
        for cycle, lots in enumerate(plans, start=1)
        for period, lot in enumerate(lots, start=cycle)
    )
    tables = frames({"A": [100, 100]}, first=4, production_cost=10, setup_cost=10)
    run = plan(tables, "--policy", policy, "--budget-base", "total", released=released)
    assert (run.lots, run.facts["cycle"]) == ({"A": lots}, 4)
    assert run.facts["na"] == pytest.approx(na)


@pytest.mark.parametrize(
    ("flags", "limit"),
    [
        ((), 2250 + 12.5),
        (("--budget", "0.2"), 2250 + 50),
        (("--budget", "20%"), 2250 + 50),
        (("--budget-base", "total"), 2250 + 112.5),
        (("--budget", "0.2", "--policy", "f2:budget=0"), 2250),
    ],
)
def test_the_budget_flags(plan, flags, limit):
    run = plan(frames({"A": [100, 100]}, production_cost=10, setup_cost=150), *flags)
    assert run.facts["cost_limit"] == limit


def test_a_budget_that_was_probably_meant_as_a_percentage_is_pointed_out(plan):
    assert "--budget 5 means 500%" in plan(frames({"A": [1]}), "--budget", 5).err


def test_start_and_horizon(plan):
    run = plan(frames({"A": [1, 2, 3, 4]}), "--start", 2, "--horizon", 2)
    assert (run.lots, run.facts["periods"]) == ({"A": [2, 3]}, ["2", "3"])


@pytest.mark.parametrize(
    "policy", ["f1", "f2", "lot-for-lot", "frozen", "fenced", "buffered", "change-cost"]
)
def test_every_policy_is_priced_against_the_cheapest_plan(plan, policy):
    run = plan(frames({"A": [100] * 4}, production_cost=1, setup_cost=101), "--policy", policy)
    assert (run.code, run.facts["policy"], run.facts["f1_cost"]) == (0, policy, 802)
    assert run.facts["stability_cost"] == pytest.approx(run.facts["cost"] - 802)


def test_the_order_of_rows_and_columns_and_the_folder_change_no_byte(tmp_path):
    # Equal items on one line: only the tie-break says which is made early.
    tables = frames({name: [0, 0, 60] for name in "ABC"}, capacity=100, setup_cost=100)
    turned = {name: frame.iloc[::-1, ::-1] for name, frame in tables.items()}
    for name, each in (("one", tables), ("other é", turned)):
        folder = write_tables(tmp_path / name, each)
        assert command("plan", folder, "--out", folder / "out").code == 0
    assert contents(tmp_path / "one/out") == contents(tmp_path / "other é/out")


def test_one_workbook_gives_the_plan_of_a_folder(plan, tmp_path):
    tables = frames({"A": [30, 30, 30]}, lot_multiple=25, setup_cost=10)
    with pd.ExcelWriter(tmp_path / "plant.xlsx") as book:
        for name, frame in tables.items():
            frame.to_excel(book, sheet_name=name, index=False)
    assert command("plan", tmp_path / "plant.xlsx", "--out", tmp_path / "excel").code == 0
    assert plan(tables).lots == production(tmp_path / "excel/plan.csv") == {"A": [50, 25, 25]}


@pytest.mark.parametrize(
    ("flag", "value", "named"),
    [
        ("--policy", "anchord", "Did you mean anchored?"),
        ("--policy", "frozen:period=2", "Did you mean periods?"),
        ("--policy", "f1,f2", "f1,f2"),
        ("--budget", "-0.1", "such as 0.05 or 5%"),
        ("--budget", "nan", "--budget"),
        ("--budget-base", "gross", "avoidable"),
        ("--start", "9", "no forecast from period 9"),
        ("--start", "soon", "soon"),
        ("--horizon", "0", "--horizon"),
        ("--horizon", "261", "260"),
        ("--time-limit", "-1", "--time-limit"),
        ("--time-limit", "1m", "number of seconds"),
        ("--gap", "5", "below 1"),
        ("--cores", "0", "--cores"),
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(plan, tmp_path, flag, value, named):
    run = plan(frames({"A": [1, 2]}), flag, value)
    assert (run.code, run.out) == (2, "")
    assert named in run.err
    assert not (tmp_path / "out").exists()


def test_a_bad_table_is_named_and_leaves_the_earlier_plan(plan, tmp_path):
    plan(frames({"A": [1, 2]}))
    before = contents(tmp_path / "out")
    run = plan(frames({"A": [1, -2]}))
    assert (run.code, contents(tmp_path / "out")) == (2, before)
    assert "forecast.csv, row 3" in run.err


@pytest.mark.parametrize("name", ["init", "plan", "release"])
def test_help_has_an_example(name):
    assert f"Example: steadyplan {name} " in command(name, "--help").out


def test_help_and_solve_jobs_load_nothing_heavy():
    code = (
        "import sys, steadyplan.cli; assert 'numpy' not in sys.modules; "
        "import steadyplan.plant.plan_files; "
        "assert not {'pandas', 'pandera', 'xlsxwriter'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_small_period_after_a_very_large_one_passes_the_check_of_the_stock(tmp_path):
    plant = frames({"A": [1e11, 1000]}, holding_cost=1e-6, **{"yield": 0.97})
    run = command("plan", write_tables(tmp_path / "tables", plant), "--out", tmp_path / "out")
    assert run.code == 0, run.err
    made = production(tmp_path / "out" / "plan.csv")["A"]
    assert made == pytest.approx([1e11 / 0.97, 1000 / 0.97], abs=1e-3)
