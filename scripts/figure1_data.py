from steadyplan.pipeline.runner import run_job
from steadyplan.steps.figure1_data import run

run_job(run)
