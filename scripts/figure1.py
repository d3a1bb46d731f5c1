"""Draw Figure 1 in each reading, from its data."""

from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.report.drawing import figure_bytes
from steadyplan.report.paper.figure1 import figure1
from steadyplan.simulation.paper.readings import READINGS
from steadyplan.simulation.result_files import read_table


def main(job: Job) -> Files:
    files: Files = {}
    for reading, table in zip(READINGS, job.inputs("tables"), strict=True):
        figure = figure1(read_table(table), reading)
        files |= {table.with_suffix(f".{k}"): figure_bytes(figure, k) for k in ("png", "pdf")}
    return files


run_job(main, snakemake)
