"""One small file for each cycle, so that a solve job needs neither the tables nor pandas."""

from steadyplan.config.paths import ScenarioFolder
from steadyplan.files.seals import sealed
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.simulation.cycle_files import cycle_bytes


def main(job: Job) -> Files:
    folder = ScenarioFolder(job.output("calendar").parents[1])
    tables = read_tables(folder.input)
    cycles, notices = cut_cycles(tables, **job.settings)
    calendar = tables.calendar.describe()
    job.notices += [calendar, *notices]
    described = {"calendar": calendar, "cycles": len(cycles), "notices": notices}
    return {
        folder.calendar: sealed({"format": 1, **described}),
        **{folder.window(cycle.window.cycle): cycle_bytes(cycle) for cycle in cycles},
    }


run_job(main, snakemake)
