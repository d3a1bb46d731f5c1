"""From a table's cells to a clean frame: typed, checked, sorted, and with one row for each key."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.choosing.rows import chosen_rows
from steadyplan.files.findings import Findings
from steadyplan.files.limits import MAX_CYCLES, MAX_ITEMS, MAX_RESOURCES
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import natural_key, quoted
from steadyplan.files.table_spec import UNIT, Column, Kind, TableSpec
from steadyplan.files.values.names import Register, appearance, read_name, read_position
from steadyplan.files.values.numbers import as_written
from steadyplan.files.values.periods import as_date, proven_date_order, read_label
from steadyplan.model.problem import Flags, Floats, Ints, rounded
from steadyplan.plant.accounts import Account
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.plant.calendar.cycles import cycle_name, cycle_order, is_numbered
from steadyplan.plant.calendar.inference import infer_calendar
from steadyplan.plant.calendar.spreading import spread, weeks_over
from steadyplan.plant.reading.accounting import account_of
from steadyplan.plant.reading.auto_detection import without_foreign_columns
from steadyplan.plant.reading.bill.phantoms import with_free_phantoms
from steadyplan.plant.reading.calendar_checks import (
    check_capacity_dates,
    check_not_monthly,
    labels_of,
)
from steadyplan.plant.reading.lines.columns import with_timeless_stores, without_dashes
from steadyplan.plant.reading.options import CalendarOptions
from steadyplan.plant.reading.quantities import Factors, Quantities, row_factors, unit_name
from steadyplan.plant.reading.repeats import Repeats
from steadyplan.plant.reading.validation import check_filled, validate
from steadyplan.plant.schemas import SCHEMAS

_NAME_LIMITS = {"item": MAX_ITEMS, "resource": MAX_RESOURCES}
_DEFINES = {"items": "item", "capacity": "resource"}
_ORDERS: dict[Kind, Callable[[Any], Any]] = {
    Kind.NAME: natural_key,
    Kind.LABEL: natural_key,
    Kind.DAY: str,
    Kind.CYCLE: cycle_order,
    Kind.PERIOD: int,
    Kind.POSITION: int,
}
_DTYPES = dict.fromkeys(_ORDERS, "str") | {Kind.PERIOD: "Int64", Kind.POSITION: "Int64"}
_NONE = -1  # the rank of a key that is not given


@dataclass(frozen=True)
class _Key:
    """A key column: its distinct values in order, and each row's rank among them."""

    values: list[Any]
    ranks: Ints

    def series(self, kind: Kind, chosen: Ints) -> "pd.Series[Any]":
        # The rank of a key that is not given picks the last value.
        values = pd.Series(
            [*self.values, "" if _DTYPES[kind] == "str" else None], dtype=_DTYPES[kind]
        )
        return values.take(self.ranks[chosen]).reset_index(drop=True)


def empty_frame(spec: TableSpec) -> pd.DataFrame:
    dtypes = {each.name: _DTYPES.get(each.kind, "float64") for each in spec.clean.columns}
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in dtypes.items()})


