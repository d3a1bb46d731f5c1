"""Draw Figure 1 from its data."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.paper.figure1 import figure1_files
from steadyplan.simulation.paper.readings import READINGS
from steadyplan.simulation.result_files import read_table


def run(job: Job) -> Files:
    return {
        data.with_suffix(f".{suffix}"): content
        for reading, data in zip(READINGS, job.inputs, strict=True)
        for suffix, content in figure1_files(read_table(data), reading).items()
    }
