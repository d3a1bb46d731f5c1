"""The study through a cluster executor, with the Slurm profile's resources and groups."""

import pytest

from tests.projects import CHECKOUT
from tests.simulation.study.studies import finished_study, new_study

pytest.importorskip("snakemake_executor_plugin_cluster_generic")

# Takes a job as a scheduler would, and runs it at once.
SUBMIT = """\
#!/bin/sh
echo "$1 $2" >> submitted.txt
sh "$3" >> cluster.log 2>&1
echo $$
"""


def test_a_cluster_run_gives_the_bytes_of_a_local_one(tmp_path_factory, tmp_path):
    project, submit = new_study(tmp_path), tmp_path / "submit.sh"
    submit.write_text(SUBMIT)
    project.snakemake(
        "study",
        *("--profile", CHECKOUT / "profiles/slurm", "--executor", "cluster-generic"),
        *("--cluster-generic-submit-cmd", "sh submit.sh {resources.mem_mb} {resources.runtime}"),
        *("--seconds-between-status-checks", 1),
    )
    assert project.contents() == finished_study(tmp_path_factory).contents()

    submitted = (tmp_path / "submitted.txt").read_text().splitlines()
    assert len(submitted) == 5  # two draws with their runs, two scores, and the report
    assert all(int(amount) > 0 for job in submitted for amount in job.split())
