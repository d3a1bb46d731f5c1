from steadyplan.pipeline.runner import run_job
from steadyplan.steps.table3 import run

run_job(run)
