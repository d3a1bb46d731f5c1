"""A scenario's tables, from the user's files or from the generator."""

from pathlib import Path
from typing import Any

from steadyplan.config.recipe import Recipe
from steadyplan.config.study import seed_of
from steadyplan.model.window import Cycle
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.simulation.generator import Generator


def source_tables(settings: dict[str, Any]) -> tuple[Tables, list[str]]:
    """The tables, and notices."""
    if "tables" in settings:
        tables = read_tables(Path(settings["tables"]))
        return tables, list(tables.notices)
    sizes = (settings[key] for key in ("seed", "cycles", "horizon", "interval"))
    frames, notices = Generator(Recipe.model_validate(settings["generate"]), *sizes).tables()
    return tables_from_frames(frames), notices


def drawn_cycles(settings: dict[str, Any], replication: int) -> tuple[list[Cycle], list[str]]:
    """One draw of a study's cell, and notices."""
    tables, notices = source_tables(settings | {"seed": seed_of(settings["seed"], replication)})
    cycles, more = cut_cycles(tables, **settings["cut"])
    return cycles, notices + more
