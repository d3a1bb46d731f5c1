"""Solve one cycle, or a block of them. Start-up is most of this job's time: keep pandas out."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.plant.plan_files import plan_files
from steadyplan.policies.registry import policy_from
from steadyplan.simulation.cycle_files import read_cycle, read_state, state_bytes
from steadyplan.simulation.rolling import roll
from steadyplan.solving.effort import Effort


def run(job: Job) -> Files:
    settings = job.settings
    folder, label = ScenarioFolder(Path(settings["folder"])), settings["label"]
    numbers = settings["cycles"]
    state_before, state_after = (
        folder.state(label, numbers[0] - 1),
        folder.state(label, numbers[-1]),
    )

    files: Files = {}
    for plan, state in roll(
        (read_cycle(folder.window(number)) for number in numbers),
        policy_from(settings["policy"], settings["policy_settings"]),
        effort_from(settings),
        settings["time_limit"],
        read_state(state_before) if state_before in job.inputs else None,
    ):
        files |= plan_files(plan, label, folder.plan(label, plan.window.cycle))
        if state_after in job.outputs and plan.window.cycle == numbers[-1]:
            files[state_after] = state_bytes(state)
    return files


def effort_from(settings: dict[str, Any]) -> Effort:
    return Effort(solver=settings["solver"], method=settings["method"], gap=settings["gap"])
