"""Gather the replications, and compare each policy with its baselines."""

from steadyplan.config.paths import StudyFolder
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.study.comparison import study_tables
from steadyplan.simulation.study.schemas import table_files


def main(job: Job) -> Files:
    scores = [read_table(path) for path in job.inputs("scores")]
    return table_files(study_tables(scores, job.settings["baselines"]), StudyFolder())


run_job(main, snakemake)
