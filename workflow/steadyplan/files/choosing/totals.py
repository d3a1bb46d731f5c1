"""Rows that total other rows. Read as data, they would count a quantity twice.

Neither a label nor a sum is proof: a customer may be called Total, and one site may sell as much
as the two others. So a label is judged by how often its rows add up.
"""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from steadyplan.files.choosing.leaving import quantities, row_numbers
from steadyplan.files.choosing.sums import group_numbers, key_groups, parts_added, parts_of_the_rest
from steadyplan.files.choosing.total_labels import (
    Labels,
    key_wordings,
    labels_of,
    other_columns,
    wordings,
)
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import Kind
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import read_numbers
from steadyplan.files.values.total_words import Wording, holds_total, is_total
from steadyplan.model.problem import Flags, Floats, Ints

_KEYS = ("cycle", "item", "period")
_ENOUGH_LONE_FITS = 3  # a row that equals one other row is often chance
_CHANCE = 0.05  # the share of a name's rows that may happen to be sums
_MOST_NAMED = 3  # labels of a column that get a second try, or a message


def total_rows(
    table: RawTable,
    wanted: Flags,
    factors: Floats,
    registers: dict[str, Register],
    findings: Findings,
) -> Flags:
    """An export's totals include all its rows, so `table` still has those that are not `wanted`.

    The totals may be in one common unit, to which `factors` convert each row.
    """
    totals = np.zeros(len(table.rows), dtype=bool)
    if table.options.totals == "none" or not len(totals):
        return totals
    for column in table.spec.columns:
        if not column.is_number and column.kind is not Kind.LABEL and column.name in table.columns:
            totals |= _named_total(table, column.name, registers.get(column.name))
    if (nameless := table.names.blank).any():
        for raw in other_columns(table).values():
            totals |= raw.where(is_total) & nameless
    if table.spec.quantity and "period" in table.spec.keys:
        totals |= _Search(table, wanted, factors, totals, registers.get("item"), findings).totals()
    return totals


def _named_total(table: RawTable, name: str, register: Register | None) -> Flags:
    column = table.columns[name]
    if name == "period":
        return column.where(holds_total)
    totals = column.where(lambda cell: is_total(cell) and not (register and register.holds(cell)))
    if register or name not in ("item", "resource") or not totals.any():
        return totals
    # This table defines the names, and an item may be called Total, so only the numbers can tell.
    numbers = read_numbers(table, Findings())
    required = [each.name for each in table.spec.columns if each.required and each.is_number]
    for values in map(numbers.__getitem__, required):
        others = values[~column.where(is_total)]
        totals &= np.isnan(values) | (np.isclose(values, np.nansum(others)) & (len(others) > 1))
    return totals


