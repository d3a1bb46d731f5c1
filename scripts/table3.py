"""Table 3 in each reading, as CSV, Markdown and LaTeX."""

from steadyplan.config.paths import RunFolder
from steadyplan.pipeline.compared import papers_for, results_for
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.report.paper.table3_files import table3_files


def main(job: Job) -> Files:
    papers = papers_for(job, results_for(job.settings), job.settings)
    return table3_files(papers, RunFolder(job.outputs()[0].parent))


run_job(main, snakemake)
