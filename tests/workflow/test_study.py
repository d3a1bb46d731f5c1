"""A small study under real Snakemake."""

import pandas as pd
import pytest

from steadyplan.config.config_file import parse_config, read_config_file
from steadyplan.errors import SteadyplanError, noting
from steadyplan.provenance.audit.study import audit_study
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.simulation.cycle_files import read_cycles
from tests.projects import change_one_number
from tests.simulation.study.studies import CELL, finished_study

SUMMARY = "results/study/summary.csv"


@pytest.fixture
def study(tmp_path_factory, tmp_path):
    return finished_study(tmp_path_factory).copy_to(tmp_path / "project")


def audited(study, solve_again=False):
    """Past the manifest's digests, which would name any edit first."""
    verdict, run = Verdict(), FinishedRun(study.path / "results/study/manifest.json")
    run.config = parse_config(read_config_file(study.path / "config.yaml"))
    with noting(SteadyplanError, verdict.faults):
        audit_study(run, verdict, solve_again)
    return verdict


def test_a_second_run_does_nothing(study):
    assert study.jobs_run("study") == set()


def test_a_new_replication_is_all_that_is_drawn_solved_and_scored(study):
    study.set("study.replications", 3)
    assert study.jobs_run(SUMMARY) == {
        f"study/draws/{CELL}/003",
        *(f"study/plans/{CELL}/{label}/003" for label in ("f1", "anchored")),
        *("study/scores/003", "study/tables"),
    }


def test_a_new_policy_is_all_that_is_solved_and_passes_the_audit(study):
    study.set("study.policies", ["steady:learn=true", "f1", "anchored"])
    assert study.jobs_run(SUMMARY) == {
        *(f"study/plans/{CELL}/steady/00{number}" for number in (1, 2)),
        *("study/scores/001", "study/scores/002", "study/tables"),
    }
    changed = pd.read_csv(study.path / SUMMARY).set_index("policy")["changed_lots"]
    assert changed["steady"] < changed["f1"]
    assert audited(study).faults == []


def test_a_plain_run_leaves_the_study_out(study):
    assert not [rule for rule in study.dry_run() if "study" in rule]


def test_a_run_job_loads_no_pandas(study, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")  # names every module that is imported
    said = study.cold().snakemake("--force", f"results/study/plans/{CELL}/f1/001.csv").stderr
    modules = [line.rpartition("|")[2].strip() for line in said.splitlines()]
    in_the_job = set(modules[modules.index("site", modules.index("site") + 1) :])
    assert "steadyplan.simulation.rolling" in in_the_job
    assert not {"pandas", "pandera", "scipy", "matplotlib"} & in_the_job


def test_a_runs_scores_follow_from_its_plans_by_plain_arithmetic(study):
    root = study.path / "results/study"
    plans = pd.read_csv(root / f"plans/{CELL}/anchored/002.csv")
    pairs = plans.merge(plans, on=["item", "period"]).query("cycle_x > cycle_y")
    changes = (pairs["production_x"] - pairs["production_y"]).abs()
    na = changes.groupby([pairs["cycle_x"], pairs["item"]]).mean().mean()

    stock = on_time = demand = 0
    for cycle in read_cycles(root / f"draws/{CELL}/002.json"):
        made = plans.query(f"cycle == period == {cycle.window.cycle}")["production"].to_numpy()
        actual = cycle.outcome.problem.demand[:, 0]
        on_time += (stock + made).clip(0, actual).sum()
        stock, demand = stock + made - actual, demand + actual.sum()

    run = pd.read_csv(root / "runs.csv").query("policy == 'anchored' and replication == 2")
    assert (run["na"].item(), run["fill_rate"].item()) == pytest.approx((na, on_time / demand))
    lots = pairs.query("cycle_x == cycle_y + 1 and production_x + production_y > 0")
    assert run["changed_share"].item() == pytest.approx((changes[lots.index] > 1e-6).mean())


def test_the_paper_is_replicated_reported_and_audited(study):
    study.set("study.paper_seeds", 2)
    assert {run.partition("/")[0] for run in study.plans_solved("study")} == {
        *("paper-position", "paper-period")
    }
    runs = pd.read_csv(study.path / "results/study/paper_runs.csv")
    assert runs["cost_ratio_mean"].between(1.03, 1.05).all()
    assert runs["nf_ratio_median"].nunique() == 4
    published = pd.read_csv(study.path / "results/study/paper_spread_as_published.csv")
    at_one = published.query("statistic == 'first_share_at_one'")
    assert at_one["published"].tolist() == pytest.approx([40 / 58] * 2)
    assert (at_one["lowest"] > 0.4).all()
    assert "repeated on 2 seeds" in (study.path / "results/study/report.html").read_text()
    assert "study: 436 plans obey" in study.steadyplan("audit").stdout  # 2·2·5 + 2·2·2·52


@pytest.mark.parametrize(
    ("file", "column"),
    [
        *(("scores/002", "na"), ("runs", "fill_rate"), ("summary", "nf")),
        *(("comparison", "ratio_high"), ("levels", "changed_share")),
    ],
)
def test_the_audit_recomputes_every_table(study, file, column):
    change_one_number(study.path / f"results/study/{file}.csv", row=2, column=column)
    assert f"{file}.csv, row 3, column {column}" in audited(study).faults[0]


def test_solving_again_confirms_the_plans_and_catches_another_seed(study):
    study.set("seed", 2)
    verdict = audited(study, solve_again=True)
    assert [fault.rpartition("/")[2] for fault in verdict.faults] == [
        "001.json: is not what seed 2001 gives",
        "002.json: is not what seed 2002 gives",
    ]
    assert "solved again, 20 plans came out the same" in verdict.confirmed[0]
