"""A new project folder."""

import os
from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.files.writing import write_whole
from steadyplan.pipeline.location import WORKFLOW
from steadyplan.planner.example.bakery import bakery_files
from steadyplan.planner.example.bikes import bike_files
from steadyplan.planner.example.tables import example_files
from steadyplan.wording import first_few


def create_project(folder: Path) -> None:
    """Write the config and the examples. If any of them exists already, write nothing."""
    files = {"config.yaml": (WORKFLOW / "config.yaml").read_bytes(), **example_files()}
    files |= bike_files() | bakery_files()
    contents = {folder / name: content for name, content in files.items()}
    for parent in sorted({parent for path in contents for parent in path.parents}):
        if os.path.lexists(parent) and not parent.is_dir():
            raise InputError(f"{parent}: is a file. A project needs a folder there")
    # Any other file in an example's folder would be read with its tables, so it is refused too.
    plants = ("tables", "bikes", "bakery")
    mixed_in = (path for name in plants for path in (folder / name).glob("[!.]*"))
    present = {*filter(os.path.lexists, contents), *mixed_in}
    if taken := [str(path.relative_to(folder)) for path in sorted(present)]:
        raise InputError(
            f"{folder}: already holds {first_few(taken, 3)}. Nothing was written. "
            "Give a new or an empty folder"
        )
    write_whole(contents)
