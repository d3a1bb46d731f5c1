"""The example package, really installed, under real Snakemake."""

import json
import subprocess
import sys

import pandas as pd

from tests.projects import CHECKOUT, Project
from tests.simulation.study.studies import CELL, SMALL_STUDY

STUDY = SMALL_STUDY | {"cycles": 4, "policies": ["f1", "near-first"]}


def test_it_gets_a_row_in_the_study_and_an_edit_rebuilds_only_its_plans(tmp_path, monkeypatch):
    target, example = tmp_path / "packages", CHECKOUT / "examples/near-first"
    uv = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable, "--quiet"]
    subprocess.run([*uv, "--link-mode", "copy", "--target", target, example], check=True)
    monkeypatch.setenv("PYTHONPATH", str(target))
    project = Project.new(tmp_path / "project", {"seed": 1, "study": STUDY}).cold()
    project.snakemake("study")

    folder = project.path / "results/study"
    changed = pd.read_csv(folder / "summary.csv").set_index("policy")["changed_lots"]
    assert changed["near-first"] <= changed["f1"]
    assert "near-first" in (folder / "report.html").read_text()
    versions = json.loads((folder / "manifest.json").read_text())["versions"]
    assert (versions["near-first"], len(versions["code: policy near-first"])) == ("1.0", 64)
    project.steadyplan("audit", "--resolve")

    with (target / "near_first.py").open("a") as source:
        source.write("# An edit.\n")
    plans = {job for job in project.jobs_run("results/study/summary.csv") if "/plans/" in job}
    assert plans == {f"study/plans/{CELL}/near-first/00{number}" for number in (1, 2)}
