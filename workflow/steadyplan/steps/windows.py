"""One small file for each cycle, so that a solve job needs neither the tables nor pandas."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder
from steadyplan.files.seals import sealed
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files, tell
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.simulation.cycle_files import cycle_bytes


def run(job: Job) -> Files:
    tables = read_tables(ScenarioFolder(Path(job.settings["folder"])).input)
    return window_files(tables, job.settings, tell)


def window_files(
    tables: Tables, settings: dict[str, Any], say: Callable[[str], None] = lambda _: None
) -> Files:
    folder = ScenarioFolder(Path(settings["folder"]))
    cycles, notices = cut_cycles(tables, **settings["cut"])
    calendar = tables.calendar.describe()
    say("\n".join([calendar, *notices]))
    return {
        folder.calendar: sealed({"format": 1, "calendar": calendar, "notices": notices}),
        **{folder.window(cycle.window.cycle): cycle_bytes(cycle) for cycle in cycles},
    }
