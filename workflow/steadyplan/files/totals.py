"""Rows that total other rows. Read as data, they would double demand."""

import numpy as np

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import folded, is_total
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import read_numbers
from steadyplan.model.problem import Flags
from steadyplan.wording import listed


def without_totals(table: RawTable, registers: dict[str, Register], findings: Findings) -> RawTable:
    totals = np.zeros(len(table.rows), dtype=bool)
    for name in table.spec.keys:
        if name in table.columns:
            totals |= _named_total(table, name, registers.get(name))
    summed = set(map(folded, table.options.sum_over))
    nameless = table.names.blank
    for header, column in table.extras.items():
        if folded(header) in summed:
            totals |= column.where(is_total)
            findings.notices += _possible_totals(column)
        elif nameless.any():
            totals |= column.where(is_total) & nameless
    if not totals.any():
        return table
    rows = np.unique(table.rows[totals]).tolist()
    findings.notices.append(f"{table.grid.place}: totals are left out (row {listed(rows)})")
    return table.take(~totals)


def _possible_totals(column: RawColumn) -> list[str]:
    """North total is probably a subtotal, and Total Oil probably a customer."""
    return [
        column.fault(cell, "is added in. If it is a total of other rows, take it out")
        for cell in column.distinct
        if not is_total(cell) and (folded(cell) == "all" or any(map(is_total, str(cell).split())))
    ][:3]


def _named_total(table: RawTable, name: str, register: Register | None) -> Flags:
    column = table.columns[name]
    totals = column.where(
        lambda cell: is_total(cell) and not (register and register.find(str(cell)))
    )
    if register or name not in ("item", "resource") or not totals.any():
        return totals
    # Here names are defined, and an item may be called Total. Only the numbers can tell.
    numbers = read_numbers(table, Findings())
    required = [each.name for each in table.spec.columns if each.required and not each.is_key]
    for values in map(numbers.__getitem__, required):
        others = values[~column.where(is_total)]
        totals &= np.isnan(values) | (np.isclose(values, np.nansum(others)) & (len(others) > 1))
    return totals
