from steadyplan.pipeline.runner import run_job
from steadyplan.steps.plan import run

run_job(run)
