"""Reading a plan back from its workbook: the Schedule sheet as edited, and the plan's record.

Rows are known by their item and columns by their heading, so they may stand in any order.
"""

import base64
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK, Grid, grid_of_rows
from steadyplan.files.formats.workbooks import Workbook
from steadyplan.files.limits import MAX_FILE_BYTES
from steadyplan.files.raw import BadCell, RawColumn
from steadyplan.files.seals import digest, sealed, unsealed
from steadyplan.files.spelling import folded, quoted
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import DASHES, is_ambiguous, read_number
from steadyplan.files.values.periods import read_label
from steadyplan.files.values.total_words import is_total
from steadyplan.model.arrays import Floats, Ints
from steadyplan.planner.proposal import Proposal
from steadyplan.plant.plan_files import FORMAT
from steadyplan.plant.run_rows import RUN_COLUMNS, run_rows
from steadyplan.plant.tables import Tables
from steadyplan.wording import listed

SCHEDULE, RECORD = "Schedule", "Record"
ITEM, LEVEL, TOTAL, BEYOND_NEED = "Item", "Level", "Total", "Beyond need"
_CHARACTERS_IN_A_CELL = 32_000


def record_of(proposal: Proposal) -> list[str]:
    """The cells of a hidden sheet, with what a release needs of plan.json and runs.csv."""
    plan, window = proposal.plan, proposal.plan.window
    facts = {
        "format": FORMAT,
        "shortage": plan.shortage,
        "planned_with": dict(proposal.outlook.flags),
        "periods": list(window.periods),
        "production": dict(zip(window.items, plan.production.tolist(), strict=True)),
    }
    if window.problem.routing:
        runs = csv_bytes(RUN_COLUMNS, (x.values() for x in run_rows(window, plan.decision.plan)))
        facts |= {"runs_csv": runs.decode(), "runs_sha256": digest(runs)}
    text = base64.b64encode(zlib.compress(sealed(facts))).decode()
    starts = range(0, len(text), _CHARACTERS_IN_A_CELL)
    return [text[start : start + _CHARACTERS_IN_A_CELL] for start in starts]


