from steadyplan.pipeline.runner import run_job
from steadyplan.steps.windows import run

run_job(run)
