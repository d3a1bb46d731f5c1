from steadyplan.pipeline.runner import run_job
from steadyplan.steps.tables import run

run_job(run)
