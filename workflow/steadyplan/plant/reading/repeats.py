"""Rows with the same key: lines that add up, or a mistake."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from steadyplan.files import column_kinds as kinds
from steadyplan.files.choosing.sums import group_numbers
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.periods import as_date
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints
from steadyplan.plant.reading.calendar_checks import labels_of
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.wording import counted, listed


class Repeats:
    """`keys` gives each row's key a number, which is negative if the key could not be read."""

    def __init__(self, table: RawTable, keys: Ints, dated: bool, date_order: str | None) -> None:
        self.table, self.keys = table, keys
        # Each row's date within its period, or 0 if it names the whole period.
        self.days = np.zeros(len(keys), dtype=np.int64)
        if dated and table.spec.quantity and "period" in table.columns:
            raw = table.columns["period"]
            days = np.array(list(map(as_date, labels_of(raw, date_order))), dtype=object)
            self.days = pd.factorize(days)[0][raw.inverse] + 1

    def check(self, values: Floats | None, converted: bool, findings: Findings) -> None:
        table, spec = self.table, self.table.spec
        # Different dates within one period are different rows, which add up.
        identity = [self.days] * spec.flows + [raw.inverse for raw in table.summed.values()]
        if table.across == "to":  # a matrix gives a pair's time and its cost in two rows
            identity.append(table.columns["cost"].blank.astype(np.int64))
        if "expires" in table.columns:
            counted_again = self._pairs(identity)
            counted_again = counted_again[_differ(counted_again, [self.days])]
            findings.add(self._faults(counted_again), len(counted_again))
            batches = (raw for title, raw in table.extras.items() if kinds.names_batches(title))
            identity += [raw.inverse for raw in (table.columns["expires"], *batches)]
        if converted and table.unit and values is not None:
            pairs = self._pairs([*identity, table.unit.inverse])
            if not table.summed:
                # 3 cases and 36 pieces may be one quantity, shown twice.
                twice = self._pairs([*identity, pd.factorize(values)[0] + 1])
                pairs = np.unique(np.vstack([pairs, twice[values[twice[:, 0]] != 0]]), axis=0)
        else:
            pairs = self._pairs(identity)
        faulty = self._never_add_up(pairs) if table.summed else np.ones(len(pairs), dtype=bool)
        findings.add(self._faults(pairs[faulty]), int(faulty.sum()))
        if len(lines := pairs[~faulty]):
            self._point_out(lines, findings)
        if values is not None and spec.flows:
            subtotals = self._sums_of_days(values)
            findings.add(map(self._subtotal_fault, subtotals), len(subtotals))

    def _pairs(self, identity: Sequence[Ints]) -> Ints:
        """Pairs of rows: the first with some key, and a later one that repeats it."""
        groups = group_numbers([self.keys + 1, *identity], len(self.keys))
        first = np.unique(groups, return_index=True)[1][groups]
        later = np.flatnonzero((first != np.arange(len(groups))) & (self.keys >= 0))
        return np.column_stack([first[later], later])

    def _never_add_up(self, pairs: Ints) -> Flags:
        """Two versions of a forecast, cases and pieces, or one place's stock on two days."""
        apart = [
            raw.inverse
            for title, raw in self._others().items()
            if kinds.names_versions(title) or kinds.names_units(title)
        ]
        return _differ(pairs, [*apart, self.days])

    def _others(self) -> dict[str, RawColumn]:
        summed = list(self.table.summed.values())
        return {title: raw for title, raw in self.table.extras.items() if raw not in summed}

    def _telling(self, first: int, second: int) -> list[str]:
        others = self._others().items()
        return [title for title, raw in others if raw.codes[first] != raw.codes[second]]

    def _point_out(self, pairs: Ints, findings: Findings) -> None:
        """Warn if lines differ in a column such as Type, as they may be different things."""
        table = self.table
        unknown = {table.titles[at] for at, noticed in table.unused.items() if noticed}
        doubtful = {
            title: raw.inverse
            for title, raw in self._others().items()
            if title in unknown
            and not (kinds.names_things(title) or kinds.holds_measurements(title, raw))
        }
        unlike = _differ(pairs, doubtful.values())
        first, second = pairs[unlike.argmax()]
        lines = counted(len(np.unique(table.rows[pairs[:, 1]])), "repeated line")
        said = (
            f"{table.grid.place}: {lines} added up, such as row {table.rows[second]} with row "
            f"{table.rows[first]}"
        )
        if telling := [quoted(each) for each in self._telling(first, second) if each in doubtful]:
            findings.alarms.append(
                f"{said}, although they DIFFER in column {listed(telling)}. If that is right, name "
                "it under `sum_over`; if not, choose the rows with `where`"
            )
        else:
            findings.notices.append(said)

    def _sums_of_days(self, values: Floats) -> Ints:
        """Rows for a whole period that equal the rows for its days."""
        if self.days.all() or not self.days.any():
            return np.array([], dtype=np.int64)
        values, keys = np.nan_to_num(values), self.keys + 1
        days, whole = (
            np.bincount(keys, values * rows)[keys] for rows in (self.days > 0, self.days == 0)
        )
        same = (np.abs(days - whole) <= RESOLUTION) & (whole != 0)
        return np.flatnonzero(same & (self.days == 0) & (keys > 0))

    def _subtotal_fault(self, at: int) -> str:
        period = self.table.columns["period"]
        return (
            f"{period.place(at)}: {quoted(period.cell(at))} holds the sum of the rows for its "
            "days. Take the total out, or drop it in tables.yaml with `where_not` or `ignore`"
        )

    def _faults(self, pairs: Ints) -> Iterator[str]:
        table = self.table
        for first, second in pairs:
            key = ", ".join(
                f"{name} {quoted(raw.cell(second))}"
                for name in table.spec.keys
                if (raw := table.columns.get(name)) and raw.cell(second) != ""
            )
            advice = self._advice(first, second)
            period = table.columns.get("period")
            if period and period.cell(first) != period.cell(second):
                advice = f"Its {quoted(period.cell(first))} is in the same period. {advice}"
            yield (
                f"{table.grid.place}, row {table.rows[second]}: {key} is also in row "
                f"{table.rows[first]}. {advice}"
            )

    def _advice(self, first: int, second: int) -> str:
        table, name = self.table, self.table.spec.name
        if not (telling := self._telling(first, second)):
            return "Keep one of them"
        names = [each for each in telling if not kinds.holds_measurements(each, table.extras[each])]
        advice, may_be_cycle = "Keep one of them", any(map(kinds.names_versions, telling))
        if version := next(filter(kinds.names_versions, telling), None):
            advice = f"Choose one in tables.yaml ({name}: {{where: {{{version}: [VALUE]}}}})"
        elif status := next(filter(kinds.names_statuses, telling), None):
            advice = f"Choose among them in tables.yaml ({name}: {{where: {{{status}: [VALUE]}}}})"
        elif any(map(kinds.names_units, telling)):
            advice = (
                "Keep one of them or, if they are amounts in different units, convert them with a "
                "units table"
            )
        elif name == "stock" and (expiry := header_for("expires", telling)):
            advice = f"If they are batches, map it in tables.yaml (stock: {{expires: {expiry}}})"
        elif names and table.spec.summable:
            summed, may_be_cycle = max(names, key=kinds.names_things), True
            advice = (
                f"To add such rows up, name it in tables.yaml ({name}: {{sum_over: [{summed}]}})"
            )
        if name == "forecast" and "cycle" not in table.columns and may_be_cycle:
            advice += ". If it tells versions apart, name it there as `cycle`"
        return f"They differ in column {listed(list(map(quoted, telling)))}. {advice}"


def _differ(pairs: Ints, columns: Iterable[Ints]) -> Flags:
    differ = np.zeros(len(pairs), dtype=bool)
    for codes in columns:
        differ |= codes[pairs[:, 0]] != codes[pairs[:, 1]]
    return differ
