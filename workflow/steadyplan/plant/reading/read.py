"""The one reader of input tables, for the command, the workflow and the Python API."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid, grid_of_frame
from steadyplan.files.headers import find_table, has_columns
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import near_miss, quoted
from steadyplan.files.values.names import Groups, Register
from steadyplan.plant.accounts import Account
from steadyplan.plant.calendar.calendars import Dated
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.accounting import unread_columns
from steadyplan.plant.reading.auto_detection import reasons, table_alarm
from steadyplan.plant.reading.bill.lines import clean_bill
from steadyplan.plant.reading.bill.phantoms import settled_phantoms
from steadyplan.plant.reading.calendar_checks import calendar_notices, check_durations
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.keys import empty_frame
from steadyplan.plant.reading.lines.settling import settled_lines
from steadyplan.plant.reading.lines.summary import described
from steadyplan.plant.reading.loading import Loader
from steadyplan.plant.reading.lookalikes import point_out_mixed_units, point_out_unread_units
from steadyplan.plant.reading.options import Options, options_from
from steadyplan.plant.reading.plans import joined_releases
from steadyplan.plant.reading.sources import find_sources
from steadyplan.plant.reading.units import Units
from steadyplan.plant.tables import Tables
from steadyplan.wording import listed

# The tables that define items, units, periods and resources come before those that use them.
_ORDER = dict.fromkeys(["items", "units", "forecast", "capacity", *TABLE_SPECS])


def read_tables(source: Path) -> Tables:
    """Read a folder of CSV or Excel files, or one workbook. An InputError holds every fault."""
    sources = find_sources(source)
    loader = Loader(sources, sources.findings)
    reading = _Reading(loader.grids, sources.options, sources.findings)
    reading.read(loader)
    loader.report_unread_sheets()
    # Notices and accounts are kept with the results, which must be the same in any folder.
    return reading.tables(f"{source if source.is_dir() else source.parent}{os.sep}")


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
        if name not in frames and settings.expects(name):
            raise InputError(f"The {name} table is missing")
        return [grid_of_frame(name, frames[name])] if name in frames else []

    settings = options_from(options, "options")
    reading = _Reading(grids, settings, findings)
    reading.read()
    return reading.tables()


class _Reading:
    def __init__(
        self, grids: Callable[[str], list[Grid]], options: Options, findings: Findings
    ) -> None:
        self._grids, self._options, self._findings = grids, options, findings
        self._cleaner = Cleaner(findings, options.calendar)
        self._frames = {name: empty_frame(spec) for name, spec in TABLE_SPECS.items()}

    def read(self, files: Loader | None = None) -> None:
        """Auto-detection applies only to files.

        A DataFrame is always taken as the table it is named.
        """
        cleaner, auto_detected = self._cleaner, self._options.auto_detected
        for name in _ORDER:
            with self._findings.collecting():
                grids = (
                    self._ours(name, files)
                    if files and name in auto_detected
                    else self._grids(name)
                )
                self._frames[name] = self._frame(name, grids)
                if name == "capacity":
                    cleaner.registers.setdefault("resource", Register([], name))
            if name == "items" and (items := cleaner.registers.get("item")):
                groups = Groups(items, self._frames[name]["family"].unique())
                cleaner.registers |= {"from": groups, "to": groups}
            if name == "units":
                own, table = self._frames["items"].set_index("item")["unit"], self._frames[name]
                cleaner.units = Units(dict(own[own != ""]), table[table["item"].isin(own.index)])

    def _ours(self, name: str, files: Loader) -> list[Grid]:
        """A file that has the table's name but not its columns is left out."""
        trial, place = Findings(), files.place(name)
        try:
            grids = self._grids(name)
        except InputError as error:
            if self._have_columns(name, files.opening(name)):
                raise
            trial.faults += error.faults
        else:
            if self._have_columns(name, grids):
                return grids
            with trial.collecting():
                for grid in grids:
                    place = grid.place
                    self._table(name, grid, trial)
            if not trial.faults:
                return grids
        why = reasons(place, trial)
        self._findings.alarms.append(table_alarm(name, place, why))
        self._cleaner.accounts.append(Account(name, place, not_read=why))
        return []

    def _have_columns(self, name: str, grids: list[Grid]) -> bool:
        spec, options = TABLE_SPECS[name], self._options.tables[name]
        return any(has_columns(grid, spec, options, *self._known()) for grid in grids)

    def _table(self, name: str, grid: Grid, findings: Findings) -> RawTable | None:
        spec, options = TABLE_SPECS[name], self._options.tables[name]
        return find_table(grid, spec, options, findings, *self._known())

    def _known(self) -> tuple[Mapping[str, Register], str | None]:
        """The names and the kind of period, which help to recognise a wide header."""
        cleaner = self._cleaner
        return cleaner.registers, (cleaner.written_in or cleaner.options).period_type

    def _frame(self, name: str, grids: list[Grid]) -> pd.DataFrame:
        spec, cleaner, findings = TABLE_SPECS[name], self._cleaner, self._findings
        frames = {}
        for grid in grids:
            table = self._table(name, grid, findings)
            if table is None:
                findings.notices.append(f"{grid.place}: is empty, so there is no {name} table")
                cleaner.accounts.append(Account(name, grid.place))
                frame = empty_frame(spec)
            elif name == "bom":
                frame = clean_bill(table, cleaner, self._frames)
            else:
                frame = cleaner.clean(table, sets_calendar=name == "forecast")
            if len(frame):
                frames[grid.place] = frame
            elif spec.required and not findings.faults:
                gone = "".join(f". Left out: {each}" for each in cleaner.accounts[-1].left_out)
                raise InputError(
                    f"{grid.place}: has no rows. The {name} table needs at least one{gone}"
                )
        if name == "released" and frames and not findings.faults:
            return joined_releases(frames)
        return next(iter(frames.values())) if frames else empty_frame(spec)

    def tables(self, folder: str = "") -> Tables:
        cleaner, findings, frames = self._cleaner, self._findings, self._frames
        calendar = cleaner.calendar
        if calendar and len(frames["days_off"]) and not isinstance(calendar, Dated):
            place = next(each.place for each in cleaner.accounts if each.table == "days_off")
            findings.faults.append(
                f"{place}: its days can't be placed, since the forecast's periods are numbered and "
                "have no dates. Write them as dates, weeks or months, or give those periods rows "
                "in the capacity table"
            )
        if not findings.faults:
            for point_out in (point_out_unread_units, point_out_mixed_units):
                point_out(cleaner.rows, cleaner.registers["item"], cleaner.units, findings)
            check_durations(cleaner.rows["items"], calendar, findings)
            frames |= settled_lines(frames, cleaner)
            frames |= settled_phantoms(frames, cleaner.rows, findings)
        findings.raise_faults()
        assert calendar is not None
        items, resources = cleaner.registers["item"].names, cleaner.registers["resource"].names
        accounts = sorted(cleaner.accounts, key=lambda each: list(TABLE_SPECS).index(each.table))
        accounts = [replace(each, found=each.found or described(each, frames)) for each in accounts]
        notices = [
            *findings.alarms,
            *findings.guesses,
            *findings.notices,
            *unread_columns(accounts),
            *calendar_notices(calendar, cleaner.written_in, cleaner.options, frames["forecast"]),
            *_loose_ends(frames, resources),
        ]
        return Tables(
            items,
            resources,
            calendar,
            frames,
            [notice.removeprefix(folder) for notice in dict.fromkeys(notices)],
            tuple(replace(each, place=each.place.removeprefix(folder)) for each in accounts),
            tuple(alarm.removeprefix(folder) for alarm in dict.fromkeys(findings.alarms)),
            working_lead_times=cleaner.options.lead_times == "working",
            forecast_calendar=None if cleaner.written_in is calendar else cleaner.written_in,
            unspread_forecast=cleaner.unspread.get("forecast"),
        )


def _loose_ends(frames: Mapping[str, pd.DataFrame], resources: tuple[str, ...]) -> list[str]:
    """Notices about things that are allowed, but are usually an oversight."""
    notices = []
    used = set(frames["usage"]["resource"].unique())
    if idle := [quoted(resource) for resource in resources if resource not in used]:
        notices.append(f"No row of the usage table names {listed(idle)}, so it limits nothing")
    capacity = frames["capacity"]
    priced = set(capacity["resource"][capacity["overtime_cost"].notna()])
    if free := sorted(set(capacity["resource"][capacity["overtime"] > 0]) - priced):
        notices.append(f"Overtime on {listed(list(map(quoted, free)))} is free: no overtime_cost")
    items = frames["items"]
    if capped := list(map(quoted, items["item"][items["max_stock"] == 0])):
        notices.append(
            f"items: a max_stock of 0 allows NO STOCK of {listed(capped)}. Leave it empty for no "
            "limit"
        )
    known = set(items["item"])
    if gone := [quoted(item) for item in frames["released"]["item"].unique() if item not in known]:
        notices.append(f"Released plans for {listed(gone)} are left out: not in the items table")
    return notices
