"""A scenario's tables, from the user's files or from the generator."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import lessons_of
from steadyplan.config.recipe import Recipe
from steadyplan.config.study import seed_of
from steadyplan.plant.history import lessons_for
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.simulation.cycle_files import cycles_bytes, lessons_bytes
from steadyplan.simulation.generator import Generator


def source_tables(settings: dict[str, Any]) -> tuple[Tables, list[str]]:
    """The tables, and notices."""
    if "tables" in settings:
        tables = read_tables(Path(settings["tables"]))
        return tables, list(tables.notices)
    sizes = (settings[key] for key in ("seed", "cycles", "horizon", "interval"))
    frames, notices = Generator(Recipe.model_validate(settings["generate"]), *sizes).tables()
    return tables_from_frames(frames), notices


def draw_files(
    settings: dict[str, Any], replication: int, path: Path
) -> tuple[dict[Path, bytes], list[str]]:
    """The files of one draw of a study's cell (its cycles and what is learned), and notices."""
    tables, notices = source_tables(settings | {"seed": seed_of(settings["seed"], replication)})
    cycles, more = cut_cycles(tables, **settings["cut"])
    lessons = lessons_for(tables, [cycle.window for cycle in cycles])
    return {path: cycles_bytes(cycles), lessons_of(path): lessons_bytes(lessons)}, notices + more
