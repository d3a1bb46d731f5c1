"""From all the rows under a header to those that are data."""

import re
from collections.abc import Callable

import numpy as np

from steadyplan.files.choosing.filters import dropped_values, unwanted
from steadyplan.files.choosing.leaving import leave_out, row_numbers
from steadyplan.files.choosing.merged_cells import merged_repeats
from steadyplan.files.choosing.totals import total_rows
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import is_number
from steadyplan.files.values.periods import looks_like_period
from steadyplan.model.problem import Flags, Floats
from steadyplan.wording import counted, listed

MERGED = "its quantity is merged with the row above"
# What a row of units has where the other rows have a name.
_NO_NAME = re.compile(r"[-–—#]?|[\[(].*[\])]|units?|uom|einheit|text|string|name|id|code", re.I)


def chosen_rows(
    table: RawTable,
    registers: dict[str, Register],
    factors: Callable[[RawTable], Floats],
    findings: Findings,
) -> RawTable:
    """`factors` gives each row's factor to its item's own unit."""
    place = table.grid.place
    table = leave_out(table, _row_of_units(table, registers, findings), "a row of units")
    conditions = list(unwanted(table, findings))
    wanted = np.ones(len(table.rows), dtype=bool)
    for *_, failing in conditions:
        wanted &= ~failing
    if (repeats := merged_repeats(table, wanted, findings)).any():
        rows = row_numbers(table.rows[repeats])
        findings.notices.append(
            f"{place}: a merged quantity is counted once, and not again in {rows}"
        )
        table = leave_out(table, repeats, MERGED)
        conditions = [(key, header, failing[~repeats]) for key, header, failing in conditions]
        wanted = wanted[~repeats]
    totals = total_rows(table, wanted, factors(table), registers, findings)
    if (totals & wanted).any():
        rows = row_numbers(table.rows[totals & wanted])
        findings.notices.append(f"{place}: totals are left out ({rows})")
    table, kept = leave_out(table, totals, "a total"), ~totals
    for key, header, failing in conditions:
        if failing[kept].any():
            reason = f"`{key}` drops {dropped_values(table, header, failing[kept])}"
            table = leave_out(table, failing[kept], reason)
            if len(table.rows):
                count = counted(len(table.left_out[-1].rows), "row")
                findings.notices.append(f"{place}: {count} left out, as {reason}")
            else:
                findings.alarms.append(f"{place}: ALL ROWS left out, as {reason}")
        kept &= ~failing
    _point_out_doubtful_cells(table, findings)
    return _with_zeros(table, findings) if table.across and table.spec.quantity else table


def _row_of_units(table: RawTable, registers: dict[str, Register], findings: Findings) -> Flags:
    """Words such as pcs or EUR right under the header, in a row with no real item or period."""
    first: Flags = table.rows == (table.rows[0] if len(table.rows) else 0)
    row = table.take(first)
    numeric = [each.name for each in table.spec.columns if each.is_number]
    cells = [cell for name in numeric if name in row.columns for cell in row.columns[name].distinct]
    units = [cell for cell in cells if cell != ""]
    if not units or not all(isinstance(cell, str) and not is_number(cell) for cell in units):
        return np.zeros_like(first)
    sure = [each.name for each in table.spec.columns if each.is_key and not each.auto_detected]
    keys = {key: row.columns[key].cell(0) for key in sure if key in row.columns}
    keys.pop(table.across or "", None)
    undated = "period" in keys and keys["period"] != "" and not looks_like_period(keys["period"])
    for key, cell in keys.items():
        is_known = registers[key].holds(cell) if key in registers else looks_like_period(cell)
        if is_known or not (undated or _NO_NAME.fullmatch(str(cell))):
            return np.zeros_like(first)
    findings.notices.append(
        f"{table.grid.place}, row {row.rows[0]}: is treated as a row of units "
        f"({listed(list(map(quoted, dict.fromkeys(units))))}) and left out. Numbers are not "
        "converted by it"
    )
    return first


def _point_out_doubtful_cells(table: RawTable, findings: Findings) -> None:
    cells = [(row, at) for row, at in sorted(table.grid.doubtful) if at not in table.unused]
    # A wide table's periods are in its header.
    used = {row for raw in table.columns.values() for row in raw.rows.tolist()} if cells else set()
    if cells := [(row, at) for row, at in cells if row in used]:
        row, position = cells[0]
        more = f" So may {counted(len(cells) - 1, 'other cell')}." if len(cells) > 1 else ""
        findings.alarms.append(
            f"{table.grid.place}, row {row}, column {quoted(table.titles[position])}: is read as 0 "
            f"or empty, but may be a formula that was NEVER CALCULATED.{more} Open the workbook in "
            "Excel, calculate it, and save it"
        )


def _with_zeros(table: RawTable, findings: Findings) -> RawTable:
    """A wide forecast's empty cells mean a demand of 0."""
    assert table.spec.quantity
    raw = table.columns[table.spec.quantity]
    if not (blanks := int(raw.blank.sum())):
        return table
    findings.notices.append(f"{raw.grid.place}: no demand in {counted(blanks, 'empty cell')}")
    return table.with_columns(**{table.spec.quantity: raw.with_zeros(raw.blank)})
