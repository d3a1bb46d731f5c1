import shutil

import pandas as pd
import pytest
import yaml

from tests import planner_tools
from tests.projects import Project, built_once
from tests.shared_data import DATA, needs_shared_data

ARGUMENTS = ("tables", "--out", "past", "--policies", "f1,anchored", "--horizon", "3")
FORECAST = {1: 40, 2: 60, 3: 50, 4: 30, 5: 70, 6: 50}
ACTUALS = {1: 45, 2: 200, 3: 20, 4: 30}


def write_tables(folder, forecast=FORECAST, actuals=ACTUALS):
    folder.mkdir(parents=True, exist_ok=True)
    for name, demand in (("forecast", forecast), ("actuals", actuals)):
        rows = "".join(f"=A,{period},{units}\n" for period, units in demand.items())
        (folder / f"{name}.csv").write_text(f"item,period,demand\n{rows}")
    (folder / "items.csv").write_text("item,holding_cost,setup_cost,production_cost\n=A,1,80,2\n")
    (folder / "capacity.csv").write_text("resource,capacity\nline,100\n")
    (folder / "usage.csv").write_text("item,resource,unit_time\n=A,line,1\n")


def kept_files(project):
    files = project.contents(".").items()
    return {
        name: data for name, data in files if not name.startswith(("past/logs", "past/.snakem"))
    }


@pytest.fixture
def replayed(tmp_path_factory, tmp_path):
    def build(path):
        write_tables(path / "tables")
        done = Project(path).steadyplan("backtest", *ARGUMENTS)
        (path / "said.txt").write_text(done.stdout + done.stderr)

    return built_once(tmp_path_factory, "replayed", build).copy_to(tmp_path / "replayed")


def test_a_backtest_goes_on_past_a_short_cycle_and_passes_its_audit(replayed):
    cycles = pd.read_csv(replayed.path / "past/cycles.csv").query("policy == 'f1'")
    assert cycles["cycle"].tolist() == [1, 2, 3, 4]
    assert cycles["shortage"].iloc[2] > 0  # 200 were ordered in period 2, and 100 can be made
    said = (replayed.path / "said.txt").read_text()
    assert all(words in said for words in ("fill rate", "steps done", "past/report.html"))
    assert "8 plans came out the same" in replayed.steadyplan("audit", "past", "--resolve").stdout


def test_no_plan_changes_when_later_actuals_and_forecasts_do(replayed):
    before = replayed.contents("past/plans")
    # Cycle 2 plans periods 2 to 4, before it knows what period 2 brings.
    write_tables(replayed.path / "tables", {**FORECAST, 5: 10}, {**ACTUALS, 2: 5, 4: 90})
    first_solved = (replayed.path / "past/plans/f1/cycle-001.csv").stat().st_mtime_ns
    replayed.steadyplan("backtest", *ARGUMENTS)

    after = replayed.contents("past/plans")
    changed = {name.partition("cycle-")[2][:3] for name in before if before[name] != after[name]}
    assert changed == {"003", "004"}
    assert (replayed.path / "past/plans/f1/cycle-001.csv").stat().st_mtime_ns == first_solved


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--policies", "f1,ancored"), "Did you mean anchored?"),
        (("--start", "99"), "99"),
        (("--out", "tables"), "holds the tables themselves"),
        (("--out", "."), "config.yaml would be overwritten"),
    ],
)
def test_bad_arguments_leave_everything_as_it_was(replayed, arguments, words):
    replayed.write_config({"seed": 1})
    before = kept_files(replayed)
    assert words in replayed.steadyplan("backtest", *ARGUMENTS, *arguments, expect=2).stderr
    assert kept_files(replayed) == before


@needs_shared_data
def test_the_intel_export_replays_as_it_is_and_balances_against_its_orders(tmp_path):
    Project(tmp_path).steadyplan(
        *("backtest", DATA / "intel", "--start", 85, "--cycles", 2, "--out", "intel"),
        *("--policies", "f1,anchored", "--time-limit", 2),
    )
    export = pd.read_csv(DATA / "intel/msom.2020.0933.csv")
    orders = export[export["Week"].between(85, 86)].groupby("SKU")["Customer Orders"].sum()
    for _, realised in pd.read_csv(tmp_path / "intel/realised.csv").groupby("policy"):
        by_item = realised.groupby("item")
        delivered = by_item["arrivals"].sum() - by_item["inventory"].last()
        expected = orders.reindex(delivered.index, fill_value=0)
        assert delivered.tolist() == pytest.approx(expected.tolist(), abs=1e-4)
        assert realised["actual"].sum() == orders.sum()


