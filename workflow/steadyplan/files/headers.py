"""Finding a table in a grid: its header under any title, and the rows below that."""

from collections.abc import Mapping

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.columns import Header, expected_headers
from steadyplan.files.defaults import with_absent_columns
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid
from steadyplan.files.matrix import names_across, with_measures, with_resource
from steadyplan.files.raw import LeftOut, RawColumn, RawTable
from steadyplan.files.spelling import folded, quoted
from steadyplan.files.split_periods import joined_columns
from steadyplan.files.table_spec import TableOptions, TableSpec
from steadyplan.files.values.names import Register
from steadyplan.files.values.periods import looks_like_period
from steadyplan.files.wide import items_across, lengthened, periods_across
from steadyplan.model.problem import Flags, Ints

__all__ = ["NOTE", "REPEATED_HEADER", "TITLE_ROWS", "expected_headers", "find_table", "has_columns"]

TITLE_ROWS = 50
NOTE, REPEATED_HEADER = "a note", "a repeat of the header"


def find_table(
    grid: Grid,
    spec: TableSpec,
    options: TableOptions,
    findings: Findings,
    registers: Mapping[str, Register] | None = None,
    period_type: str | None = None,
) -> RawTable | None:
    """None for an empty grid. The known names and `period_type` help to recognise a wide header."""
    registers = registers or {}
    if not len(grid.rows):
        return None
    header, top = _header(grid, spec, options, registers, period_type, findings.notices)
    header.check(findings)
    if header.across and options.minus:
        raise InputError(
            f"{header.place}: has a column for each {header.across}, so it can't take `minus`"
        )
    body, left_out = _body(header, top, findings)
    titles = list(map(header.title, range(len(header.titles))))

    def column(position: int) -> RawColumn:
        positions = np.broadcast_to(position, len(body))
        return RawColumn(grid, grid.codes[body, position], rows, positions, titles)

    rows = grid.rows[body]
    columns = {name: column(position) for name, position in header.ours.items()}
    if header.period_parts:
        one, other = map(column, header.period_parts)
        columns["period"] = joined_columns(one, other, options.period_parts)
    table = RawTable(
        spec,
        options,
        grid,
        rows,
        columns,
        extras={titles[position]: column(position) for position in header.extras},
        positions=header.ours,
        width=len(titles) if grid.widths is None else int(grid.widths[top]),
        titles=titles,
        unused=header.unused,
        rows_read=len(grid.rows) - header.last - 1,
        left_out=left_out,
    )
    table = lengthened(table, header, body) if header.across else table
    if header.across == "to":
        table = with_measures(table, header, findings)
        table = with_resource(table, header, registers.get("resource"))
    return with_absent_columns(table)


def has_columns(
    grid: Grid,
    spec: TableSpec,
    options: TableOptions,
    registers: Mapping[str, Register],
    period_type: str | None,
) -> bool:
    """Whether the grid has the columns that the table requires, whatever else is wrong with it."""
    if not len(grid.rows):
        return False
    header, _ = _header(grid, spec, options, registers, period_type, [])
    return not header.missing()


def _header(
    grid: Grid,
    spec: TableSpec,
    options: TableOptions,
    registers: Mapping[str, Register],
    period_type: str | None,
    notices: list[str],
) -> tuple[Header, int]:
    """The header, and the row that holds the most of our names."""
    expected = expected_headers(spec, options)
    top = max(
        range(min(len(grid.rows), TITLE_ROWS)),
        key=lambda at: len(expected.keys() & set(map(folded, grid.row(at)))),
    )
    header = Header(grid, grid.row(top), top, spec, options)
    if spec.wide:
        wide = periods_across(header, period_type, notices)
        if (items := registers.get("item")) and not (wide and "item" in wide.ours):
            wide = items_across(header, items) or wide
        header = wide or header
    if spec.matrix and (matrix := names_across(header, registers.get("to"))):
        return matrix, matrix.last
    return header, top


def _body(header: Header, top: int, findings: Findings) -> tuple[Ints, tuple[LeftOut, ...]]:
    """The rows of data, and the rows that are left out."""
    grid = header.grid
    body = np.arange(header.last + 1, len(grid.rows))
    notes = _footnotes(grid, header.last, has_dates="date" in header.ours)
    if len(notes):
        note = quoted(grid.cells[grid.codes[notes[0]].max()])
        findings.notices.append(
            f"{grid.place}, row {grid.rows[notes[0]]}: {note} is treated as a note and left out"
        )
    codes = grid.codes[header.last + 1 :]
    sure = [each.name for each in header.spec.columns if not header.options.is_auto_detected(each)]
    read = [at for name, at in header.ours.items() if name in sure]
    reasons = {
        REPEATED_HEADER: np.logical_or.reduce(
            [
                (codes == grid.codes[at]).all(axis=1)
                for at in range(min(top, header.last), header.last + 1)
            ]
        ),
        NOTE: np.isin(body, notes),
        "too many cells": _spilled(grid, body, header.last, findings),
        # A note beside the table may run on below it.
        "nothing in the columns that are read": ~codes[
            :, [*read, *header.period_parts, *header.spread]
        ].any(axis=1),
    }
    kept, left_out = np.ones(len(body), dtype=bool), []
    for reason, rows in reasons.items():
        left_out.append(LeftOut(reason, grid.rows[body[rows & kept]]))
        kept &= ~rows
    return body[kept], tuple(left_out)


def _spilled(grid: Grid, body: Ints, top: int, findings: Findings) -> Flags:
    if grid.widths is None:
        return np.zeros(len(body), dtype=bool)
    width = grid.widths[top]
    spilled = np.asarray(grid.codes[body, width:].any(axis=1))
    findings.add(
        (
            f"{grid.place}, row {grid.rows[at]}: has {grid.widths[at]} cells, and the header has "
            f'{width}. Put a value that holds the separator in quotes, as in "1,5"'
            for at in body[spilled]
        ),
        int(spilled.sum()),
    )
    return spilled


def _footnotes(grid: Grid, top: int, has_dates: bool) -> Ints:
    """Rows with a single cell of text, in a block that empty rows separate from the data."""
    lone = np.count_nonzero(grid.codes, axis=1) == 1
    block = np.cumsum(np.diff(grid.rows, prepend=0) > 1)
    alone = np.flatnonzero(~np.isin(block, block[~lone]) & (np.arange(len(block)) > top))
    cells = [grid.cells[grid.codes[at].max()] for at in alone]
    # In days_off, a date such as 24 Dec 2026 may be alone in its row, and is not a note.
    alone = alone[[not (has_dates and looks_like_period(cell)) for cell in cells]]
    wordy = [" " in str(grid.cells[grid.codes[at].max()]) for at in alone]
    return alone[np.isin(block[alone], block[alone[np.array(wordy, dtype=bool)]])]
