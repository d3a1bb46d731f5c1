from steadyplan.pipeline.runner import run_job
from steadyplan.steps.figure1 import run

run_job(run)
