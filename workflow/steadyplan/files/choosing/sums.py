"""The arithmetic of totals: whether a row's quantity is the sum of other rows'."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.values import periods
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints

# An export may round each part by up to half a unit, but never by much of the total.
_ROUNDING, _MOST_ROUNDING = 0.5, 0.02


def group_numbers(columns: Iterable[Ints], rows: int) -> Ints:
    """The same number for rows that agree in every column. The numbers count up from 0."""
    groups = np.zeros(rows, dtype=np.int64)
    for codes in columns:
        groups = pd.factorize(groups * (int(codes.max(initial=0)) + 1) + codes)[0].astype(np.int64)
    return groups


def key_groups(table: RawTable, *keys: str) -> Ints:
    """Rows that share these keys. A wide table's columns never add up with each other."""
    names = [name for name in table.columns if name in (*keys, table.across)]
    columns = (
        _periods(table) if name == "period" else table.columns[name].inverse for name in names
    )
    return group_numbers(columns, len(table.rows))


def _periods(table: RawTable) -> Ints:
    """The same number however a period is spelt: a total may have 1 where its parts have 01."""
    raw = table.columns["period"]
    order = table.options.date_order or periods.proven_date_order(raw.distinct)
    labels = raw.parse(lambda cell: periods.unspelt(periods.read_label(cell, order)), Findings())
    seen: dict[object, int] = {}
    numbers = [seen.setdefault(label or at, at) for at, label in enumerate(labels)]
    return np.array(numbers, dtype=np.int64)[raw.inverse]


def agrees(total: Floats, added: Floats, parts: Ints) -> Flags:
    rounding = np.minimum(_ROUNDING * parts, _MOST_ROUNDING * np.abs(total)) * (parts > 1)
    return np.asarray(np.abs(total - added) <= rounding + RESOLUTION)


def parts_added(values: Floats, marked: Flags, groups: Ints) -> Ints:
    """For each marked row, how many unmarked rows of its group add up to it, or else 0.

    They are the whole group, or those up to the next marked row above or below.
    """
    order = np.argsort(groups, kind="stable")
    own, group, mark = values[order], groups[order], marked[order]
    parts = np.where(mark, 0, np.nan_to_num(own))
    starts = np.diff(group, prepend=-1) > 0
    run = np.cumsum(starts | mark)
    found = np.zeros(len(values), dtype=np.int64)
    # There is no run 0, so that stands for nothing above.
    for members, chosen in ((group, group), (run, run), (run, np.where(starts, 0, run - 1))):
        added = np.bincount(members, parts)[chosen].astype(float)
        count = np.bincount(members, parts != 0)[chosen].astype(np.int64)
        found[order] = np.maximum(found[order], count * (mark & agrees(own, added, count)))
    return found


def parts_of_the_rest(values: Floats, groups: Ints) -> Ints:
    """For each row, how many others its group has, if they add up to it. Otherwise 0."""
    values = np.nan_to_num(values)
    count = np.bincount(groups, values != 0)[groups].astype(np.int64) - 1
    return np.asarray(
        count
        * ((values != 0) & agrees(values, np.bincount(groups, values)[groups] - values, count))
    )
