"""From a table's cells to a clean frame: typed, checked, one row to a key, in one order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Codes
from steadyplan.files.limits import MAX_CYCLES, MAX_ITEMS, MAX_RESOURCES
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import folded, natural_key, quoted
from steadyplan.files.table_spec import Column, Kind, TableSpec
from steadyplan.files.totals import without_totals
from steadyplan.files.values.names import Register, read_name
from steadyplan.files.values.numbers import as_written, read_numbers
from steadyplan.files.values.periods import as_date, proven_date_order, read_label
from steadyplan.model.problem import Flags, Ints, rounded
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.plant.calendar.cycles import cycle_name, cycle_order, is_numbered
from steadyplan.plant.calendar.inference import infer_calendar
from steadyplan.plant.reading.validation import validate
from steadyplan.plant.schemas import SCHEMAS
from steadyplan.wording import listed

_NAME_LIMITS = {"item": MAX_ITEMS, "resource": MAX_RESOURCES}
_DEFINES = {"items": "item", "capacity": "resource"}
_ORDERS: dict[Kind, Callable[[Any], Any]] = {
    Kind.NAME: natural_key,
    Kind.LABEL: natural_key,
    Kind.DAY: str,
    Kind.CYCLE: cycle_order,
    Kind.PERIOD: int,
}
_DTYPES = dict.fromkeys(_ORDERS, "str") | {Kind.PERIOD: "Int64"}
_NONE = -1  # the rank of a key that is not given


@dataclass(frozen=True)
class _Key:
    """A key column: its distinct values in order, and each row's rank among them."""

    values: list[Any]
    ranks: Ints

    def series(self, kind: Kind, chosen: Ints) -> "pd.Series[Any]":
        # The rank of a key that is not given picks the last value.
        values = pd.Series([*self.values, None if kind is Kind.PERIOD else ""], dtype=_DTYPES[kind])
        return values.take(self.ranks[chosen]).reset_index(drop=True)


def empty_frame(spec: TableSpec) -> pd.DataFrame:
    return pd.DataFrame(
        {each.name: pd.Series(dtype=_DTYPES.get(each.kind, "float64")) for each in spec.columns}
    )


