"""A quantity in a cell that is merged over several rows, and so shows in each of them."""

from collections import defaultdict

import numpy as np

from steadyplan.files.choosing.leaving import quantities
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.model.problem import Flags


def merged_repeats(table: RawTable, wanted: Flags, findings: Findings) -> Flags:
    """The later rows of each such cell. It is a fault if its rows have different keys."""
    repeats = np.zeros(len(table.rows), dtype=bool)
    if not (table.grid.merges and table.spec.quantity):
        return repeats
    quantity = table.columns[table.spec.quantity]
    minus = table.headed(table.options.minus) if table.options.minus else None
    keys = ("cycle", "item", "period", "parent", "component", "from", "until", "expires")
    alike = [table.columns[key].codes for key in keys if key in table.columns]
    alike += [table.unit.codes] if table.unit else []
    values = quantities(table)
    sharing = _sharing(quantity)
    shared_minus = _sharing(minus) if minus else sharing
    faults = []
    for column, groups, others in (
        (quantity, sharing, shared_minus),
        (minus, shared_minus, sharing),
    ):
        for rows in groups:
            if column is None or not np.nan_to_num(values[list(rows)]).any():
                continue
            if rows in others and all(len(set(each[list(rows)])) == 1 for each in (*alike, wanted)):
                repeats[list(rows[1:])] = True
            else:
                faults.append(
                    f"{column.place(rows[0])}: {quoted(column.cell(rows[0]))} is one cell, merged "
                    f"down to row {column.rows[rows[-1]]}, so it could be for each row or for all "
                    "together. Unmerge it, and give each row its own quantity"
                )
    findings.add(faults, len(faults))
    return repeats


def _sharing(column: RawColumn) -> dict[tuple[int, ...], None]:
    """The indices of the rows that share a cell, for each such cell in turn."""
    merges = column.grid.merges
    groups = defaultdict(list)
    for at, cell in enumerate(zip(column.rows.tolist(), column.positions.tolist(), strict=True)):
        if cell in merges and column.codes[at]:
            groups[merges[cell], cell[1]].append(at)
    return dict.fromkeys(tuple(rows) for rows in groups.values() if len(rows) > 1)
