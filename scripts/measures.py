from steadyplan.pipeline.runner import run_job
from steadyplan.steps.measures import run

run_job(run)
