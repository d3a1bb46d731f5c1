"""Snakemake's own options do what its users expect, and the first release's rule names hold."""

import re
import zipfile

import pytest

from tests.projects import CHECKOUT, Project

AFTER_MEASURES = dict.fromkeys(("table3", "figures", "report", "manifest", "version"), 1)
AFTER_F2 = {"measures": 1, "figure1_data": 1, "figure1": 1, **AFTER_MEASURES}


def test_a_first_dry_run_lists_every_plan_and_writes_nothing(tmp_path):
    project = Project.new(tmp_path)
    assert project.dry_run() == {"settings": 11, "tables": 1, "windows": 1, "plan": 6, **AFTER_F2}
    assert {path.name for path in tmp_path.iterdir()} == {"config.yaml", ".snakemake"}


def test_a_dry_run_says_which_settings_call_for_which_plans(project):
    before = project.contents()
    project.set("scenarios.paper.budget", 0.02)
    said = project.snakemake("--dry-run").stdout
    reasons = re.findall(r"rule plan:\n(?: .*\n)*? +reason: (.*)", said, re.MULTILINE)
    changed = "results/paper/.settings/plan/policy=f2.json"
    assert reasons == [f"Input files updated by another job: {changed}"] * 3
    assert project.contents() == before


def test_until_stops_at_a_rule_and_forcerun_solves_every_plan(tmp_path):
    project = Project.new(tmp_path)
    assert project.jobs_run("--until", "windows") == {"paper/tables", "paper/windows"}
    assert len(project.plans_solved("--until", "plan")) == 6
    assert not (tmp_path / "results/paper/metrics.csv").exists()
    assert len(project.plans_solved("--until", "plan", "--forcerun", "plan")) == 6


def test_the_summary_has_every_result_as_up_to_date(finished):
    rows = [line.split("\t") for line in finished.snakemake("--summary").stdout.splitlines()[1:]]
    rule_of = {row[0]: row[2] for row in rows}
    assert rule_of["results/paper/plans/f2/cycle-002.csv"] == "plan"
    assert rule_of["results/table3.csv"] == "table3"
    assert {row[-1] for row in rows} == {"no update"}
    assert {row[-2] for row in rows} == {"ok"}


def test_after_a_run_no_input_has_changed_and_no_profile_is_needed(project):
    assert project.snakemake("--list-changes", "input").stdout == ""
    assert "Nothing to be done" in project.snakemake("-n", "--workflow-profile", "none").stdout


def test_snakemakes_report_holds_the_table_and_the_figure(project):
    project.snakemake("--report", "all.zip")
    with zipfile.ZipFile(project.path / "all.zip") as report:
        names = {name.rpartition("/")[2] for name in report.namelist()}
    assert {"table3.md", "figure1_as_published.png"} <= names


def test_the_docs_have_the_rule_graph(finished):
    graph = finished.snakemake("--rulegraph").stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    shown = {(a, b) for a, b in edges if a != "settings" and b not in ("manifest", "all")}
    docs = (CHECKOUT / "docs/architecture.md").read_text()
    drawn = set(re.findall(r"^ +(\w+) --> (\w+)$", docs, re.MULTILINE))
    assert drawn == shown | {("report", "manifest")}


@pytest.mark.parametrize(
    ("arguments", "jobs"),
    [
        (("--forcerun", "plan.paper.f2"), {"plan.paper.f2": 3, **AFTER_F2}),
        (("--force", "measures.paper"), {"measures.paper": 1}),
        (
            ("--forcerun", "tables.paper", "--until", "plan.paper.f1"),
            {"tables.paper": 1, "windows": 1, "plan.paper.f1": 3},
        ),
    ],
)
def test_a_former_name_picks_the_same_jobs(finished, arguments, jobs):
    assert finished.dry_run(*arguments) == jobs


def test_former_names_make_the_same_bytes(finished, tmp_path):
    project = Project.new(tmp_path)
    names = ("tables.paper", "windows.paper", "plan.paper.f2", "measures.paper")
    project.snakemake("--set-threads", *(f"{name}=1" for name in names))
    assert project.contents() == finished.contents()
    assert project.dry_run() == {}


def test_run_leaves_the_cores_to_a_profile(project):
    (project.path / "site").mkdir()
    (project.path / "site/config.yaml").write_text("cores: 5\n")
    said = project.steadyplan("run", "--verbose", "--profile", "site", "--force", "version").stderr
    assert "Provided cores: 5" in said


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_a_config_as_windows_saves_it_gives_the_same_settings(project, encoding):
    config = project.path / "config.yaml"
    config.write_text(f"{config.read_text()}# λ\n", encoding, newline="\r\n")
    assert project.dry_run() == {}


def test_run_takes_a_configfile_in_utf_16(project):
    (project.path / "more.yaml").write_text("scenarios: {paper: {budget: 0.02}}\n", "utf-16")
    said = project.steadyplan("run", "--dry-run", "--configfile=more.yaml").stdout
    assert re.search(r"^plan +3$", said, re.MULTILINE)