@dataclass
class Cleaner:
    """Cleans tables in turn. The first to hold items, resources or periods defines them."""

    findings: Findings
    options: CalendarOptions = field(default_factory=CalendarOptions)
    calendar: Calendar | None = None
    registers: dict[str, Register] = field(default_factory=dict)
    factors: Factors | None = None
    # Under `plan_by`, the calendar that the forecast is written in.
    written_in: Calendar | None = None
    accounts: list[Account] = field(default_factory=list)
    # Each table's rows of data, for checks that involve more than one table.
    rows: dict[str, RawTable] = field(default_factory=dict)
    # By table: for each row of its frame, the first of those rows that it was made from.
    origins: dict[str, Ints] = field(default_factory=dict)

    def clean(self, table: RawTable, *, sets_calendar: bool = False) -> pd.DataFrame:
        """The frame is valid only if no fault was found."""
        factors = partial(row_factors, self.factors, self.registers.get("item"))
        table = chosen_rows(table, self.registers, factors, self.findings)
        table = self.rows[table.spec.name] = without_foreign_columns(
            without_dashes(table), self.findings
        )
        frame, steps = (
            self._cleaned(with_timeless_stores(with_free_phantoms(table)), sets_calendar)
            if len(table.rows)
            else (empty_frame(table.spec), {})
        )
        self.accounts.append(
            account_of(
                table, frame, steps, self.calendar, self.registers.get("item"), bool(self.factors)
            )
        )
        return frame

    def _cleaned(
        self, table: RawTable, sets_calendar: bool
    ) -> tuple[pd.DataFrame, dict[str, float]]:
        spec = table.spec
        check_filled(table, self.findings)
        times = [
            table.columns[name] for name in ("period", "cycle", "date") if name in table.columns
        ]
        date_order = table.options.date_order or proven_date_order(
            cell for column in times for cell in column.distinct
        )
        if sets_calendar:
            with self.findings.collecting():
                self._set_calendar(table, date_order)
        calendar = self._calendar_of(table, date_order)
        keys = {
            column.name: self._key(table, column, date_order, calendar)
            for column in spec.columns
            if not column.is_number
        }
        amounts = Quantities(table, self.findings)
        if spec.name == "capacity" and "period" in table.columns and isinstance(calendar, Dated):
            capacity = amounts.numbers["capacity"]
            check_capacity_dates(table, capacity, calendar, date_order, self.findings)
        if "item" in keys:
            amounts.convert(keys["item"].values, keys["item"].ranks, self.factors)
        frame, kept = self._one_to_a_key(table, keys, amounts.numbers, calendar, date_order)
        self.origins[spec.name] = kept
        if spec.flows:
            amounts.net(frame)
        self._validate(table, frame, kept)
        if calendar is not self.calendar and not self.findings.faults:
            assert calendar
            assert isinstance(self.calendar, Dated)
            frame = spread(frame, calendar, self.calendar)
            if spec.name == "actuals":
                self.findings.notices.append(
                    "actuals: they are spread evenly over weeks, which hides each week's forecast "
                    "error from a backtest and from learning. Give them by week or by date if you "
                    "can"
                )
        return frame, amounts.steps

    def _one_to_a_key(
        self,
        table: RawTable,
        keys: dict[str, _Key],
        numbers: dict[str, Floats],
        calendar: Calendar | None,
        date_order: str | None,
    ) -> tuple[pd.DataFrame, Ints]:
        """The frame, and the first row of each key."""
        spec = table.spec
        sound = np.flatnonzero(_has_keys(table, keys))
        order = sound[np.lexsort([keys[name].ranks[sound] for name in reversed(spec.keys)])]
        ranks = np.array([keys[name].ranks[order] for name in spec.keys])
        is_first = np.diff(ranks, prepend=_NONE - 1).any(axis=0)
        kept = order[is_first]
        values = {name: column[kept] for name, column in numbers.items()}
        if len(kept) < len(order):
            numbered = np.full(len(table.rows), _NONE)
            numbered[order] = np.cumsum(is_first) - 1
            amounts = numbers[spec.quantity] if spec.quantity else None
            repeats = Repeats(table, numbered, isinstance(calendar, Dated), date_order)
            repeats.check(amounts, bool(self.factors), self.findings)
            if spec.quantity and amounts is not None:
                sums = np.add.reduceat(amounts[order], np.flatnonzero(is_first))
                values[spec.quantity] = as_written(rounded(sums))
            elif table.across == "to":
                starts = np.flatnonzero(is_first)
                values = {name: np.fmax.reduceat(x[order], starts) for name, x in numbers.items()}
        kinds = {column.name: column.kind for column in spec.columns}
        columns = {name: key.series(kinds[name], kept) for name, key in keys.items()}
        return pd.DataFrame(columns | values)[spec.clean.names], kept

    def _validate(self, table: RawTable, frame: pd.DataFrame, kept: Ints) -> None:
        # A cell that could not be read has been named already.
        required = [column.name for column in table.spec.columns if column.required]
        numbered = frame.set_axis(pd.Index(table.rows[kept], name="row"))
        if self.findings.faults:
            numbered = numbered.dropna(subset=required)
        with self.findings.collecting():
            validate(SCHEMAS[table.spec.name], numbered, table.grid.place)

    def _set_calendar(self, table: RawTable, date_order: str | None) -> None:
        column, options = table.columns["period"], self.options
        if not any(labels := labels_of(column, date_order)):
            return
        calendar = infer_calendar(column, labels, options.period_type, options.first_weekday)
        self.calendar = self.written_in = replace(calendar, date_order=date_order)
        if options.plan_by and table.spec.name == "forecast":
            if options.period_type == "week":
                check_not_monthly(column, date_order)
            self.calendar = weeks_over(self.written_in, options.first_weekday)

    def _calendar_of(self, table: RawTable, date_order: str | None) -> Calendar | None:
        """Actuals written in the forecast's periods are spread over weeks in the same way."""
        written_in = self.written_in
        if written_in is self.calendar or table.spec.quantity != "demand":
            return self.calendar
        assert isinstance(written_in, Dated)
        labels = filter(None, labels_of(table.columns["period"], date_order))
        if table.spec.name == "forecast" or all(map(written_in.is_named_by, labels)):
            return written_in
        return self.calendar

    def _key(
        self, table: RawTable, column: Column, date_order: str | None, calendar: Calendar | None
    ) -> _Key:
        raw = table.columns.get(column.name)
        if raw is None:
            return _Key([], np.full(len(table.rows), _NONE))
        parsed: list[Any]
        if column.kind is Kind.NAME:
            parsed = self._names(table, column.name)
        elif column.kind is Kind.LABEL:
            parsed = raw.parse(unit_name if column.name == UNIT else _label, self.findings)
        elif column.kind is Kind.POSITION:
            parsed = raw.parse(read_position, self.findings)
        elif column.kind is Kind.DAY:
            parsed = raw.parse(partial(_day, date_order), self.findings)
        elif column.kind is Kind.CYCLE:
            parsed = self._cycles(table, date_order, calendar)
        else:
            parsed = raw.parse(partial(self._position, date_order, calendar), self.findings)
        values = sorted(set(parsed) - {None}, key=_ORDERS[column.kind])
        rank_of = {value: rank for rank, value in enumerate(values)}
        return _Key(values, np.array([rank_of.get(value, _NONE) for value in parsed])[raw.inverse])

    def _position(
        self, date_order: str | None, calendar: Calendar | None, cell: object
    ) -> int | None:
        label = read_label(cell, date_order)
        try:
            return calendar.place(label) if calendar else None
        except BadCell as complaint:
            if self.written_in in (None, calendar):
                raise
            raise BadCell(f"{complaint}, or a date: `plan_by` spreads only demand") from None

    def _names(self, table: RawTable, noun: str) -> list[str | None]:
        raw = table.columns[noun]
        if known := self.registers.get(noun):
            # These may well hold items that are not planned.
            lenient = table.spec.name in ("released", "units")
            return raw.parse(known.read_past if lenient else known.read, self.findings)
        _check_count(table, noun, raw, _NAME_LIMITS.get(noun, 2 * MAX_ITEMS))
        names = raw.parse(read_name, self.findings)
        register = Register(filter(None, names), table.spec.name)
        if _DEFINES.get(table.spec.name) == noun:
            self.registers[noun] = register
        return [name and (register.find(name) or name) for name in names]

    def _cycles(
        self, table: RawTable, date_order: str | None, calendar: Calendar | None
    ) -> list[str | None]:
        raw = table.columns["cycle"]
        read = partial(cycle_name, date_order=date_order, calendar=calendar)
        _check_count(table, "cycle", raw, MAX_CYCLES)
        names = raw.parse(read, self.findings)
        cells = {
            is_numbered(name): cell for name, cell in zip(names, raw.distinct, strict=True) if name
        }
        if len(cells) > 1 and table.spec.name == "forecast":
            complaint = f"is a number, and {quoted(cells[False])} a date. Use one kind of cycle"
            self.findings.faults.append(raw.fault(cells[True], complaint))
        return names


def _label(cell: object) -> str:
    return appearance(read_name(cell))


def _day(date_order: str | None, cell: object) -> str:
    if day := as_date(read_label(cell, date_order)):
        return day.date().isoformat()
    raise BadCell("is not a date. Write one such as 2026-12-24")


def _has_keys(table: RawTable, keys: dict[str, _Key]) -> Flags:
    sound = np.ones(len(table.rows), dtype=bool)
    for column in table.spec.columns:
        if column.is_key and (raw := table.columns.get(column.name)):
            sound &= (keys[column.name].ranks != _NONE) | (raw.blank & (not column.must_be_filled))
    return sound


def _check_count(table: RawTable, noun: str, raw: RawColumn, limit: int) -> None:
    if (count := len(set(raw.distinct) - {""})) > limit:
        raise InputError(f"{table.grid.place}: has {count:,} {noun}s, past the limit of {limit:,}")
