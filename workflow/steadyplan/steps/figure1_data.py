"""Solve F2 along λ at one cycle. Apart from drawing, so that a change of style solves nothing."""

from pathlib import Path

from steadyplan.config.paths import RunFolder, ScenarioFolder
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.simulation.paper.figure1 import figure1_data_files
from steadyplan.simulation.paper.planned_cycle import PlannedCycle
from steadyplan.steps.plan import effort_from


def run(job: Job) -> Files:
    settings, layout = job.settings, RunFolder(job.outputs[0].parent)
    folder = ScenarioFolder(Path(settings["folder"]))
    adopted = PlannedCycle.read(folder, settings["label"], settings["cycle"])
    return figure1_data_files(adopted, effort_from(settings), settings["time_limit"], layout)
