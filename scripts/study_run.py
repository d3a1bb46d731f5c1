from steadyplan.pipeline.runner import run_job
from steadyplan.steps.study_run import run

run_job(run)
