"""Solve F2 along λ at one cycle. Apart from drawing, so that a change of style solves nothing."""

from pathlib import Path

from steadyplan.config.paths import ScenarioFolder
from steadyplan.files.csv_output import csv_bytes
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.plant.plan_files import read_plan
from steadyplan.policies.base import Request
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.paper.figure1 import tradeoff
from steadyplan.simulation.rolling import replay
from steadyplan.steps.plan import effort_from


def run(job: Job) -> Files:
    settings = job.settings
    folder, numbers = ScenarioFolder(Path(settings["folder"])), range(1, settings["cycle"] + 1)
    plans = [read_plan(folder.plan(settings["label"], number)) for number in numbers]
    cycles = (read_cycle(folder.window(number)) for number in numbers)
    *_, (cycle, state) = replay(cycles, (plan.production for plan in plans))
    request = Request.of(cycle.window, state.past, effort_from(settings))
    rows = tradeoff(cycle.window, request, plans[-1], settings["time_limit"])
    return {job.outputs[0]: csv_bytes(list(rows[0]), (row.values() for row in rows))}