def test_the_audit_names_a_source_that_has_changed_and_does_without_one_that_has_gone(replayed):
    write_tables(replayed.path / "tables", actuals={**ACTUALS, 1: 46})
    assert "changed or missing (actuals.csv)" in replayed.steadyplan("audit", "past").stdout
    shutil.rmtree(replayed.path / "tables")
    assert "8 plans came out the same" in replayed.steadyplan("audit", "past", "--resolve").stdout


def test_a_backtest_obeys_every_rule_and_passes_its_audit(tmp_path):
    tables = {
        "items": "item,holding_cost,setup_cost,yield,shelf_life,max_stock,lead_time,initial_stock\n"
        "A,1,80,0.9,3,60,1,45\n",
        "forecast": "item,2027-W01,2027-W02,2027-W03,2027-W04,2027-W05\nA,40,30,50,30,70\n",
        "actuals": "item,2027-W01,2027-W02,2027-W03\nA,42,25,50\n",
        "capacity": "resource,capacity\nline,100\n",
        "usage": "item,resource,unit_time\nA,line,1\n",
        "orders": "item,period,quantity\nA,2027-W02,500\n",
        "firm": "item,period,production\nA,2027-W01,50\n",
        "targets": "item,period,safety_stock\nA,2027-W03,10\n",
        "days_off": "date\n2027-01-11\n" + "".join(f"2027-01-{day}\n" for day in range(18, 23)),
    }
    planner_tools.write_tables(tmp_path / "tables", {}, **tables)
    project, arguments = Project(tmp_path), (*ARGUMENTS, "--policies", "anchored", "--whole-units")
    done = project.steadyplan("backtest", *arguments)
    assert "open orders are left out" in done.stdout + done.stderr
    realised = pd.read_csv(tmp_path / "past/realised.csv")
    # Week 3 is closed, so week 2's lot also serves week 4: (110 − 3 − 45) / 0.9, rounded up.
    assert realised["production"].tolist() == [50, 69, 0]
    assert realised["arrivals"].tolist() == [0, 45, 62.1]
    assert pd.read_csv(tmp_path / "past/load.csv")["capacity"].tolist() == [100, 80, 0]
    assert "atp" not in pd.read_csv(tmp_path / "past/plans.csv")
    assert "solved again, 3 plans" in project.steadyplan("audit", "past", "--resolve").stdout


def test_saved_settings_apply_and_an_edit_that_affects_no_plan_solves_none(replayed):
    plans = sorted((replayed.path / "past/plans").glob("*/*.csv"))
    solved = [path.stat().st_mtime_ns for path in plans]
    saved = "plan: {policy: mrp, horizon: 3, demand_fence: 1, cores: 1}"
    (replayed.path / "tables/tables.yaml").write_text(saved)
    done = replayed.steadyplan("backtest", *ARGUMENTS[:5])
    assert "demand_fence is not used" in done.stderr
    assert [path.stat().st_mtime_ns for path in plans] == solved
    assert planner_tools.command("audit", replayed.path / "past").code == 0


@pytest.mark.parametrize(
    ("name", "policy"),
    [("backtest", "mrp"), ("backtest", "f2"), ("advise", "frozen:periods=1")],
)
def test_the_saved_policy_joins_the_default_list_once(tmp_path, monkeypatch, name, policy):
    write_tables(tmp_path / "tables")
    (tmp_path / "tables/tables.yaml").write_text(f"plan: {{policy: {policy}, whole_units: true}}")
    monkeypatch.setattr("subprocess.call", lambda *_, **__: 1)  # the config is enough
    planner_tools.command(name, tmp_path / "tables", "--out", tmp_path / "past")
    scenario = yaml.safe_load((tmp_path / "past/config.yaml").read_text())["scenarios"]["backtest"]
    assert (scenario["whole_units"], scenario["policies"].count(policy)) == (True, 1)
    assert {"f1", "anchored"} < set(scenario["policies"])
