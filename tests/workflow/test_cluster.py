"""Runs through a cluster executor, with the Slurm profile's resources and groups."""

import pytest

from tests.projects import CHECKOUT, Project
from tests.simulation.study.studies import finished_study, new_study

pytest.importorskip("snakemake_executor_plugin_cluster_generic")

# Takes a job as a scheduler would, and runs it at once.
SUBMIT = """\
#!/bin/sh
echo "$1 $2" >> submitted.txt
sh "$3" >> cluster.log 2>&1
echo $$
"""
# As a site may have copied it from the first release.
FORMER_PROFILE = """\
jobs: 100
cores: 1
default-resources: {mem_mb: 1000, runtime: 10}
set-resources: {plan.paper.f1: {runtime: 2}, measures.paper: {mem_mb: 3000}}
groups: {plan.paper.f1: plans, plan.paper.f2: plans}
group-components: {plans: 24}
"""


def submitted(project, profile, target):
    """The memory and the minutes of each job that the run submits."""
    (project.path / "submit.sh").write_text(SUBMIT)
    project.snakemake(
        *(target, "--cores", 1, "--profile", profile, "--executor", "cluster-generic"),
        *("--cluster-generic-submit-cmd", "sh submit.sh {resources.mem_mb} {resources.runtime}"),
        *("--seconds-between-status-checks", 1),
    )
    lines = (project.path / "submitted.txt").read_text().splitlines()
    return [tuple(map(int, line.split())) for line in lines]


def test_a_cluster_run_gives_the_bytes_of_a_local_one(tmp_path_factory, tmp_path):
    project = new_study(tmp_path)
    jobs = submitted(project, CHECKOUT / "profiles/slurm", "study")
    assert project.contents() == finished_study(tmp_path_factory).contents()
    # Two draws with their two runs each, the report, and two scores.
    assert sorted(jobs) == [(1000, 6), (1000, 6), (1000, 30), (1000, 30), (2000, 10)]


@pytest.mark.parametrize(
    ("profile", "jobs"),
    [(CHECKOUT / "profiles/slurm", [(1000, 6), (1000, 10)]), ("former", [(1000, 36), (3000, 10)])],
    ids=["today's", "the first release's"],
)
def test_a_profile_bundles_the_papers_plans(finished, tmp_path, profile, jobs):
    project, metrics = Project.new(tmp_path), "results/paper/metrics.csv"
    (tmp_path / "former").mkdir()
    (tmp_path / "former/config.yaml").write_text(FORMER_PROFILE)
    assert submitted(project, profile, metrics) == jobs
    assert (tmp_path / metrics).read_bytes() == (finished.path / metrics).read_bytes()
