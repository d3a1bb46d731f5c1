"""Wide tables: a column for each period, or for each item."""

from dataclasses import replace

import numpy as np

from steadyplan.files.columns import Header
from steadyplan.files.formats.grid import BLANK, Grid
from steadyplan.files.raw import LeftOut, RawColumn, RawTable
from steadyplan.files.split_periods import Stacked, stacked_header
from steadyplan.files.values.names import Register
from steadyplan.files.values.periods import looks_like_period
from steadyplan.files.values.total_words import Wording, wording
from steadyplan.model.problem import Ints

_SAMPLE = 50


def periods_across(header: Header, period_type: str | None, notices: list[str]) -> Header | None:
    grid, spec, options = header.grid, header.spec, header.options
    assert spec.quantity
    measure = options.headers.get(spec.quantity, spec.quantity)
    if "period" in header.ours:
        return None
    keys = [at for name, at in header.ours.items() if name != spec.quantity]
    stacked = Stacked(list(header.titles), header.last)
    if "item" in header.ours:
        stacked = stacked_header(grid, header.last, keys, measure, period_type)
    wide = Header(grid, stacked.titles, stacked.last, spec, options)
    wide.spread = [at for at in wide.free if looks_like_period(wide.titles[at])]
    if spec.quantity in wide.ours or not wide.spread:
        return None
    wide.across = "period"
    notices += filter(None, [stacked.notice])
    return wide


def items_across(header: Header, items: Register) -> Header | None:
    """The first row that names an item is the header, if periods run down before the items."""
    grid, spec = header.grid, header.spec
    rows = range(min(len(grid.rows), _SAMPLE))
    top = next((at for at in rows if any(map(items.holds, grid.row(at)))), None)
    if top is None or spec.quantity in header.ours:
        return None
    wide = Header(grid, grid.row(top), top, spec, header.options)
    named = [at for at in wide.free if items.holds(wide.titles[at])]
    # The corner cell may say `item`, as a label for the header row.
    wide.ours.pop("item", None)
    if not named:
        return None
    if "period" not in wide.ours:
        dated = [at for at in wide.free if at < named[0] and _holds_periods(grid, top, at)]
        if len(dated) != 1:
            return None
        wide.ours["period"] = dated[0]
    # A column of numbers under an unknown name is an item that the items table lacks.
    wide.across = "item"
    wide.spread = [
        at
        for at in wide.free
        if at in named
        or (
            wide.titles[at] != ""
            and wording(wide.titles[at]) < Wording.WORD
            and wide.holds_numbers(at)
        )
    ]
    return wide


def _holds_periods(grid: Grid, top: int, position: int) -> bool:
    title, *cells = (grid.cells[code] for code in grid.codes[top : top + _SAMPLE, position])
    return not looks_like_period(title) and sum(map(looks_like_period, cells)) >= len(cells) / 2 > 0


def lengthened(table: RawTable, header: Header, body: Ints) -> RawTable:
    """A wide table with one row for each of its cells."""
    grid, spec = table.grid, table.spec
    assert header.across
    measure = spec.quantity or "time"  # a matrix's costs are told apart later
    cells = grid.codes[:, header.spread][body]
    # Without versions, a period is in the forecast even if its cells are empty. With versions, as
    # in other tables, an empty cell is a period that the row does not cover.
    keeps_blanks = spec.name == "forecast" and "cycle" not in table.columns
    row, column = np.nonzero((cells != BLANK) | keeps_blanks)
    positions = np.array(header.spread)[column]
    long = table.take(row)
    key = RawColumn(
        replace(grid, cells=["", *header.titles]),
        (positions + 1).astype(np.int32),
        np.broadcast_to(grid.rows[header.last], len(row)),
        positions,
        table.titles,
    )
    quantity = RawColumn(grid, cells[row, column], long.rows, positions, table.titles)
    empty = LeftOut("no quantity", table.rows[~(cells.any(axis=1) | keeps_blanks)])
    return replace(
        long,
        columns=long.columns | {header.across: key, measure: quantity},
        left_out=(*table.left_out, empty),
        across=header.across,
    )
