"""The columns `route`, `family` and `space`, before their cells are cleaned."""

import re
from dataclasses import replace

import numpy as np

from steadyplan.files.choosing.total_labels import NO_LABEL
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import read_name
from steadyplan.files.values.numbers import DASHES, read_numbers


def other_meanings(table: RawTable, name: str) -> list[str]:
    """Why a column of valid cells is probably not ours. It is empty if nothing suggests that."""
    if table.spec.name != "usage":
        return []
    raw = table.columns[name]
    if name == "space":
        numbers = read_numbers(table, Findings())
        stored = numbers["space"] > 0
        timed = np.flatnonzero(stored & ((numbers["unit_time"] > 0) | (numbers["setup_time"] > 0)))
        if 2 * len(timed) >= stored.sum() > 0:
            said = "is in a row that takes time, and a store takes none"
            return [f"{raw.place(timed[0])}: {quoted(raw.cell(timed[0]))} {said}"]
    elif name == "route":
        codes = list(filter(None, raw.parse(read_name, Findings())))
        pairs = np.unique([table.names.inverse, raw.inverse], axis=1)
        is_one_to_a_row = len(table.names.distinct) < len(pairs.T) == len(table.rows)
        if codes and is_one_to_a_row and all(re.fullmatch("[0-9]+0", code) for code in codes):
            return ["its numbers count in tens, as those of one route's operations do"]
    return []


def without_dashes(table: RawTable) -> RawTable:
    """A dash means no route or no family. As a name, it would add a route that does not exist."""
    labels = (x.name for x in table.spec.columns if x.auto_detected and not x.is_number)
    return table.with_columns(
        **{
            name: replace(raw, codes=np.where(raw.where(NO_LABEL.__contains__), BLANK, raw.codes))
            for name in labels
            if (raw := table.columns.get(name))
        }
    )


def with_timeless_stores(table: RawTable) -> RawTable:
    """A row that gives space needs no unit_time."""
    if table.spec.name != "usage" or not ("space" in table.positions and len(table.rows)):
        return table
    nothing = np.zeros_like(table.names.codes)
    times = table.columns.get("unit_time")
    if times is None:
        # A fault then names the row, and the column that the table lacks.
        first = np.zeros_like(table.rows)
        times = replace(table.names, codes=nothing, positions=first, titles=["unit_time"])
    stored = table.columns["space"].codes if "space" in table.columns else nothing
    is_empty = times.where(lambda cell: cell in ("", *DASHES))
    return table.with_columns(unit_time=times.with_zeros(is_empty & (stored != 0)))
