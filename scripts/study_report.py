from steadyplan.pipeline.runner import run_job
from steadyplan.steps.study_report import run

run_job(run)
