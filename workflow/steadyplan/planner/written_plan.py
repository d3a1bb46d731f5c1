"""A plan as its files now stand, with any edits, read against the tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.paths import PLAN_CSV, PLAN_JSON
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid
from steadyplan.files.formats.text_files import parse_text, read_bytes
from steadyplan.files.headers import expected_headers, find_table
from steadyplan.files.raw import BadCell, RawTable
from steadyplan.files.seals import digest, read_sealed
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import TableOptions, TableSpec
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import as_written
from steadyplan.files.values.periods import read_label
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.runs import Runs
from steadyplan.model.lines.sequences import without_a_run
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.window import Window
from steadyplan.planner.plan_workbook import PlanWorkbook
from steadyplan.plant.arrays import Plant, Series
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.plan_files import FORMAT
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.plans import joined_releases
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.reading.sources import find_sources
from steadyplan.plant.routes import needs_routing
from steadyplan.plant.run_rows import PLACES, PLAN_RUNS, holds_runs, released_rows, runs_of
from steadyplan.plant.tables import Tables, indices
from steadyplan.plant.windows import with_rules
from steadyplan.wording import quantity

AGAIN = "Nothing was released. Make the plan again"

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")  # the last two are refused by name

_RELEASED = TABLE_SPECS["released"]
# runs.csv is read as a released table that has no cycle, and must have its places.
_RUNS = replace(
    _RELEASED,
    columns=tuple(
        replace(x, required=x.name != "cycle", auto_detected=False, may_be_empty=x.name == "route")
        for x in _RELEASED.columns
    ),
)


class WrittenPlan:
    """plan.csv or a workbook decides the quantities, and any runs.csv their routes and their order.

    A workbook that has left its folder needs no other file, since it holds a record of its plan.
    """

    def __init__(self, path: Path, source: Path) -> None:
        self.path, self.runs_csv, self.source = path, path.with_name(PLAN_RUNS), source
        self.workbook = PlanWorkbook(path) if path.suffix.lower() in WORKBOOK_ENDINGS else None

    @cached_property
    def tables(self) -> Tables:
        return read_tables(self.source)

    @cached_property
    def plan_json(self) -> dict[str, Any]:
        """What plan.json says. Empty if there is none."""
        path = self.path.with_name(PLAN_JSON)
        try:
            facts = read_sealed(path, FORMAT) if path.exists() else {}
        except SteadyplanError as error:
            raise InputError(
                f"{error}\n{AGAIN}, or delete {PLAN_JSON} to release it unchecked"
            ) from error
        return facts if "production" in facts else {}

    @cached_property
    def facts(self) -> dict[str, Any]:
        """What was planned. It is empty only for a plan.csv that has no plan.json."""
        if not self.workbook:
            return self.plan_json
        if not (facts := self.workbook.record or self.plan_json):
            raise InputError(
                f"{self.path}: does not say what was planned, because an earlier steadyplan wrote "
                f"it or its hidden sheets were changed. Put it in the folder with its {PLAN_JSON}"
            )
        return facts

    @cached_property
    def lots(self) -> pd.DataFrame:
        """A row for each item and period. A spreadsheet may have changed separators and dates."""
        path, tables = self.path, self.tables
        if self.workbook:
            grid = self.workbook.lots(self.facts, tables)
            table, rows = _clean_rows(grid, tables, TableOptions(totals="none"), _RELEASED)
        else:
            table, rows = self._read(path, read_bytes(path), _RELEASED, b"cycle,", ignore=PLACES)
        if rows.empty:
            raise InputError(f"{path}: holds no plan. Make one with `steadyplan plan`")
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

    @cached_property
    def has_runs(self) -> bool:
        if not self.facts:
            return holds_runs(self.runs_csv) and needs_routing(self.tables.frames)
        return "runs_sha256" in self.facts

    @cached_property
    def _runs_text(self) -> bytes:
        is_there = self.runs_csv.is_file()
        if "runs_csv" in self.facts and not (is_there and self.plan_json):
            return str(self.facts["runs_csv"]).encode()
        if not is_there:
            raise InputError(
                f"{self.runs_csv}: is missing. {AGAIN}, or delete {PLAN_JSON} to release "
                f"{PLAN_CSV} without its routes"
            )
        return read_bytes(self.runs_csv)

    @cached_property
    def has_edited_runs(self) -> bool:
        """A file that was only saved again counts too."""
        return self.has_runs and digest(self._runs_text) != self.facts.get("runs_sha256")

    @cached_property
    def window(self) -> Window:
        """The routes, lines and lot rules in the plan's periods. Its demand has no meaning."""
        plant, periods = Plant(self.tables), self.lots["period"]
        span = range(int(periods.min()), int(periods.max()) + 1)
        window = plant.window(0, span, 1, plant.actuals, plant.nothing)
        whole_units = self.facts.get("planned_with", {}).get("whole_units", False)
        return with_rules(window, self.tables, whole_units, end_backlog="short")

    @cached_property
    def runs(self) -> Runs | None:
        """An edited quantity keeps its routes' shares, and a new lot is given a route."""
        if not self.has_runs:
            return None
        window, rows = (
            self.window,
            self._read(self.runs_csv, self._runs_text, _RUNS, b"resource,")[1],
        )
        if not window.problem.routing:
            raise InputError(f"{self.runs_csv}: the tables now have no routes or lines. {AGAIN}")
        rows = rows.assign(period=list(map(self.tables.calendar.label, rows["period"])))
        _refuse(self.runs_csv, _faults_of_rows(window, rows))
        lots = Series.of(self.lots.drop(columns="resource"), "production", window.items)
        production = lots.over(np.zeros(len(window.items)), window.start, len(window.periods))
        lines = window.problem.lines
        runs = runs_of(window, rows.to_dict("records"), production)  # type: ignore[arg-type]
        differs = differ(runs.totals, production)
        if self.has_edited_runs:
            _refuse(self.runs_csv, self._faults_of_totals(runs.totals, production, differs))
            # The planner's own choice of a route stands, even against one that is firm.
            lines = replace(lines, firm=0 * lines.firm)
        if differs.any() or without_a_run(lines, runs).any():
            return assigned(replace(window.problem, routing=lines), production, like=runs).runs
        return runs

    @property
    def rows(self) -> pd.DataFrame:
        """As a clean `released` table."""
        if not self.runs:
            return self.lots
        window, plan = self.window, Plan.of(self.runs.totals, self.runs)
        rows = pd.DataFrame(released_rows(window, plan)).assign(cycle=self.lots["cycle"][0])
        rows["period"] = indices(rows["period"], window.periods) + window.start
        rows["production"] = as_written(rows["production"].to_numpy(dtype=float))
        rows = rows.loc[rows["item"].isin(self.lots["item"]), self.lots.columns]
        return rows.astype(self.lots.dtypes).reset_index(drop=True)

    def _read(
        self,
        path: Path,
        content: bytes,
        spec: TableSpec,
        our_opening: bytes,
        ignore: tuple[str, ...] = (),
    ) -> tuple[RawTable, pd.DataFrame]:
        # The plan has our headers, whatever the user's `released` table calls its columns.
        options = find_sources(self.source).options.tables["released"]
        decimal = None if content.startswith(our_opening) else options.decimal
        plain = replace(options, headers={}, ignore=ignore, decimal=decimal)
        return read_rows(path, content, self.tables, plain, spec)

    def _faults_of_totals(self, totals: Floats, lots: Floats, differs: Flags) -> Iterator[str]:
        """Runs may add up to a lot as it was planned, or as it was edited, but to nothing else."""
        window, planned, name = self.window, self.facts.get("production", {}), self.path.name
        for i, t in np.argwhere(differs):
            item, period = window.items[i], window.periods[t]
            by_period = dict(
                zip(self.facts.get("periods", ()), planned.get(item, ()), strict=False)
            )
            if differ(totals[i, t], by_period.get(period, np.inf)):
                yield (
                    f": the runs of {quoted(item)} in period {period} add up to "
                    f"{quantity(totals[i, t])}, and {name} has {quantity(lots[i, t])}. Change "
                    f"a quantity in {name}, and a route or a position here"
                )


