from steadyplan.pipeline.runner import run_job
from steadyplan.steps.figures import run

run_job(run)
