from steadyplan.pipeline.runner import run_job
from steadyplan.steps.version import run

run_job(run)