def read_rows(
    path: Path, content: bytes, tables: Tables, options: TableOptions, spec: TableSpec = _RELEASED
) -> tuple[RawTable, pd.DataFrame]:
    """The clean rows are indexed by their numbers in the file."""
    grid = parse_text(str(path), content, options, expected_headers(spec, options)).grid
    return _clean_rows(grid, tables, options, spec)


def _clean_rows(
    grid: Grid, tables: Tables, options: TableOptions, spec: TableSpec
) -> tuple[RawTable, pd.DataFrame]:
    findings = Findings()
    with findings.collecting():
        if (table := find_table(grid, spec, options, findings)) is None:
            raise InputError(f"{grid.place}: holds no plan. Make one with `steadyplan plan`")
        registers = {"item": Register(tables.items, "items")}
        cleaner = Cleaner(findings, calendar=tables.calendar, registers=registers)
        rows = cleaner.clean(table)
    findings.raise_faults()
    assert table is not None
    if len(rows):
        rows.index = pd.Index(cleaner.rows[spec.name].rows[cleaner.origins[spec.name]])
    return table, rows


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


def differ(one: Floats | float, other: Floats | float) -> Flags:
    return ~np.isclose(one, other, rtol=1e-13, atol=QUANTITY_TOLERANCE)


def _refuse(path: Path, faults: Iterator[str]) -> None:
    findings, found = Findings(), list(faults)
    findings.add((f"{path}{fault}" for fault in found), len(found))
    findings.raise_faults()


def _faults_of_rows(window: Window, rows: pd.DataFrame) -> Iterator[str]:
    lines, taken = window.problem.lines, dict[tuple[str, str, int], int]()
    uses = {
        (window.items[lines.item[x]], window.routes[x], window.resources[r]): lines.carries_over[r]
        for x, r in np.argwhere(lines.uses)
    }
    lot = ["item", "route", "period"]
    rows = rows.assign(here=rows.groupby([*lot, "resource"])["production"].transform("sum"))
    rows = rows.assign(most=rows.groupby(lot)["here"].transform("max")).sort_index()
    rows["is_less"] = differ(rows["here"].to_numpy(), rows["most"].to_numpy())
    for number, row in zip(rows.index, rows.to_dict("records"), strict=True):
        item, route, resource, period = (row[x] for x in ("item", "route", "resource", "period"))
        where, place = f", row {number}:", (resource, period, row["position"])
        if (item, route, resource) not in uses:
            yield (
                f"{where} the usage table does not make {quoted(item)} on {quoted(resource)} by "
                f"{f'route {quoted(route)}' if route else 'an unnamed route'}. Give a route with "
                "its own resources, or plan again from these tables"
            )
        elif period not in window.periods:
            yield f"{where} period {period} is not in {PLAN_CSV}"
        elif row["is_less"]:
            yield (
                f"{where} {quoted(item)} has {quantity(row['here'])} on {quoted(resource)}, and "
                f"{quantity(row['most'])} on another resource of its route. Give each the same"
            )
        elif uses[item, route, resource] and taken.setdefault(place, number) != number:
            yield f"{where} has the same position as row {taken[place]}. Give each run its own"
