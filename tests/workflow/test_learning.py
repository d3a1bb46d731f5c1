"""A backtest in which two policies learn, and f1 does not."""

import pandas as pd
import pytest

from tests.planner_tools import command
from tests.projects import Project, built_once
from tests.workflow.test_backtest import write_tables

FORECAST = dict.fromkeys(range(1, 9), 100)
ACTUALS = {1: 40, 2: 60, 3: 45, 4: 55, 5: 50, 6: 48, 7: 52}
ARGUMENTS = ("tables", "--out", "past", "--start", 5, "--horizon", 2, "--policies")
ARGUMENTS += ("f1,anchored:learn=true:service=0.99,steady:learn=true",)


@pytest.fixture
def replayed(tmp_path_factory, tmp_path):
    def build(path):
        write_tables(path / "tables", FORECAST, ACTUALS)
        Project(path).steadyplan("backtest", *ARGUMENTS)

    return built_once(tmp_path_factory, "learned", build).copy_to(tmp_path / "learned")


def plans_solved(project, actuals):
    """Without the measures and the report, which take most of a run's time."""
    write_tables(project.path / "tables", FORECAST, ACTUALS | actuals)
    last_plans = (f"plans/{label}/cycle-003.csv" for label in ("f1", "anchored"))
    return Project(project.path / "past").plans_solved(*last_plans)


def test_it_learns_from_before_its_start_and_passes_its_audit(replayed):
    plans = pd.read_csv(replayed.path / "past/plans.csv").groupby("policy")
    assert plans[["forecast", "demand"]].mean().to_numpy().ravel() == pytest.approx(
        [100, 50, 100, 100, 100, 50], abs=2
    )
    assert set(pd.read_csv(replayed.path / "past/realised.csv")["forecast"]) == {100}
    assert (
        "After correction, using only what was known"
        in (replayed.path / "past/report.html").read_text()
    )
    assert "9 plans came out the same" in command("audit", replayed.path / "past", "--resolve").out


def test_no_plan_changes_with_the_actuals_of_its_own_or_a_later_period(replayed):
    before = replayed.contents("past/plans")
    plans_solved(replayed, {6: 90, 7: 5})  # cycle 2 opens in period 6
    after = replayed.contents("past/plans")
    changed = {name.partition(".")[0] for name in before if before[name] != after[name]}
    assert changed == {"f1/cycle-003", "anchored/cycle-003"}


def test_a_change_to_the_history_alone_solves_only_the_plans_that_learn(replayed):
    assert plans_solved(replayed, {2: 70}) == {f"anchored/cycle-00{n}" for n in (1, 2, 3)}
