from steadyplan.pipeline.runner import run_job
from steadyplan.steps.study_draw import run

run_job(run)
