"""Adding a plan to the `released` table, so that the next plan stays close to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.formats.text_files import read_bytes
from steadyplan.files.limits import MAX_CYCLES
from steadyplan.files.table_spec import TableOptions
from steadyplan.files.writing import remove_partials_of, write_whole
from steadyplan.model.window import PastPlan
from steadyplan.planner.appending import appended, has_places
from steadyplan.planner.written_plan import WrittenPlan, read_rows
from steadyplan.plant.calendar.cycles import release_numbers
from steadyplan.plant.reading.plans import KnownRoutes, next_release, plans_by_cycle
from steadyplan.plant.reading.sources import find_sources
from steadyplan.plant.tables import Tables

_WAIT_SECONDS = 120


@dataclass(frozen=True)
class Release:
    path: Path
    cycle: int
    added: bool  # False if the plan equals the last release; `cycle` is then that release's
    supersedes: int | None  # the release that opens in the same period


def release(plan_file: Path, source: Path) -> Release:
    """Append a plan.csv or a plan's workbook to the tables' `released`, whole and once."""
    sources = find_sources(source)
    path, options = sources.released_text, sources.options.tables["released"]
    # Replacing a link would leave the file that it points to behind.
    target = path.resolve()
    with _locked(target):
        written = WrittenPlan(plan_file, source)
        tables = written.tables
        released, no_lead_times = tables.frames["released"], np.zeros(len(tables.items), np.int64)
        cycle = next_release(released)
        rows = written.rows.assign(cycle=str(cycle))
        routes = KnownRoutes.of(written.window) if written.runs else None
        (plan,) = plans_by_cycle(rows, tables.items, no_lead_times, routes).values()
        earlier = plans_by_cycle(released, tables.items, no_lead_times, routes)
        numbered = {number: earlier[name] for name, number in release_numbers(earlier).items()}
        same_start = [number for number, other in numbered.items() if other.start == plan.start]
        if cycle - 1 in same_start and _is_same(numbered[cycle - 1], plan):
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


def _is_same(one: PastPlan, other: PastPlan) -> bool:
    if one.runs and other.runs:
        same_lots = np.array_equal(one.runs.lots, other.runs.lots, equal_nan=True)
        return same_lots and one.runs.sequences == other.runs.sequences
    return np.array_equal(one.production, other.production, equal_nan=True)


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


def _check_reads_back(
    path: Path, content: bytes, rows: pd.DataFrame, tables: Tables, options: TableOptions
) -> None:
    """The user's file may use a format in which our rows would be read differently."""
    _, read = read_rows(path, content, tables, options)
    read = read[read["cycle"] == rows["cycle"][0]].sort_index().reset_index(drop=True)
    if not read.equals(rows):
        raise InputError(
            f"{path}: the plan would not read back from this file, so it was not added. "
            "Save the file as comma-separated UTF-8"
            + ", and rename any column of your own that is called route, resource or position"
            * has_places(rows)
        )
