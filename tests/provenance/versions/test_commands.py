"""`history`, `diff`, `restore` and `audit`, as users type them."""

import re
import shutil
from pathlib import Path

import pytest

from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.versions.restoring import restore
from steadyplan.provenance.versions.store import Store
from tests.projects import Project
from tests.provenance.versions.folders import loose_object, visible_files


def test_history_diff_and_restore(finished, twice, tmp_path):
    new, old = twice.steadyplan("history").stdout.splitlines()
    assert re.match(r"[0-9a-f]{10}  \d{4}-\d\d-\d\d \d\d:\d\d:\d\d  paper: f1 cost [\d,]+ NA", new)
    assert "seed 1 → 7" in new
    assert re.search(r"f2 [0-5]\.\d% more cost and [\d.]+% less NA \| the first version$", old)

    said = twice.steadyplan("diff", old[:7], "latest").stdout
    for words in (
        "scenarios.paper.cycles 3 → 2",
        "paper forecast.csv",
        "paper f1: cycles 1-2 moved",
    ):
        assert words in said
    assert "paper f2: cycles 1-3 removed\nTable 3\n  is gone" in said

    Project(tmp_path).steadyplan("restore", "latest~1", "--to", "copy", "--folder", twice.path)
    assert visible_files(tmp_path / "copy") == visible_files(finished.path)
    assert audit(tmp_path / "copy").faults == []


def test_audit_names_a_damaged_object(project):
    store = Store(project.path)
    blob = store.listing(store.find("latest"))[path := Path("results/table3.csv")]
    assert "versions.git is sound, with 1 version" in audit(project.path).confirmed[-1]
    loose_object(project.path, blob).write_bytes(b"")
    assert f"object {blob.decode()} ({path} of" in project.steadyplan("audit", expect=1).stdout


@pytest.mark.parametrize("arguments", [["history"], ["diff", "a", "b"], ["restore", "latest"]])
def test_a_folder_with_no_versions_is_bad_usage(tmp_path, arguments):
    assert "has no versions" in Project(tmp_path).steadyplan(*arguments, expect=2).stderr
    assert not any(tmp_path.iterdir())


def test_a_backtest_has_versions_of_its_own_folder(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables/items.csv").write_text("item,holding_cost,setup_cost\nA,1,80\n")
    for name in ("forecast", "actuals"):
        (tmp_path / f"tables/{name}.csv").write_text("item,period,demand\nA,1,40\nA,2,60\nA,3,50\n")
    options = ("--out", "past", "--policies", "f1", "--horizon", "2", "--cycles", "2")
    Project(tmp_path).steadyplan("backtest", "tables", *options)
    past = Project(tmp_path / "past")
    # One lot of 100, of which 60 are held for a period; then 50 more are planned.
    assert "backtest: f1 cost 140 NA" in past.steadyplan("history").stdout

    summary = (past.path / "summary.csv").read_bytes()
    (past.path / "summary.csv").write_text("edited")
    (past.path / "notes.txt").write_text("mine")
    shutil.rmtree(past.path / "plans")
    done = restore(past.path, "latest")
    assert (done.notices, audit(past.path).faults) == ([], [])
    assert (past.path / "summary.csv").read_bytes() == summary
    assert (past.path / "notes.txt").exists()
    saved = {path.parts[0] for path in Store(past.path).files(done.saved)}
    assert {"config.yaml", "summary.csv", "input"} <= saved
    assert not saved & {"notes.txt", "logs", ".snakemake"}

    (tmp_path / "tables/items.csv").write_text("item,holding_cost,setup_cost\nA,1,90\n")
    (notice,) = restore(past.path, done.version.id).notices
    assert "The next run reads its tables from '../tables', wh" in notice
