"""A scenario's input tables, clean and long, whether generated or read."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder
from steadyplan.config.recipe import Recipe
from steadyplan.files.seals import sealed
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files, tell
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.tables import Tables
from steadyplan.plant.write import table_files
from steadyplan.simulation.generator import Generator


def run(job: Job) -> Files:
    folder = ScenarioFolder(Path(job.settings["folder"]))
    tables, notices = source_tables(job.settings)
    tell("\n".join(notices))
    files = {folder.input / name: content for name, content in table_files(tables).items()}
    return {**files, folder.source_notices: sealed({"format": 1, "notices": notices})}


def source_tables(settings: dict[str, Any]) -> tuple[Tables, list[str]]:
    if "tables" in settings:
        tables = read_tables(Path(settings["tables"]))
        return tables, list(tables.notices)
    sizes = (settings[key] for key in ("seed", "cycles", "horizon", "interval"))
    frames, notices = Generator(Recipe.model_validate(settings["generate"]), *sizes).tables()
    return tables_from_frames(frames), notices
