import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from steadyplan.errors import InputError
from steadyplan.files.seals import digest, file_digest, read_sealed, sealed
from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.audit.recompute import plans_obey, recompute
from steadyplan.provenance.audit.resolve import confirm_plans, confirm_tables
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.provenance.manifest import Manifest
from tests.projects import change_one_number

NUMBERS = [
    ("paper/input/forecast.csv", "demand"),
    ("paper/input/costs.csv", "setup_cost"),
    ("paper/plans/f2/cycle-002.csv", "production"),
    ("paper/plans/f1/cycle-003.csv", "inventory"),
    ("paper/metrics.csv", "mei"),
    ("paper/summary.csv", "na"),
    ("paper/metrics.csv", "changed_lots"),
    ("paper/summary.csv", "changed_share"),
    ("paper/levels.csv", "near_changed_share"),
    ("table3.csv", "cost_ratio"),
    ("table3_as_published.csv", "first_I2"),
]


def bless(results):
    """Rewrite every digest to fit the files, so that only recomputing can find the change."""
    for plan in results.glob("paper/plans/*/*.csv"):
        facts = read_sealed(plan.with_suffix(".json"), 1)
        facts["csv_sha256"] = digest(plan.read_bytes())
        plan.with_suffix(".json").write_bytes(sealed(facts))
    manifest = Manifest.read(results / "manifest.json")
    artifacts = {
        name: {**artifact, "sha256": file_digest(results / name)}
        for name, artifact in manifest.artifacts.items()
    }
    (results / "manifest.json").write_bytes(replace(manifest, artifacts=artifacts).to_bytes())


def test_a_finished_run_passes_and_solves_again_the_same(finished):
    said = finished.steadyplan("audit", "--resolve").stdout
    assert "6 plans came out the same" in said
    assert said.endswith("The audit passed.\n")


def test_the_manifest_lists_every_result_with_its_digest_and_inputs(finished):
    manifest = json.loads((finished.path / "results/manifest.json").read_text())
    files = {name: data for name, data in finished.contents().items() if ".records/" not in name}
    del files["manifest.json"]
    listed = {name: artifact["sha256"] for name, artifact in manifest["artifacts"].items()}
    assert listed == {name: digest(content) for name, content in files.items()}
    plan = manifest["artifacts"]["paper/plans/f2/cycle-002.csv"]
    assert plan["inputs"] == ["paper/.settings/plan/policy=f2.json", "paper/windows/cycle-002.json"]
    assert (manifest["format"], manifest["seed"]) == (1, 1)
    assert {"steadyplan", "highspy", "code: plan"} <= set(manifest["versions"])


@pytest.mark.parametrize(("name", "column"), NUMBERS)
def test_one_changed_number_names_its_file(project, name, column):
    change_one_number(project.path / "results" / name, row=1, column=column)
    (fault,) = audit(project.path).faults
    assert name in fault


@pytest.mark.parametrize(("name", "column"), NUMBERS[2:])
def test_recomputing_finds_a_change_that_the_digests_hide(project, name, column):
    change_one_number(project.path / "results" / name, row=1, column=column)
    bless(project.path / "results")
    assert name in audit(project.path).faults[0]


@pytest.mark.parametrize(("name", "column"), [("figure1", "nf"), ("figure1_as_published", "all")])
def test_each_figures_point_at_lambda_max_is_recomputed(project, name, column):
    path = project.path / f"results/{name}.csv"
    change_one_number(path, pd.read_csv(path)["is_lambda_max"].idxmax() + 1, column)
    bless(project.path / "results")
    (fault,) = audit(project.path).faults
    assert f"{name}.csv: its point at λ_max" in fault


def test_only_solving_again_finds_a_wrong_lambda(project):
    results = project.path / "results"
    path = results / "paper/plans/f2/cycle-001.json"
    facts = read_sealed(path, 1)
    path.write_bytes(sealed({**facts, "lambda": facts["lambda"] + 1}))
    change_one_number(results / "paper/cycles.csv", row=4, column="lambda")
    bless(results)
    assert audit(project.path).faults == []
    (fault,) = audit(project.path, solve_again=True).faults
    assert "f2/cycle-001.csv: lambda is" in fault


def test_an_edited_manifest_a_missing_file_and_a_stray_plan_are_named(project):
    results = project.path / "results"
    (results / "figure1.png").unlink()
    (results / "paper/plans/f1/cycle-004.csv").write_text("")
    missing, stray = audit(project.path).faults
    assert "figure1.png: is missing" in missing
    assert "cycle-004.csv: is not in the manifest" in stray

    manifest = results / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"seed": 1', '"seed": 2'))
    assert "manifest.json: was edited" in audit(project.path).faults[0]


def test_a_folder_with_no_results_is_bad_usage(tmp_path):
    with pytest.raises(InputError, match="holds no results"):
        audit(tmp_path)


def test_a_folder_with_only_versions_is_told_to_restore_one(project):
    shutil.rmtree(project.path / "results")
    with pytest.raises(InputError, match="steadyplan restore latest"):
        audit(project.path)


def test_a_failed_audit_names_the_software_that_has_changed(project):
    manifest = Manifest.read(path := project.path / "results/manifest.json")
    versions = {**manifest.versions, "highspy": "0.1"}
    path.write_bytes(replace(manifest, versions=versions).to_bytes())
    change_one_number(project.path / "results/table3.csv", row=1, column="cost_ratio")
    said = project.steadyplan("audit", "--resolve", expect=1).stdout
    (line,) = (line for line in said.splitlines() if line.startswith("software"))
    assert line.startswith("software, in the run → here: highspy 0.1 → ")


def test_a_config_that_has_moved_on_is_noted(project):
    project.set("seed", 5)
    verdict = audit(project.path)
    assert verdict.faults == []
    assert "made with a different seed" in verdict.notices[0]


def test_what_the_first_release_passed_over_does_not_fail_its_results(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "formats/version-1-backtest", tmp_path / "old")
    tables, verdict = tmp_path / "old/tables", Verdict()
    items = pd.read_csv(tables / "items.csv", dtype=str)
    items.assign(shelf_life=9).to_csv(tables / "items.csv", index=False)
    (tables / "firm.csv").write_text("item,period,production\n007,2026-W53,5\n")
    (tables / "orders.csv").write_text("item,period,quantity\n007,2026-W53,5\n")
    confirm_tables(FinishedRun(tmp_path / "old/past/manifest.json"), "backtest", verdict)
    assert (verdict.faults, len(verdict.confirmed)) == ([], 1)


def test_a_single_plan_is_counted_in_the_singular(finished):
    run, verdict = FinishedRun(finished.path / "results/manifest.json"), Verdict()
    confirm_plans("paper", recompute(run, "paper", Verdict())[:1], verdict)
    assert verdict.confirmed == ["paper: solved again, 1 plan came out the same"]
    assert plans_obey(1) == "1 plan obeys its constraints and budget"
