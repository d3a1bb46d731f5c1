"""A project as version 1 of every format wrote it. Later releases must open it whole.

The folders here are never edited or made again. version-1/ holds two runs (seeds 1 and 2) of a
generated scenario and of one on tables/, and a plan that was released into those tables. Beside it
are a study and a backtest.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import steadyplan
from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.audit.replay import solve_again
from tests.projects import Project


def copy_of(name, tmp_path):
    return Project(shutil.copytree(Path(__file__).with_name(name), tmp_path / "stored"))


@pytest.fixture
def stored(tmp_path):
    return copy_of("version-1", tmp_path)


def test_its_results_pass_the_audit_and_can_be_explained(stored):
    said = stored.steadyplan("audit", "--resolve").stdout
    assert all(words in said for words in ("paper: 6 plans obey", "2 plans came out the same"))
    ratio = pd.read_csv(stored.path / "results/table3.csv")["cost_ratio"][0]
    assert f"= {ratio:.6f}" in stored.steadyplan("explain", 2).stdout


def test_its_versions_are_listed_compared_and_restored(stored):
    newest, oldest = (line.split()[0] for line in stored.steadyplan("history").stdout.splitlines())
    assert "seed 1 → 2" in stored.steadyplan("diff", oldest, newest).stdout
    before = stored.contents()
    stored.steadyplan("restore", oldest)
    assert "seed: 1" in (stored.path / "config.yaml").read_text()
    stored.steadyplan("audit")
    stored.steadyplan("restore", newest)
    assert stored.contents() == before


def test_a_run_on_top_gives_the_same_table_3_and_loses_no_version(stored):
    before, history = stored.contents(), stored.steadyplan("history").stdout
    table3 = pd.read_csv(stored.path / "results/table3.csv")
    stored.snakemake()
    after = pd.read_csv(stored.path / "results/table3.csv")
    pd.testing.assert_frame_equal(after[table3.columns], table3, rtol=1e-5)
    stored.steadyplan("audit")
    assert stored.steadyplan("history").stdout.partition("\n")[2] == history
    assert "the code of" in stored.steadyplan("diff", "latest~1", "latest").stdout

    stored.steadyplan("restore", "latest~1")
    assert stored.contents() == before


def test_its_study_is_audited_and_kept_beside_a_new_run(tmp_path):
    study = copy_of("version-1-study", tmp_path)
    assert "study: 432 plans obey" in study.steadyplan("audit").stdout  # 2·2·4 + 2·2·2·52
    before = study.contents("results/study")
    study.set("scenarios", {"paper": {"cycles": 1, "policies": ["f1"]}})
    study.snakemake()
    study.steadyplan("restore", "latest", "--to", "again")
    assert study.contents("again/results/study") == before


def test_its_study_is_drawn_and_solved_again_to_the_same_plans(tmp_path, monkeypatch):
    outcomes = []

    def confirm_a_few(_name, replays, _verdict):
        # All 208 of F2's plans would take minutes by the reference models.
        outcomes.extend(solve_again(replay)[0] for replay in (*replays[:4], replays[-1]))

    monkeypatch.setattr("steadyplan.provenance.audit.study.confirm_plans", confirm_a_few)
    assert audit(copy_of("version-1-study", tmp_path).path, solve_again=True).faults == []
    assert outcomes == ["same"] * 15


def test_its_backtest_is_audited_and_resumed(tmp_path):
    backtest = copy_of("version-1-backtest", tmp_path)
    backtest.steadyplan("audit", "past", "--resolve")
    before = pd.read_csv(backtest.path / "past/summary.csv", dtype=str)
    arguments = ("--out", "past", "--policies", "f1,anchored", "--horizon", 3)
    backtest.steadyplan("backtest", "tables", *arguments)
    after = pd.read_csv(backtest.path / "past/summary.csv", dtype=str)
    pd.testing.assert_frame_equal(after.iloc[:, : len(before.columns)], before)
    assert len(backtest.steadyplan("history", "--folder", "past").stdout.splitlines()) == 2


def test_columns_that_it_did_not_read_are_no_fault_in_its_tables(tmp_path, monkeypatch):
    monkeypatch.setattr("steadyplan.provenance.audit.folder.confirm_plans", lambda *_: None)
    folder = copy_of("version-1-backtest", tmp_path).path
    capacity = folder / "tables/capacity.csv"
    pd.read_csv(capacity).assign(carry_over="yes").to_csv(capacity, index=False)
    assert audit(folder / "past", solve_again=True).faults == []


def test_a_backtest_from_before_write_offs_is_audited_by_its_own_rules(tmp_path):
    """2ffb684 wrote it. Its milk outlasts the shelf life, and it did not read `Unit` or `Order`."""
    verdict = audit(copy_of("version-1-shelf-life", tmp_path).path / "past", solve_again=True)
    assert verdict.faults == []
    assert any("the input tables are what" in each for each in verdict.confirmed)


def test_its_tables_and_its_release_hold_the_next_plan(stored):
    assert "Nothing was added" in stored.steadyplan("release", "plan", "tables").stdout
    plan = steadyplan.plan(stored.path / "tables")
    released = pd.read_csv(stored.path / "tables/released.csv")
    assert plan.table["production"].tolist() == released["production"].tolist()
    assert plan.measures["na"].tolist() == [0, 0]
