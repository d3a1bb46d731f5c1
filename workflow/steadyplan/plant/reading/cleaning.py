"""From a table's cells to a clean frame: typed, checked, sorted, and with one row for each key."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.choosing.leaving import leave_out
from steadyplan.files.choosing.rows import chosen_rows
from steadyplan.files.defaults import with_defaults
from steadyplan.files.findings import Findings
from steadyplan.files.limits import MAX_CYCLES, MAX_ITEMS, MAX_RESOURCES
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import UNIT, Column, Kind
from steadyplan.files.values.names import Register, appearance, read_name, read_position
from steadyplan.files.values.numbers import read_numbers
from steadyplan.files.values.periods import as_date, proven_date_order, read_label
from steadyplan.model.problem import Ints
from steadyplan.plant.accounts import Account
from steadyplan.plant.calendar.bounds import last_period_of_use
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.plant.calendar.cycles import cycle_name, is_numbered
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
from steadyplan.plant.reading.keys import NONE, Key, empty_frame, key_numbers, one_to_a_key
from steadyplan.plant.reading.lines.columns import with_timeless_stores, without_dashes
from steadyplan.plant.reading.lookalikes import point_out_lookalikes
from steadyplan.plant.reading.options import CalendarOptions
from steadyplan.plant.reading.quantities import Quantities
from steadyplan.plant.reading.repeats import Repeats
from steadyplan.plant.reading.units import Units, unit_name
from steadyplan.plant.reading.validation import check_filled, validate
from steadyplan.plant.schemas import SCHEMAS

_NAME_LIMITS = {"item": MAX_ITEMS, "resource": MAX_RESOURCES}
_DEFINES = {"items": "item", "capacity": "resource"}


@dataclass
class Cleaner:
    """Cleans tables in turn. The first to hold items, resources or periods defines them."""

    findings: Findings
    options: CalendarOptions = field(default_factory=CalendarOptions)
    calendar: Calendar | None = None
    registers: dict[str, Register] = field(default_factory=dict)
    units: Units = field(default_factory=lambda: Units({}))
    # Under `plan_by`, the calendar that the forecast is written in, and the frames in it.
    written_in: Calendar | None = None
    unspread: dict[str, pd.DataFrame] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)
    # Each table's rows of data, for checks that involve more than one table.
    rows: dict[str, RawTable] = field(default_factory=dict)
    # By table: for each row of its frame, the first of those rows that it was made from.
    origins: dict[str, Ints] = field(default_factory=dict)

    def clean(self, table: RawTable, *, sets_calendar: bool = False) -> pd.DataFrame:
        """The frame is valid only if no fault was found."""
        factors = partial(self.units.factors, self.registers.get("item"))
        table = chosen_rows(table, self.registers, factors, self.findings)
        table = self._without_closed_lines(with_defaults(without_dashes(table), self.findings))
        table = self.rows[table.spec.name] = self.without_foreign_columns(table)
        point_out_lookalikes(table, self.findings)
        frame, steps = (
            self._cleaned(with_timeless_stores(with_free_phantoms(table)), sets_calendar)
            if len(table.rows)
            else (empty_frame(table.spec), {})
        )
        self.accounts.append(
            account_of(
                table, frame, steps, self.calendar, self.registers.get("item"), bool(self.units)
            )
        )
        return frame

    def without_foreign_columns(self, table: RawTable) -> RawTable:
        reader = partial(self._reader, table, calendar=self.calendar)
        return without_foreign_columns(table, reader, self.findings)

    def _without_closed_lines(self, table: RawTable) -> RawTable:
        """An order that has shipped still consumes forecast, unless it can't be placed."""
        name, minus = table.spec.name, table.options.minus
        if not (minus and name in ("receipts", "orders") and len(table.rows)):
            return table
        numbers = read_numbers(table, Findings())
        closed = (numbers["quantity"] > 0) & (numbers["minus"] >= numbers["quantity"])
        if name == "orders" and (items := self.registers.get("item")):
            raw, read = (
                table.columns["period"],
                partial(self._position, _date_order(table), self.calendar),
            )
            dated = np.array([each is not None for each in raw.parse(read, Findings())])[
                raw.inverse
            ]
            factors = self.units.factors(items, table, np.nan)
            closed &= ~(dated & table.names.where(items.holds) & np.isfinite(factors))
        return leave_out(table, closed, f"nothing is left after {minus}")

    def _cleaned(
        self, table: RawTable, sets_calendar: bool
    ) -> tuple[pd.DataFrame, dict[str, float]]:
        spec = table.spec
        check_filled(table, self.findings)
        date_order = _date_order(table)
        if sets_calendar:
            with self.findings.collecting():
                self._set_calendar(table, date_order)
        calendar = self._calendar_of(table, date_order)
        keys = {
            column.name: self._key(table, column, calendar)
            for column in spec.columns
            if not column.is_number
        }
        amounts = Quantities(table, self.findings)
        if spec.name == "capacity" and "period" in table.columns and isinstance(calendar, Dated):
            capacity = amounts.numbers["capacity"]
            check_capacity_dates(table, capacity, calendar, date_order, self.findings)
        converted = "item" in keys and amounts.convert(
            Register(keys["item"].values, "items"), self.units
        )
        keys |= {
            column.name: Key.of_numbers(column.kind, amounts.numbers[column.name])
            for column in spec.columns
            if column.tells_apart
        }
        numbered = key_numbers(table, keys, spec.keys)
        frame, kept = one_to_a_key(table, keys, numbered, amounts.numbers)
        if "expires" in table.columns:
            numbered = key_numbers(table, keys, ["item", "period"])
        if not spec.lines and numbered.max() + 1 < np.count_nonzero(numbered != NONE):
            repeats = Repeats(table, numbered, isinstance(calendar, Dated), date_order)
            repeats.check(amounts.numbers.get(spec.quantity or ""), converted, self.findings)
        self.origins[spec.name] = kept
        if spec.flows:
            amounts.net(frame)
        self._validate(table, frame, kept)
        if calendar is not self.calendar and not self.findings.faults:
            assert calendar
            assert isinstance(self.calendar, Dated)
            self.unspread[spec.name] = frame
            frame = spread(frame, calendar, self.calendar)
            if spec.name == "actuals":
                self.findings.notices.append(
                    "actuals: they are spread evenly over weeks, which hides each week's forecast "
                    "error from a backtest and from learning. Give them by week or by date if you "
                    "can"
                )
        return frame, amounts.steps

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

    def _key(self, table: RawTable, column: Column, calendar: Calendar | None) -> Key:
        raw = table.columns.get(column.name)
        if column.name == "forecast_period" and self.written_in not in (None, calendar):
            raw = table.columns["period"]
            read = partial(self._position, _date_order(table), self.written_in)
            # A week has none, and a cell that is no period at all is named as the row's period.
            return Key.of(column.kind, raw.parse(read, Findings()), raw.inverse)
        if raw is None:
            return Key(column.kind, [], np.full(len(table.rows), NONE))
        parsed: Sequence[object]
        if column.kind is Kind.NAME:
            parsed = self._names(table, column.name)
        elif column.kind is Kind.CYCLE:
            parsed = self._cycles(table, _date_order(table), calendar)
        else:
            parsed = raw.parse(self._reader(table, column, calendar), self.findings)
        return Key.of(column.kind, parsed, raw.inverse)

    def _reader(
        self, table: RawTable, column: Column, calendar: Calendar | None
    ) -> Callable[[object], object]:
        if column.kind is Kind.LABEL:
            return unit_name if column.name == UNIT and column.is_key else _label
        if column.kind is Kind.POSITION:
            return read_position
        date_order = _date_order(table)
        if column.kind is Kind.DAY:
            return partial(_day, date_order)
        if column.kind is Kind.EXPIRY:
            own = table.options.date_order or proven_date_order(table.columns[column.name].distinct)
            return (
                partial(last_period_of_use, calendar, own or date_order) if calendar else _nothing
            )
        return partial(self._position, date_order, calendar)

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


def _date_order(table: RawTable) -> str | None:
    times = (table.columns[name] for name in ("period", "cycle", "date") if name in table.columns)
    return table.options.date_order or proven_date_order(
        cell for column in times for cell in column.distinct
    )


def _nothing(_: object) -> None:
    """Without a calendar, the forecast's own faults are reported."""


def _label(cell: object) -> str:
    return appearance(read_name(cell))


def _day(date_order: str | None, cell: object) -> str:
    if day := as_date(read_label(cell, date_order)):
        return day.date().isoformat()
    raise BadCell("is not a date. Write one such as 2026-12-24")


def _check_count(table: RawTable, noun: str, raw: RawColumn, limit: int) -> None:
    if (count := len(set(raw.distinct) - {""})) > limit:
        raise InputError(f"{table.grid.place}: has {count:,} {noun}s, past the limit of {limit:,}")