class PlanWorkbook:
    def __init__(self, path: Path) -> None:
        self.path, self._book = path, Workbook(path)
        self.notices = list(self._book.notices)
        if not (sheet := self._book.find(SCHEDULE)):
            raise InputError(
                f"{path}: has no sheet named {SCHEDULE}. Give the workbook that `steadyplan plan` "
                "wrote, and then the tables"
            )
        self._grid = self._book.grid(sheet)

    @cached_property
    def record(self) -> dict[str, Any]:
        """Empty if there is none: the first releases wrote none."""
        if RECORD not in self._book.sheets:
            return {}
        grid = self._book.grid(RECORD)
        cells = [str(grid.cells[code]) for code in grid.codes[:, 0]]
        try:
            packed = base64.b64decode("".join(cells[cells.index(RECORD) + 1 :]))
            stored = zlib.decompressobj().decompress(packed, MAX_FILE_BYTES)
        except (ValueError, zlib.error):
            return {}
        return unsealed(stored, self.path, FORMAT)

    def lots(self, facts: Mapping[str, Any], tables: Tables) -> Grid:
        """As plan.csv would have them. Each row has the number of its item's row on the sheet."""
        findings, periods, planned = Findings(), facts["periods"], facts["production"]
        columns = self._period_columns(periods, tables, findings)
        findings.raise_faults()
        # Phantoms are not shown.
        phantoms = set(np.compress(tables.frames["items"]["phantom"] == 1, tables.items))
        needed = [item for item in planned if item not in phantoms]
        rows = self._item_rows(Register(tables.items, "items"), needed, columns, findings)
        quantities = self._quantities(np.array(list(rows.values()), np.int64), columns, findings)
        findings.raise_faults()
        edited = dict(zip(rows, quantities.tolist(), strict=True))
        self._check_sorted_together(edited, planned)

        lots = edited | {item: lots for item, lots in planned.items() if item not in edited}
        cells = (
            ("1", item, period, lot)
            for item in lots
            for period, lot in zip(periods, lots[item], strict=True)
        )
        grid = grid_of_rows(self._grid.place, [("cycle", "item", "period", "production"), *cells])
        numbers = self._grid.rows[[rows.get(item, self._top) for item in lots]]
        return replace(grid, rows=np.append(0, numbers.repeat(len(periods))), widths=None)

    @cached_property
    def _top(self) -> int:
        """Where the headings are."""
        for at in range(len(self._grid.rows)):
            if folded(ITEM) in map(folded, self._grid.row(at)):
                return at
        raise InputError(f"{self._grid.place}: has no column headed {ITEM}. Put its headings back")

    @cached_property
    def _headings(self) -> list[object]:
        return self._grid.row(self._top)

    def _cells(self, rows: Ints, columns: Ints) -> RawColumn:
        row, column = rows.repeat(len(columns)), np.tile(columns, len(rows))
        grid = self._grid
        return RawColumn(grid, grid.codes[row, column], grid.rows[row], column, self._headings)

    def _period_columns(self, periods: list[str], tables: Tables, findings: Findings) -> Ints:
        place, calendar, found = (
            self._grid.place,
            tables.calendar,
            defaultdict[str, list[int]](list),
        )
        ours = {folded(name): name for name in (ITEM, LEVEL, TOTAL, BEYOND_NEED)}
        for column, heading in enumerate(self._headings):
            if name := heading if heading in periods else ours.get(folded(heading)):
                found[str(name)].append(column)
                continue
            try:
                period = calendar.label(calendar.place(read_label(heading, calendar.date_order)))
            except BadCell:
                if self._grid.codes[self._top + 1 :, column].any():
                    which = (
                        f"the column {quoted(heading)}" if heading else "a column with no heading"
                    )
                    self.notices.append(f"{place}: {which} is not a period, and is not released")
                continue
            found[period].append(column)
            if period not in periods:
                findings.faults.append(
                    f"{place}: the column {quoted(heading)} is not one of this plan's periods. "
                    "Delete it, or make a plan that covers that period"
                )
        findings.faults += [
            f"{place}: has {len(found[name])} columns headed {quoted(name)}. Keep one"
            for name in (ITEM, *periods)
            if len(found[name]) > 1
        ]
        if missing := [period for period in periods if not found[period]]:
            findings.faults.append(
                f"{place}: has no column for period {listed(missing)}. Put it back. To cancel a "
                "lot, set it to 0"
            )
        return np.array([found[period][0] for period in periods if found[period]], np.int64)

    def _item_rows(
        self, items: Register, needed: Collection[str], columns: Ints, findings: Findings
    ) -> dict[str, int]:
        """A row that has neither an item nor a lot, such as a note, is passed over.

        So is a row of totals.
        """
        grid, below = self._grid, np.arange(self._top + 1, len(self._grid.rows))
        column = list(map(folded, self._headings)).index(folded(ITEM))
        names = self._cells(below, np.array([column]))
        counts = names.where(items.holds) | (grid.codes[below][:, columns] != BLANK).any(axis=1)
        counts &= names.where(items.holds) | ~names.where(is_total)
        names, below, rows = names.take(counts), below[counts], dict[str, int]()
        unnamed = "names no item, in a row that has lots. Name the item, or delete the row"
        names.refuse(np.flatnonzero(names.blank), unnamed, findings)
        known = names.parse(items.read, findings)
        for at, row in enumerate(below.tolist()):
            if (item := known[names.inverse[at]]) and rows.setdefault(item, row) != row:
                repeated = f"is in row {grid.rows[rows[item]]} too. Keep one row for each item"
                names.refuse(np.array([at]), repeated, findings)
        if missing := [quoted(item) for item in needed if item not in rows and items.find(item)]:
            findings.faults.append(
                f"{grid.place}: has no row for {listed(missing)}. Put it back. To cancel a lot, "
                "keep its row and set it to 0"
            )
        return rows

    def _quantities(self, rows: Ints, columns: Ints, findings: Findings) -> Floats:
        """An empty cell is no lot."""
        cells = self._cells(rows, columns)
        values = np.array(cells.parse(_read_lot, findings), dtype=float)
        faults = list(self._unclear(cells))
        findings.add(faults, len(faults))
        return np.asarray(np.nan_to_num(values)[cells.inverse]).reshape(len(rows), len(columns))

    def _unclear(self, cells: RawColumn) -> Iterator[str]:
        for at, cell in enumerate(zip(cells.rows.tolist(), cells.positions.tolist(), strict=True)):
            if cell in self._grid.merges:
                yield f"{cells.place(at)}: is merged with another item's cell. Unmerge them"
            if cell in self._grid.doubtful:
                yield (
                    f"{cells.place(at)}: is a formula that may never have been calculated. Type "
                    "the lot, or open the workbook in Excel and save it"
                )

    def _check_sorted_together(
        self, edited: Mapping[str, list[float]], planned: Mapping[str, list[float]]
    ) -> None:
        """Refuse a sheet on which items have exactly the lots of others."""
        changed = [item for item in planned if edited.get(item, planned[item]) != planned[item]]
        lost = {tuple(planned[item]) for item in changed if any(planned[item])}
        taken = [quoted(item) for item in changed if tuple(edited[item]) in lost]
        # Two may have changed places on purpose. But the filter of the first releases, which wrote
        # no record, covers only the names, so that sorting parts them from their lots.
        if len(taken) > (2 if self.record else 0):
            raise InputError(
                f"{self._grid.place}: lots that were planned for other items stand beside "
                f"{listed(taken, 4)}, as if the names had been sorted without their rows. Sort "
                "whole rows, or make these edits in plan.csv"
            )


def _read_lot(cell: object) -> float:
    if cell in DASHES:  # as the sheet shows 0
        return 0.0
    if is_ambiguous(cell):
        raise BadCell("is text that could be either of two numbers. Type it as a number")
    if (lot := read_number(cell, None)) < 0:
        raise BadCell("is negative. Write a lot of 0 or more")
    return lot
