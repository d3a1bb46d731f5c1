"""`defaults` in tables.yaml: a value for a column's empty cells, or for a column that is absent."""

from dataclasses import replace

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import Column
from steadyplan.files.values.numbers import DASHES, read_value
from steadyplan.wording import counted


def with_absent_columns(table: RawTable) -> RawTable:
    """An empty column for each that only `defaults` gives. It is filled once totals are gone."""
    worked_out = [
        each.stands_in_for
        for each in table.spec.columns
        if each.temporary and each.name in table.columns
    ]
    nothing = np.zeros(len(table.rows), dtype=np.int32)
    return table.with_columns(
        **{
            name: RawColumn(table.grid, nothing, table.rows, nothing.astype(np.int64), [name])
            for name in table.options.defaults
            if name not in table.columns and name not in worked_out
        }
    )


def with_defaults(table: RawTable, findings: Findings) -> RawTable:
    for column in table.spec.columns:
        if (text := table.options.defaults.get(column.name)) is None:
            continue
        raw, cell = table.columns[column.name], _cell(table, column, text)
        if (empty := raw.where(("", *DASHES).__contains__)).any():
            findings.notices.append(
                f"{table.grid.place}: `defaults` gives {column.name} {quoted(text)} to "
                f"{counted(int(empty.sum()), 'row')}"
            )
            table = table.with_columns(**{column.name: raw.filled(empty, cell)})
    return table


def _cell(table: RawTable, column: Column, text: str) -> object:
    """A number is read here, so that the table's own decimal mark does not apply to it."""
    if not column.is_number:
        return text
    try:
        value = read_value(replace(column, required=True), None, True, text)
    except BadCell as complaint:
        place = f"tables.yaml, {table.spec.name}, defaults, {column.name}"
        raise InputError(f"{place}: {quoted(text)} {complaint}") from None
    return float(np.nan_to_num(value))  # a shelf life of 0 is read as none
