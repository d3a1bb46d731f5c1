"""Score the runs of one replication in every cell. A job for each run would be all start-up."""

from steadyplan.config.paths import StudyFolder
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.simulation.result_files import table_bytes
from steadyplan.simulation.result_schemas import check_result
from steadyplan.simulation.study.schemas import RUNS
from steadyplan.simulation.study.scores import replication_scores


def run(job: Job) -> Files:
    scores = replication_scores(StudyFolder(), **job.settings)
    check_result(RUNS, scores, job.outputs[0])
    return {job.outputs[0]: table_bytes(scores)}
