"""Leave rows out while recording them, so that every row is accounted for."""

from dataclasses import replace

import numpy as np

from steadyplan.files.findings import Findings
from steadyplan.files.raw import LeftOut, RawTable
from steadyplan.files.values.numbers import read_numbers
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.wording import ranges

_SHOWN_RANGES = 6


def quantities(table: RawTable) -> Floats:
    """The quantities that can be read. Faults are reported later, for the rows that are kept."""
    assert table.spec.quantity
    signed = replace(table, options=replace(table.options, sum_over=("",)))
    return read_numbers(signed, Findings())[table.spec.quantity]


def leave_out(table: RawTable, chosen: Flags, reason: str) -> RawTable:
    if not chosen.any():
        return table
    rest = table.take(~chosen)
    quantity = float(np.nansum(quantities(table)[chosen])) if table.spec.quantity else None
    # A wide table's row is still used while any of its cells is.
    rows = np.setdiff1d(table.rows[chosen], rest.rows) if table.across else table.rows[chosen]
    return replace(rest, left_out=(*table.left_out, LeftOut(reason, rows, quantity)))


def row_numbers(rows: Ints) -> str:
    rows = np.flatnonzero(np.bincount(rows))
    ends = np.flatnonzero(np.diff(rows) > 1) + 1
    shown = rows[: ends[_SHOWN_RANGES - 1]] if len(ends) >= _SHOWN_RANGES else rows
    more = f" and {len(rows) - len(shown):,} more" if len(shown) < len(rows) else ""
    return f"row {ranges(shown.tolist())}{more}"
