"""Table 3 as CSV, Markdown and LaTeX."""

from steadyplan.config.paths import RunFolder
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.paper.table3_files import table3_files
from steadyplan.steps.paper_content import papers_for, results_for


def run(job: Job) -> Files:
    papers = papers_for(results_for(job, job.settings), job.settings)
    return table3_files(papers, RunFolder(job.outputs[0].parent))
