"""Every policy's measures in one scenario, from its plan files."""

from pathlib import Path

from steadyplan.config.paths import ScenarioFolder
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.plant.plan_files import read_plan
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.result_files import result_files
from steadyplan.simulation.results import Results
from steadyplan.simulation.scoring import score


def run(job: Job) -> Files:
    folder = ScenarioFolder(Path(job.settings["folder"]))
    numbers = range(1, job.settings["cycles"] + 1)
    cycles = [read_cycle(folder.window(number)) for number in numbers]
    runs = [
        score(label, cycles, [read_plan(folder.plan(label, number)) for number in numbers])
        for label in job.settings["labels"]
    ]
    return result_files(Results.joined(runs), folder)
