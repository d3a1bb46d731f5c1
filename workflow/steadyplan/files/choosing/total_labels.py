"""What each row's labels suggest about its being a total, before any arithmetic."""

import re
from dataclasses import dataclass

import numpy as np

from steadyplan.files import column_kinds as kinds
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import folded
from steadyplan.files.table_spec import Kind
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import DASHES
from steadyplan.files.values.total_words import Wording, is_total, may_be_total, wording
from steadyplan.model.problem import Flags, Ints

NO_LABEL = ("", "NULL", "\\N", *DASHES)  # a database marks its subtotals with NULL


def other_columns(table: RawTable) -> dict[str, RawColumn]:
    labels = [each.name for each in table.spec.columns if each.kind is Kind.LABEL]
    labels += ["expires"] * (table.columns.get("expires") in table.summed.values())
    ours = {str(table.titles[at]): name for name, at in table.positions.items() if name in labels}
    return {title: table.columns[name] for title, name in ours.items()} | table.extras


def wordings(column: RawColumn, more_names: list[object]) -> Ints:
    """Each row's `Wording`."""
    levels = np.array([cell in NO_LABEL for cell in column.distinct], dtype=np.int64)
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
    # A user who filters on a column's values may want only the totals.
    picked = [table.headed(header) for header in table.options.where]
    others = other_columns(table)
    naming = _naming_columns(table)
    # Numbers under an unknown header may well be document numbers.
    columns = {
        header: raw
        for header, raw in others.items()
        if raw in naming
        or raw.where(is_total).any()
        or not (kinds.names_measures(header) or header == table.options.minus)
    }
    labels = []
    for header, column in columns.items():
        # Total for Bolt, All sites.
        about = [*table.names.distinct, header, f"{header}s"]
        levels = wordings(column, about) * (column not in picked)
        # A firm lot with no route is a lot of its own, and not the total of the routes.
        is_label = not (kinds.names_notes(header) or column is table.columns.get("route"))
        adds_up = column in summed or (table.spec.lines and is_label)
        empty = levels == Wording.EMPTY
        if empty.any():
            # A row with an order number of its own is an order, though it has no customer.
            levels[empty & _has_own_label(naming, empty)] = Wording.NONE
        levels[_are_documents(table, levels)] = Wording.NONE
        if not adds_up or empty.all():
            levels[levels < (Wording.HINT if table.spec.lines else Wording.WORD)] = Wording.NONE
        labels.append(Labels(header, column, levels, adds_up))
    return labels


def key_wordings(table: RawTable, items: Register | None) -> Ints:
    """The wording of rows that lack a proper item or period, and so are totals or faults."""
    names = table.columns["item"]
    levels = wordings(names, [])
    if levels.any():
        levels *= ~names.where(items.holds) if items else names.blank
    if periods := table.columns.get("period"):
        levels = np.maximum(levels, wordings(periods, []))
    return levels * ~_are_documents(table, levels)


def _naming_columns(table: RawTable) -> list[RawColumn]:
    summed = list(table.summed.values())
    return [
        raw
        for header, raw in other_columns(table).items()
        if raw in summed or not (kinds.holds_measurements(header, raw) or _counts_rows(header, raw))
    ]


def _counts_rows(header: str, column: RawColumn) -> bool:
    """Whether the column just numbers the rows. A report numbers its total rows too."""
    count = len(column.distinct)
    if kinds.names_documents(header) or count != len(np.unique(column.rows)):
        return False
    numbers = {str(cell).removesuffix(".0") for cell in column.distinct}
    return any(numbers == set(map(str, range(first, first + count))) for first in (0, 1))


def _shape(cell: object) -> str:
    """The pattern of a cell: PO9 has the same as PO10, but a count of 2 differs from order 4501."""
    text = str(cell)
    return re.sub(r"\d+" if any(map(str.isalpha, text)) else r"\d", "0", text)


def _are_documents(table: RawTable, levels: Ints) -> Flags:
    """Rows with their own document number in the same pattern as the others: PO7 among PO5 and PO6.

    A total has no such number, so the row is an order even if its supplier is called Total.
    """
    suspects = (levels > Wording.NONE) & (levels < Wording.CERTAIN)
    found = np.zeros_like(suspects)
    if not (table.spec.lines and suspects.any()):
        return found
    for header, column in other_columns(table).items():
        if kinds.names_documents(header):
            suspects &= wordings(column, []) < Wording.HINT
    for column in _naming_columns(table):
        if (own := suspects & _has_own_label([column], levels > Wording.NONE)).any():
            shapes = np.array(list(map(_shape, column.distinct)))
            usual = set(shapes[column.inverse[levels == Wording.NONE]])
            found |= own & np.isin(shapes, [each for each in usual if "0" in each])[column.inverse]
    return found


def _has_own_label(columns: list[RawColumn], rows: Flags) -> Flags:
    """Whether a row has a label that only these rows have."""
    own = np.zeros(len(rows), dtype=bool)
    for column in columns:
        shared = np.bincount(column.inverse, ~rows, minlength=len(column.distinct)) > 0
        own |= ~shared[column.inverse] & (wordings(column, []) == Wording.NONE)
    return own
