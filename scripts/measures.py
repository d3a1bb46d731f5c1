"""Every policy's measures in one scenario, from its plan files."""

from steadyplan.config.paths import ScenarioFolder
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.plant.plan_files import read_plan
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.result_files import result_files
from steadyplan.simulation.results import Results
from steadyplan.simulation.scoring import score


def main(job: Job) -> Files:
    folder = ScenarioFolder(job.outputs()[0].parent)
    cycles = [read_cycle(path) for path in job.inputs("windows")]
    runs = [
        score(label, cycles, [read_plan(folder.plan(label, c.window.cycle)) for c in cycles])
        for label in job.settings["labels"]
    ]
    files = result_files(Results.joined(runs), folder)
    return {path: files[path] for path in job.outputs()}


run_job(main, snakemake)
