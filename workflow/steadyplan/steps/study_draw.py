"""One draw of one cell, cut into cycles, for every policy to meet."""

from typing import Any

from steadyplan.model.window import Cycle
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files, tell
from steadyplan.plant.windows import cut_cycles
from steadyplan.simulation.cycle_files import cycles_bytes
from steadyplan.steps.tables import source_tables


def run(job: Job) -> Files:
    cycles, notices = drawn_cycles(job.settings)
    tell("\n".join(f"{job.outputs[0]}: {notice}" for notice in notices))
    return {job.outputs[0]: cycles_bytes(cycles)}


def drawn_cycles(settings: dict[str, Any]) -> tuple[list[Cycle], list[str]]:
    tables, notices = source_tables(settings)
    cycles, more = cut_cycles(tables, **settings["cut"])
    return cycles, notices + more
