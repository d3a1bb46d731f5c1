"""What each row's cells say of its being a total, before any arithmetic."""

from dataclasses import dataclass

import numpy as np

from steadyplan.files.column_kinds import holds_measurements, names_measures
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import folded
from steadyplan.files.table_spec import Kind
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import DASHES
from steadyplan.files.values.total_words import Wording, is_total, may_be_total, wording
from steadyplan.model.problem import Flags, Ints


def other_columns(table: RawTable) -> dict[str, RawColumn]:
    labels = [each.name for each in table.spec.columns if each.kind is Kind.LABEL]
    ours = {str(table.titles[at]): name for name, at in table.positions.items() if name in labels}
    return {title: table.columns[name] for title, name in ours.items()} | table.extras


def wordings(column: RawColumn, more_names: list[object]) -> Ints:
    """Each row's `Wording`."""
    levels = np.array([cell == "" or cell in DASHES for cell in column.distinct], dtype=np.int64)
    if suspects := [at for at, cell in enumerate(column.distinct) if may_be_total(cell)]:
        names = {folded(cell) for cell in (*column.distinct, *more_names)}
        levels[suspects] = [wording(column.distinct[at], names) for at in suspects]
    return levels[column.inverse]


@dataclass(frozen=True, eq=False)
class Labels:
    """A column that tells apart rows of the same item and period."""

    header: str
    column: RawColumn
    levels: Ints
    adds_up: bool


def labels_of(table: RawTable) -> list[Labels]:
    summed = list(table.summed.values())
    # Whoever picks rows by a column's values may want just the totals.
    picked = [table.headed(header) for header in table.options.where]
    others = other_columns(table)
    numeric = [raw for header, raw in others.items() if holds_measurements(header, raw)]
    naming = [raw for raw in others.values() if raw in summed or raw not in numeric]
    # Numbers under a header that we don't know may well be those of documents.
    columns = {
        header: raw
        for header, raw in others.items()
        if raw in naming
        or raw.where(is_total).any()
        or not (names_measures(header) or header == table.options.minus)
    }
    labels = []
    for header, column in columns.items():
        levels = wordings(column, table.names.distinct) * (column not in picked)
        adds_up = column in summed or table.spec.lines
        empty = levels == Wording.EMPTY
        if empty.any():
            # A row with an order number of its own is an order, though it has no customer.
            levels[empty & _has_own_label(naming, empty)] = Wording.NONE
        if not adds_up or empty.all():
            levels[levels < Wording.WORD] = Wording.NONE
        labels.append(Labels(header, column, levels, adds_up))
    return labels


def key_wordings(table: RawTable, items: Register | None) -> Ints:
    """The wording of rows that lack a proper item or period, and so are totals or faults."""
    names, periods = table.columns["item"], table.columns["period"]
    levels = wordings(names, [])
    if levels.any():
        levels *= ~names.where(items.holds) if items else names.blank
    return np.maximum(levels, wordings(periods, []))


def _has_own_label(columns: list[RawColumn], rows: Flags) -> Flags:
    """Whether a row has a label that only these rows have."""
    own = np.zeros(len(rows), dtype=bool)
    for column in columns:
        shared = np.bincount(column.inverse, ~rows, minlength=len(column.distinct)) > 0
        own |= ~shared[column.inverse] & (wordings(column, []) == Wording.NONE)
    return own
