"""One policy over all the cycles of one draw. There are hundreds of these: keep pandas out."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.policies.registry import policy_from
from steadyplan.simulation.cycle_files import read_cycles
from steadyplan.simulation.rolling import roll
from steadyplan.simulation.study.run_files import run_files
from steadyplan.steps.plan import effort_from


def run(job: Job) -> Files:
    settings = job.settings
    policy = policy_from(settings["policy"], settings["policy_settings"])
    rolled = roll(read_cycles(job.inputs[0]), policy, effort_from(settings), settings["time_limit"])
    return run_files([plan for plan, _ in rolled], settings["label"], job.outputs[0])
