from steadyplan.pipeline.runner import run_job
from steadyplan.steps.manifest import run

run_job(run)