@dataclass
class Cleaner:
    """Cleans tables in turn. The first to hold items, resources or periods defines them."""

    findings: Findings
    period_type: str | None = None
    calendar: Calendar | None = None
    registers: dict[str, Register] = field(default_factory=dict)

    def clean(self, table: RawTable, *, sets_calendar: bool = False) -> pd.DataFrame:
        """The frame is sound only if no fault was found."""
        table = without_totals(table, self.registers, self.findings)
        spec = table.spec
        if not len(table.rows):
            return empty_frame(spec)
        self._check_filled(table)
        times = [
            table.columns[name] for name in ("period", "cycle", "date") if name in table.columns
        ]
        date_order = table.options.date_order or proven_date_order(
            cell for column in times for cell in column.distinct
        )
        if sets_calendar:
            with self.findings.collecting():
                self._set_calendar(table.columns["period"], date_order)
        keys = {
            column.name: self._key(table, column, date_order)
            for column in spec.columns
            if column.is_key
        }
        numbers = read_numbers(table, self.findings)
        sound = np.flatnonzero(_has_keys(table, keys))
        order = sound[np.lexsort([key.ranks[sound] for key in reversed(keys.values())])]
        ranks = np.array([key.ranks[order] for key in keys.values()])
        starts = np.flatnonzero(np.diff(ranks, prepend=_NONE - 1).any(axis=0))
        kept = order[starts]
        values = {name: column[kept] for name, column in numbers.items()}
        if len(kept) < len(order):
            self._check_repeats(table, keys, order, date_order)
            if spec.flows:
                flow = spec.names[-1]
                values[flow] = as_written(rounded(np.add.reduceat(numbers[flow][order], starts)))
        kinds = {column.name: column.kind for column in spec.columns}
        frame = pd.DataFrame(
            {name: key.series(kinds[name], kept) for name, key in keys.items()} | values
        )
        self._validate(table, frame, kept)
        return frame

    def _validate(self, table: RawTable, frame: pd.DataFrame, kept: Ints) -> None:
        # A cell that could not be read has been named already.
        required = [column.name for column in table.spec.columns if column.required]
        numbered = frame.set_axis(pd.Index(table.rows[kept], name="row"))
        if self.findings.faults:
            numbered = numbered.dropna(subset=required)
        with self.findings.collecting():
            validate(SCHEMAS[table.spec.name], numbered, table.grid.place)

    def _check_filled(self, table: RawTable) -> None:
        for column in table.spec.columns:
            raw = table.columns.get(column.name)
            # Rows without a cycle can't be placed among rows with one.
            if raw and (column.required or (column.kind is Kind.CYCLE and not raw.blank.all())):
                blank = raw.cells_of(raw.blank)
                advice = f"its {column.name}" if column.is_key else "a number here, 0 for none"
                faults = (f"{raw.place(at)}: is empty. Every row needs {advice}" for at in blank)
                self.findings.add(faults, len(blank))

    def _set_calendar(self, column: RawColumn, date_order: str | None) -> None:
        # Faults in single cells are noted when the column is placed on the calendar.
        labels = column.parse(partial(read_label, date_order=date_order), Findings())
        if any(labels):
            calendar = infer_calendar(column, labels, self.period_type)
            self.calendar = replace(calendar, date_order=date_order)

    def _key(self, table: RawTable, column: Column, date_order: str | None) -> _Key:
        raw = table.columns.get(column.name)
        if raw is None:
            return _Key([], np.full(len(table.rows), _NONE))
        parsed: list[Any]
        if column.kind is Kind.NAME:
            parsed = self._names(table, column.name)
        elif column.kind is Kind.LABEL:
            parsed = raw.parse(read_name, self.findings)
        elif column.kind is Kind.DAY:
            parsed = raw.parse(partial(_day, date_order), self.findings)
        elif column.kind is Kind.CYCLE:
            parsed = self._cycles(table, date_order)
        else:
            parsed = raw.parse(partial(self._position, date_order), self.findings)
        values = sorted(set(parsed) - {None}, key=_ORDERS[column.kind])
        rank_of = {value: rank for rank, value in enumerate(values)}
        return _Key(values, np.array([rank_of.get(value, _NONE) for value in parsed])[raw.inverse])

    def _position(self, date_order: str | None, cell: object) -> int | None:
        label = read_label(cell, date_order)
        return self.calendar.place(label) if self.calendar else None

    def _names(self, table: RawTable, noun: str) -> list[str | None]:
        raw = table.columns[noun]
        if known := self.registers.get(noun):
            is_history = table.spec.name == "released"
            return raw.parse(known.read_past if is_history else known.read, self.findings)
        _check_count(table, noun, raw, _NAME_LIMITS[noun])
        names = raw.parse(read_name, self.findings)
        register = Register(filter(None, names), table.spec.name)
        if _DEFINES.get(table.spec.name) == noun:
            self.registers[noun] = register
        return [name and (register.find(name) or name) for name in names]

    def _cycles(self, table: RawTable, date_order: str | None) -> list[str | None]:
        raw = table.columns["cycle"]
        read = partial(cycle_name, date_order=date_order, calendar=self.calendar)
        _check_count(table, "cycle", raw, MAX_CYCLES)
        names = raw.parse(read, self.findings)
        cells = {
            is_numbered(name): cell for name, cell in zip(names, raw.distinct, strict=True) if name
        }
        if len(cells) > 1 and table.spec.name == "forecast":
            complaint = f"is a number, and {quoted(cells[False])} a date. Use one kind of cycle"
            self.findings.faults.append(raw.fault(cells[True], complaint))
        return names

    def _check_repeats(
        self, table: RawTable, keys: dict[str, _Key], order: Ints, date_order: str | None
    ) -> None:
        if table.spec.name in ("receipts", "orders", "days_off"):
            return
        identity: list[Ints | Codes] = [key.ranks for key in keys.values()]
        summed = set(map(folded, table.options.sum_over))
        identity += [raw.codes for header, raw in table.extras.items() if folded(header) in summed]
        if table.spec.flows:
            # Different dates within one period are different rows, which add up.
            raw = table.columns["period"]
            labels = raw.parse(partial(read_label, date_order=date_order), Findings())
            dated = isinstance(self.calendar, Dated)
            days = [as_date(label) if dated else None for label in labels]
            identity.append(pd.factorize(np.array(days, dtype=object))[0][raw.inverse])
        order = np.sort(order)
        order = order[np.lexsort([column[order] for column in identity])]
        same = np.logical_and.reduce([np.diff(column[order]) == 0 for column in identity])
        pairs = np.column_stack([order[:-1][same], order[1:][same]])
        self.findings.add(_repeat_faults(table, pairs[np.argsort(pairs[:, 1])]), len(pairs))


def _day(date_order: str | None, cell: object) -> str:
    if day := as_date(read_label(cell, date_order)):
        return day.date().isoformat()
    raise BadCell("is not a date. Write one such as 2026-12-24")


def _has_keys(table: RawTable, keys: dict[str, _Key]) -> Flags:
    sound = np.ones(len(table.rows), dtype=bool)
    for column in table.spec.columns:
        if column.is_key and (raw := table.columns.get(column.name)):
            sound &= (keys[column.name].ranks != _NONE) | (raw.blank & (not column.required))
    return sound


def _check_count(table: RawTable, noun: str, raw: RawColumn, limit: int) -> None:
    if (count := len(set(raw.distinct) - {""})) > limit:
        raise InputError(f"{table.grid.place}: has {count:,} {noun}s, past the limit of {limit:,}")


def _repeat_faults(table: RawTable, pairs: Ints) -> Iterator[str]:
    spec = table.spec
    for first, second in pairs:
        key = ", ".join(
            f"{name} {quoted(raw.cell(second))}"
            for name in spec.keys
            if (raw := table.columns.get(name)) and raw.cell(second) != ""
        )
        telling = [
            header for header, raw in table.extras.items() if raw.codes[first] != raw.codes[second]
        ]
        advice = "Keep one of them"
        if (period := table.columns.get("period")) and period.cell(first) != period.cell(second):
            advice = f"Its {quoted(period.cell(first))} is in the same period. {advice}"
        if telling:
            advice = f"They differ in column {listed(list(map(quoted, telling)))}. " + (
                f"To add such rows up, name it in tables.yaml ({spec.name}: "
                f"{{sum_over: [{telling[0]}]}})"
                if spec.holds_demand
                else advice
            )
        if telling and spec.name == "forecast" and "cycle" not in table.columns:
            advice += ". If it tells versions apart, name it there as `cycle`"
        yield (
            f"{table.grid.place}, row {table.rows[second]}: {key} is also in row "
            f"{table.rows[first]}. {advice}"
        )
