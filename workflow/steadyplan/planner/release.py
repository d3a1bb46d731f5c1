"""Adding a plan to the `released` table, so that the next plan stays close to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.text_files import parse_text, read_bytes
from steadyplan.files.headers import expected_headers, find_table
from steadyplan.files.limits import MAX_CYCLES
from steadyplan.files.raw import BadCell, RawTable
from steadyplan.files.table_spec import TableOptions
from steadyplan.files.values.names import Register
from steadyplan.files.values.periods import read_label
from steadyplan.files.writing import remove_partials_of, write_whole
from steadyplan.planner.appending import appended
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.plant.calendar.cycles import release_numbers
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.plans import joined_releases, next_release, plans_by_cycle
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.reading.sources import find_sources
from steadyplan.plant.tables import Tables

_RELEASED = TABLE_SPECS["released"]
_WAIT_SECONDS = 120


@dataclass(frozen=True)
class Release:
    path: Path
    cycle: int
    added: bool  # False if the plan equals the last release; `cycle` is then that release's
    supersedes: int | None  # the release that opens in the same period


def release(plan_csv: Path, source: Path) -> Release:
    """Append a plan to the `released` table of a folder or workbook, whole and once."""
    sources = find_sources(source)
    path, options = sources.released_text, sources.options.tables["released"]
    # Replacing a link would leave the file that it points to behind.
    target = path.resolve()
    with _locked(target):
        tables = read_tables(source)
        released, no_lead_times = tables.frames["released"], np.zeros(len(tables.items), np.int64)
        cycle = next_release(released)
        rows = read_plan_rows(plan_csv, tables, options).assign(cycle=str(cycle))
        (plan,) = plans_by_cycle(rows, tables.items, no_lead_times).values()
        earlier = plans_by_cycle(released, tables.items, no_lead_times)
        numbered = {number: earlier[name] for name, number in release_numbers(earlier).items()}
        same_start = [number for number, other in numbered.items() if other.start == plan.start]
        if cycle - 1 in same_start and np.array_equal(
            numbered[cycle - 1].production, plan.production, equal_nan=True
        ):
            return Release(path, cycle - 1, added=False, supersedes=None)
        if len(earlier) >= MAX_CYCLES:
            raise InputError(
                f"{path}: holds {len(earlier):,} releases, which is the limit. "
                "Move the oldest to another file"
            )
        before = read_bytes(path) if path.exists() else b""
        after = appended(str(path), before, rows, tables.calendar, options)
        _check_reads_back(path, after, rows, tables, options)
        write_whole({target: after})
    return Release(path, cycle, added=True, supersedes=same_start[-1] if same_start else None)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system releases this lock when its holder dies, so none is ever left behind."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=_WAIT_SECONDS)
    try:
        with lock:
            remove_partials_of([path])
            yield
    except Timeout as error:
        raise SteadyplanError(f"{path}: another release is still at work. Try again") from error
    except OSError as error:
        raise SteadyplanError(f"{path}: could not be written: {error.strerror}") from error


def _read_rows(
    path: Path, content: bytes, tables: Tables, options: TableOptions
) -> tuple[RawTable, pd.DataFrame]:
    findings = Findings()
    with findings.collecting():
        grid = parse_text(str(path), content, options, expected_headers(_RELEASED, options)).grid
        table = find_table(grid, _RELEASED, options, findings)
        if table is None or not len(table.rows):
            raise InputError(f"{path}: holds no plan. Make one with `steadyplan plan`")
        registers = {"item": Register(tables.items, "items")}
        rows = Cleaner(findings, calendar=tables.calendar, registers=registers).clean(table)
    findings.raise_faults()
    assert table is not None
    return table, rows


def read_plan_rows(path: Path, tables: Tables, options: TableOptions) -> pd.DataFrame:
    # The plan has our headers, whatever the user's `released` table calls its columns.
    content = read_bytes(path)
    ours = content.startswith(b"cycle,")
    plain = replace(options, headers={}, ignore=(), decimal=None if ours else options.decimal)
    table, rows = _read_rows(path, content, tables, plain)
    findings, calendar = Findings(), tables.calendar
    table.columns["item"].parse(Register(tables.items, "items").read, findings)
    table.columns["period"].parse(lambda cell: _check_period(cell, calendar), findings)
    if rows["cycle"].nunique() > 1:
        findings.faults.append(f"{path}: holds more than one cycle. Release one plan at a time")
    if rows["period"].max() < calendar.first:
        findings.faults.append(
            f"{path}: ends before the forecast starts, in {calendar.label(calendar.first)}. "
            "Plan again from these tables"
        )
    findings.raise_faults()
    return joined_releases({str(path): rows})


def _check_period(cell: object, calendar: Calendar) -> None:
    try:
        label = read_label(cell, calendar.date_order)
    except BadCell:
        # A date that the plan's other dates settle. It has been placed already.
        return
    position = calendar.place(label)
    between_periods = (
        isinstance(label, datetime)
        and isinstance(calendar, Dated)
        and label.date() != calendar.day(position)
    )
    if between_periods or position > calendar.last:
        raise BadCell(
            f"is not one of the forecast's {calendar.describe()}. Plan again from these tables"
        )


def _check_reads_back(
    path: Path, content: bytes, rows: pd.DataFrame, tables: Tables, options: TableOptions
) -> None:
    """The user's file may use a format in which our rows would be read differently."""
    _, read = _read_rows(path, content, tables, options)
    if not read[read["cycle"] == rows["cycle"][0]].reset_index(drop=True).equals(rows):
        raise InputError(
            f"{path}: the plan would not read back from this file, so it was not added. "
            "Save the file as comma-separated UTF-8"
        )
