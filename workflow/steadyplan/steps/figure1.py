"""Draw Figure 1 from its data."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.paper.figure1 import figure1_files
from steadyplan.simulation.result_files import read_table


def run(job: Job) -> Files:
    drawn = figure1_files(read_table(job.inputs[0]))
    return {path: drawn[path.suffix[1:]] for path in job.outputs}
