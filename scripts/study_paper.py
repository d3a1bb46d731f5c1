"""Table 3's summary for each seed of the paper's scenario, and its spread."""

from steadyplan.config.paths import StudyFolder
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.simulation.study.paper import paper_tables
from steadyplan.simulation.study.schemas import table_files


def main(job: Job) -> Files:
    folder = StudyFolder()
    return table_files(paper_tables(folder, **job.settings), folder)


run_job(main, snakemake)
