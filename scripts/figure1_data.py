"""Solve F2 along λ in one cycle, and measure each plan in both readings."""

from pathlib import Path

from steadyplan.config.paths import RunFolder, ScenarioFolder
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.simulation.paper.figure1 import figure1_data_files
from steadyplan.simulation.paper.planned_cycle import PlannedCycle
from steadyplan.solving.effort import Effort


def main(job: Job) -> Files:
    settings, cycle = job.settings, len(job.inputs("windows"))
    adopted = PlannedCycle.read(ScenarioFolder(Path(settings["folder"])), settings["label"], cycle)
    effort, results = Effort(**settings["effort"]), RunFolder(job.outputs()[0].parent)
    return figure1_data_files(adopted, effort, settings["time_limit"], results)


run_job(main, snakemake)