class _Search:
    def __init__(
        self,
        table: RawTable,
        wanted: Flags,
        factors: Floats,
        known: Flags,
        items: Register | None,
        findings: Findings,
    ) -> None:
        self.table, self.wanted, self.findings = table, wanted, findings
        self.factors = factors
        self.labels = labels_of(table)
        self.key_levels = key_wordings(table, items)
        self.levels = np.maximum.reduce([self.key_levels, *(each.levels for each in self.labels)])
        self.found = known.copy()

    @cached_property
    def values(self) -> Floats:
        return quantities(self.table)

    @cached_property
    def cells(self) -> Ints:
        """Rows of the same version, item and period."""
        return key_groups(self.table, *_KEYS)

    def totals(self) -> Flags:
        if self.levels.any():
            fits = self._fits(self.found | (self.levels > 0))
            self.found |= self._keyless(fits)
            for labels in self.labels:
                self._judge(labels, fits)
        if not self.findings.faults:
            self._point_out_sums()
            self._point_out_unlabelled()
        return self.found

    def _fits(self, marked: Flags) -> Ints:
        """For each marked row, how many others add up to it."""
        table, values = self.table, self.values
        readings = [values] if self.wanted.all() else [values, values * self.wanted]
        if (self.factors != 1).any():
            readings += [reading * self.factors for reading in readings]
        keyless = self.key_levels > 0
        # The weaker a label's evidence, the closer the rows that add up to it must be.
        levels = np.maximum.reduce(
            [keyless * Wording.WORD, *(each.levels for each in self.labels if each.adds_up)]
        )
        anywhere = levels >= Wording.WORD
        scopes = [(self.cells, marked)]
        if len(self.labels) > 1:
            scopes += [
                (group_numbers([self.cells, each.column.inverse], len(values)), marked)
                for each in self.labels[:_MOST_NAMED]
            ]
        near = len(scopes)
        for keys, allowed in (
            (("cycle", "item"), levels >= Wording.HINT),
            (("cycle", "period"), anywhere),
            (("cycle",), anywhere),
        ):
            if allowed.any():
                scopes.append((key_groups(table, *keys), allowed))
        fits = np.zeros(len(values), dtype=np.int64)
        for at, (groups, allowed) in enumerate(scopes):
            for reading in readings:
                parts = parts_added(reading, marked, groups)
                fits = np.maximum(fits, parts * (allowed & ((at < near) | keyless | (parts > 1))))
        return np.maximum(fits, self._unlabelled_fits(marked))

    def _unlabelled_fits(self, marked: Flags) -> Ints:
        """A week's total may have one date and its parts several.

        A single such match may be chance.
        """
        empty = np.zeros_like(marked)
        for column in self.table.summed.values():
            empty |= marked & (wordings(column, []) == Wording.EMPTY)
        if not empty.any():
            return empty.astype(np.int64)
        parts = parts_added(self.values, marked, key_groups(self.table, "cycle", "item")) * empty
        return parts * (np.count_nonzero(parts > 1) > 1)

    def _by_row(self, flags: Flags) -> Flags:
        """Whether any cell of the same row has the flag. A wide table's row has many."""
        return np.isin(self.table.rows, self.table.rows[flags]) if self.table.across else flags

    def _misses(self, fits: Ints) -> Flags:
        return np.asarray((fits == 0) & (np.nan_to_num(self.values) != 0))

    def _keyless(self, fits: Ints) -> Flags:
        """Totals that lack an item or period. Other rows that lack one are refused later."""
        keyless, worded = self.key_levels > 0, self.levels >= Wording.HINT
        adds_up = ~self._by_row(self._misses(fits)) & (worded | self._by_row(fits > 1))
        bare = keyless & ~worded & ~self.found
        if not adds_up[bare].all():
            adds_up &= worded
        # Total Oil, if the items table lacks it, may well equal one other row.
        unsure = (self.key_levels == Wording.HINT) & ~self._by_row(fits > 1)
        return np.asarray(keyless & adds_up & ~(unsure & (wordings(self.table.names, []) > 0)))

    def _judge(self, labels: Labels, fits: Ints) -> None:
        open_rows = np.flatnonzero((labels.levels > 0) & (self.key_levels == 0) & ~self.found)
        codes = labels.column.inverse[open_rows]
        order = np.argsort(codes, kind="stable")
        groups = np.split(open_rows[order], np.flatnonzero(np.diff(codes[order])) + 1)
        groups = sorted((rows for rows in groups if len(rows)), key=len, reverse=True)
        # Once one label shows that the column has subtotals, the others need less evidence.
        has_totals = any(self._are_totals(labels, rows, fits, False) for rows in groups)
        doubts = []
        for at, rows in enumerate(groups):
            own = fits
            if at < _MOST_NAMED and not self._are_totals(labels, rows, fits, has_totals):
                # Its parts may include a name that only looks like a total.
                marked = self.found.copy()
                marked[rows] = True
                own = np.maximum(fits, self._fits(marked))
            if self._are_totals(labels, rows, own, has_totals):
                self._take(labels, rows, own)
                self._point_out_chance(labels, rows, own, fits[open_rows].max())
            elif self.wanted[rows].any():
                doubts.append((rows, own[rows]))
        doubts.sort(key=lambda doubt: -doubt[1].max())
        for rows, parts in doubts[:_MOST_NAMED]:
            self._doubt(labels, rows, parts)

    def _are_totals(self, labels: Labels, rows: Ints, fits: Ints, has_totals: bool) -> bool:
        level, parts = labels.levels[rows[0]], fits[rows]
        fitting = np.count_nonzero(parts)
        missing = np.count_nonzero(np.nan_to_num(self.values[rows][parts == 0]))
        if level == Wording.CERTAIN and labels.adds_up and not self.levels.all():
            return True
        if level >= Wording.WORD and labels.adds_up and np.isnan(self.values[rows]).all():
            return True
        convincing = (
            level >= Wording.WORD
            or (level == Wording.HINT and has_totals)
            or parts.max() > 1
            # Total Wine and one other customer may have the same flat forecast.
            or (level == Wording.EMPTY and fitting >= _ENOUGH_LONE_FITS)
        )
        # If the label is weak evidence, every row must be a sum.
        return bool(convincing and fitting > missing and not (missing and level == Wording.HINT))

    def _point_out_chance(self, labels: Labels, rows: Ints, fits: Ints, most_parts: int) -> None:
        """A real name whose rows happen to add up would lose its quantities."""
        level, parts, cell = labels.levels[rows[0]], fits[rows], labels.column.cell(rows[0])
        lone = level == Wording.WORD and max(most_parts, parts.max()) == 1
        rare = level == Wording.HINT and len(rows) < _ENOUGH_LONE_FITS
        if (lone or rare) and self.wanted[rows].any():
            how = "only one other row" if lone else "the sum of other rows"
            self.findings.alarms.append(
                f"{labels.column.place(rows[0])}: {quoted(cell)} is LEFT OUT as a total, and "
                f"equals {how}. {self._remedy(labels.header, cell)}"
            )

    def _take(self, labels: Labels, rows: Ints, fits: Ints) -> None:
        odd = rows[(fits[rows] == 0) & (np.nan_to_num(self.values[rows]) != 0)]
        unlabelled = labels.levels[rows[0]] == Wording.EMPTY
        if unlabelled:
            odd = odd[~np.isin(self.table.rows[odd], self.table.rows[rows[fits[rows] > 0]])]
            rows = rows[~np.isin(self.table.rows[rows], self.table.rows[odd])]
        self.found[rows] = True
        if len(odd := odd[self.wanted[odd]]):
            fate = "is ADDED IN" if unlabelled else "is LEFT OUT as a total anyway"
            self.findings.alarms.append(
                f"{labels.column.place(odd[0])}: {quoted(labels.column.cell(odd[0]))} is not the "
                f"sum of other rows here, and {fate} ({row_numbers(self.table.rows[odd])}). "
                "Does the export lack rows?"
            )

    def _doubt(self, labels: Labels, rows: Ints, parts: Ints) -> None:
        at, level = int(rows[parts.argmax()]), labels.levels[rows[0]]
        start = f"{labels.column.place(at)}: {quoted(labels.column.cell(at))}"
        remedy = self._remedy(labels.header, labels.column.cell(at))
        sums, filled = np.count_nonzero(parts > 1), np.count_nonzero(self.values[rows])
        if not filled or (len(labels.column.distinct) == 1 and not sums):
            return
        if 2 * sums >= filled:
            self.findings.faults.append(
                f"{start} is the sum of other rows here, and not in "
                f"{row_numbers(self.table.rows[rows[parts == 0]])}. {remedy}"
            )
        elif level == Wording.HINT and parts.all() and len(rows) >= _ENOUGH_LONE_FITS:
            self.findings.alarms.append(
                f"{start} is ADDED IN, though it equals other rows. {remedy}"
            )
        elif sums > _CHANCE * filled or (labels.adds_up and level >= Wording.WORD):
            how = "few of its rows are sums" if parts.any() else "it is not a sum of other rows"
            self.findings.alarms.append(f"{start} is ADDED IN: {how}. {remedy}")
        elif (parts.any() and len(rows) < _ENOUGH_LONE_FITS) or (
            level == Wording.HINT and labels.column in self.table.summed.values()
        ):
            self.findings.notices.append(f"{start} is added in. {remedy}")

    def _remedy(self, header: str, cell: object) -> str:
        return (
            f"If it is a total, put where_not: {{{header}: [{quoted(cell)}]}} under "
            f"{self.table.spec.name} in tables.yaml, and if no row is, totals: none"
        )

    def _point_out_sums(self) -> None:
        """A name that always equals the sum of the rest. It may be a total, or a half share."""
        table = self.table
        columns = {each.header: each.column for each in self.labels if each.adds_up}
        suspects = [(header, column, self.cells) for header, column in columns.items()]
        if table.names.where(is_total)[~self.found].any():
            suspects.append(("item", table.names, key_groups(table, "cycle", "period")))
        for header, column, groups in suspects:
            values = np.nan_to_num(self.values) * (self.wanted & ~self.found)
            parts = parts_of_the_rest(values, groups)
            per_name = partial(np.bincount, column.inverse)
            fitting, missing = per_name(parts > 1), per_name((parts == 0) & (values != 0))
            crowded = np.count_nonzero(np.bincount(groups, values != 0) > 2)
            for name in np.flatnonzero((missing == 0) & (2 * fitting > crowded))[:1]:
                cell = column.distinct[name]
                if column is not table.names or is_total(cell):
                    said = "is ADDED IN, though it always equals the sum of the other rows"
                    messages = self.findings.alarms if fitting[name] > 1 else self.findings.notices
                    messages.append(column.fault(cell, f"{said}. {self._remedy(header, cell)}"))
                    return

    def _point_out_unlabelled(self) -> None:
        """Where nothing tells lines apart, a total can only be guessed from its sum and place."""
        table = self.table
        named = any(each.adds_up and len(each.column.distinct) > 1 for each in self.labels)
        if named or table.across or not table.spec.lines:
            return
        counts = self.wanted & ~self.found
        values, at = np.nan_to_num(self.values) * counts, np.arange(len(counts))
        suspects = np.zeros_like(counts)
        for groups in (self.cells, key_groups(table, "item"), np.zeros_like(at)):
            ends = pd.Series(at[counts]).groupby(groups[counts]).agg(["min", "max"])
            suspects |= np.isin(at, ends) & (parts_of_the_rest(values, groups) > 1)
        # A line with its own item and period is not a total.
        suspects &= np.bincount(self.cells, counts)[self.cells] > 1
        if suspects.any():
            assert table.spec.quantity
            raw, first = table.columns[table.spec.quantity], int(suspects.argmax())
            self.findings.notices.append(
                f"{raw.place(first)}: {quoted(raw.cell(first))} is ADDED IN, though it equals the "
                f"sum of the lines beside it ({row_numbers(table.rows[suspects])}). If it is a "
                f"total, take it out; if no row is, put totals: none under {table.spec.name} in "
                "tables.yaml"
            )
