from steadyplan.pipeline.runner import run_job
from steadyplan.steps.report import run

run_job(run)
