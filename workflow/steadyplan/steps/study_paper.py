"""Table 3's summary for each seed of the paper's scenario, and its spread."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.study.folder import StudyFolder
from steadyplan.study.paper import paper_tables
from steadyplan.study.schemas import table_files


def run(job: Job) -> Files:
    folder = StudyFolder()
    return table_files(paper_tables(folder, **job.settings), folder)
