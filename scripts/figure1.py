"""Draw Figure 1 in each reading, from its data."""

from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.report.paper.figure1 import figure1_files
from steadyplan.simulation.paper.readings import READINGS
from steadyplan.simulation.result_files import read_table


def main(job: Job) -> Files:
    return {
        table.with_suffix(f".{suffix}"): content
        for reading, table in zip(READINGS, job.inputs("tables"), strict=True)
        for suffix, content in figure1_files(read_table(table), reading).items()
    }


run_job(main, snakemake)
