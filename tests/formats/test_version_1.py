"""A project as version 1 of every format wrote it. Later releases must open it whole.

version-1/ is never edited or made again. It holds two runs (seeds 1 and 2) of a generated scenario
and of one on tables/, and a plan that was released into those tables.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import steadyplan
from tests.projects import Project


@pytest.fixture
def stored(tmp_path):
    return Project(shutil.copytree(Path(__file__).with_name("version-1"), tmp_path / "stored"))


def test_its_results_pass_the_audit_and_can_be_explained(stored):
    assert "paper: 6 plans obey" in stored.steadyplan("audit").stdout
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


def test_its_config_runs_to_the_same_table_3(stored):
    before = pd.read_csv(stored.path / "results/table3.csv")
    stored.snakemake("--forceall", "results/table3.csv")
    after = pd.read_csv(stored.path / "results/table3.csv")
    pd.testing.assert_frame_equal(after[before.columns], before, rtol=1e-5)


def test_its_tables_and_its_release_hold_the_next_plan(stored):
    assert "Nothing was added" in stored.steadyplan("release", "plan", "tables").stdout
    plan = steadyplan.plan(stored.path / "tables")
    released = pd.read_csv(stored.path / "tables/released.csv")
    assert plan.table["production"].tolist() == released["production"].tolist()
    assert plan.measures["na"].tolist() == [0, 0]
