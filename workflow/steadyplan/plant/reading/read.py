"""The one reader of input tables, for the command, the workflow and the Python API."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid, grid_of_frame
from steadyplan.files.headers import find_table
from steadyplan.files.spelling import near_miss, quoted
from steadyplan.files.values.names import Register
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.cleaning import Cleaner, empty_frame
from steadyplan.plant.reading.loading import Loader
from steadyplan.plant.reading.options import Options, options_from
from steadyplan.plant.reading.plans import joined_releases
from steadyplan.plant.reading.sources import find_sources
from steadyplan.plant.tables import Tables
from steadyplan.wording import listed

# The tables that define items, periods and resources come before those that use them.
_ORDER = dict.fromkeys(["items", "forecast", "capacity", *TABLE_SPECS])


def read_tables(source: Path) -> Tables:
    """Read a folder of CSV or Excel files, or one workbook. An InputError holds every fault."""
    sources = find_sources(source)
    findings = Findings(notices=list(sources.notices))
    tables = _read(Loader(sources, findings).grids, sources.options, findings)
    # Notices are kept with the results, which must be the same in any folder.
    folder = f"{source if source.is_dir() else source.parent}{os.sep}"
    return replace(tables, notices=[notice.removeprefix(folder) for notice in tables.notices])


def tables_from_frames(frames: Mapping[str, pd.DataFrame], **options: object) -> Tables:
    """Check DataFrames as if they were files. `options` are those of tables.yaml."""
    findings = Findings()
    for name in frames:
        if name not in TABLE_SPECS:
            meant = near_miss(name, TABLE_SPECS)
            advice = (
                f"Did you mean {meant}?" if meant else f"The tables are {', '.join(TABLE_SPECS)}"
            )
            findings.faults.append(f"{quoted(name)} is not a table. {advice}")

    def grids(name: str) -> list[Grid]:
        if name not in frames and TABLE_SPECS[name].required:
            raise InputError(f"The {name} table is missing")
        return [grid_of_frame(name, frames[name])] if name in frames else []

    return _read(grids, options_from(options, "options"), findings)


def _read(grids: Callable[[str], list[Grid]], options: Options, findings: Findings) -> Tables:
    cleaner = Cleaner(findings, options.period_type)
    frames = {}
    for name in _ORDER:
        with findings.collecting():
            frames[name] = _frame(name, grids(name), options, cleaner)
            if name == "capacity":
                cleaner.registers.setdefault("resource", Register([], name))
    findings.raise_faults()
    assert cleaner.calendar is not None
    items, resources = cleaner.registers["item"].names, cleaner.registers["resource"].names
    notices = findings.guesses + findings.notices + _loose_ends(frames, resources)
    frames = {name: frames[name] for name in TABLE_SPECS}
    return Tables(items, resources, cleaner.calendar, frames, list(dict.fromkeys(notices)))


def _frame(name: str, grids: list[Grid], options: Options, cleaner: Cleaner) -> pd.DataFrame:
    spec = TABLE_SPECS[name]
    frames = {}
    for grid in grids:
        table = find_table(grid, spec, options.tables[name], cleaner.findings)
        if table is None:
            cleaner.findings.notices.append(f"{grid.place}: is empty, so there is no {name} table")
        frame = cleaner.clean(table, sets_calendar=name == "forecast") if table else None
        if frame is not None and len(frame):
            frames[grid.place] = frame
        elif spec.required and not cleaner.findings.faults:
            raise InputError(f"{grid.place}: has no rows. The {name} table needs at least one")
    if name == "released" and frames and not cleaner.findings.faults:
        return joined_releases(frames)
    return next(iter(frames.values())) if frames else empty_frame(spec)


def _loose_ends(frames: Mapping[str, pd.DataFrame], resources: tuple[str, ...]) -> list[str]:
    """What is allowed, but more often an oversight."""
    notices = []
    used = set(frames["usage"]["resource"].unique())
    if idle := [quoted(resource) for resource in resources if resource not in used]:
        notices.append(f"No row of the usage table names {listed(idle)}, so it limits nothing")
    capacity = frames["capacity"]
    priced = set(capacity["resource"][capacity["overtime_cost"].notna()])
    if free := sorted(set(capacity["resource"][capacity["overtime"] > 0]) - priced):
        notices.append(f"Overtime on {listed(list(map(quoted, free)))} is free: no overtime_cost")
    known = set(frames["items"]["item"])
    if gone := [quoted(item) for item in frames["released"]["item"].unique() if item not in known]:
        notices.append(f"Released plans for {listed(gone)} are left out: not in the items table")
    return notices
