"""A table whose columns are known, and whose cells are still as the user wrote them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK, Codes, Grid, Unreadable
from steadyplan.files.spelling import folded, quoted
from steadyplan.files.table_spec import UNIT, TableOptions, TableSpec
from steadyplan.model.problem import Flags, Ints

Value = TypeVar("Value")


class BadCell(ValueError):
    """Says what is wrong with a cell and what would be right, in words that follow its value."""


@dataclass(frozen=True, eq=False)
class RawColumn:
    grid: Grid
    codes: Codes
    rows: Ints
    positions: Ints  # in the grid. A wide table's quantities come from many columns
    titles: Sequence[object]  # the header at each position

    def take(self, chosen: Flags | Ints) -> Self:
        return replace(
            self, codes=self.codes[chosen], rows=self.rows[chosen], positions=self.positions[chosen]
        )

    def with_zeros(self, chosen: Flags) -> Self:
        return self.filled(chosen, 0.0)

    def filled(self, chosen: Flags, cell: object) -> Self:
        grid = replace(self.grid, cells=[*self.grid.cells, cell])
        return replace(self, grid=grid, codes=np.where(chosen, len(self.grid.cells), self.codes))

    @cached_property
    def _unique(self) -> tuple[Codes, Ints]:
        return np.unique(self.codes, return_inverse=True)

    @cached_property
    def distinct(self) -> list[object]:
        return list(map(self.grid.cells.__getitem__, self._unique[0].tolist()))

    @property
    def inverse(self) -> Ints:
        """Each row's index into `distinct`."""
        return self._unique[1]

    @property
    def blank(self) -> Flags:
        return np.asarray(self.codes == BLANK)

    def cell(self, at: int) -> object:
        return self.grid.cells[self.codes[at]]

    def where(self, test: Callable[[object], bool]) -> Flags:
        return np.array(list(map(test, self.distinct)), dtype=bool)[self.inverse]

    def cells_of(self, chosen: Flags) -> list[int]:
        """The chosen rows, once for each cell: a wide table's rows share their item and period."""
        rows = np.flatnonzero(chosen)
        cells = self.rows[rows] * len(self.titles) + self.positions[rows]
        return list(rows[np.sort(np.unique(cells, return_index=True)[1])].tolist())

    def place(self, at: int) -> str:
        header = quoted(self.titles[self.positions[at]])
        return f"{self.grid.place}, row {self.rows[at]}, column {header}"

    def fault(self, cell: object, complaint: str) -> str:
        """A fault at the first row that holds this cell."""
        at = int(np.argmax(self.inverse == self.distinct.index(cell)))
        return f"{self.place(at)}: {quoted(cell)} {complaint}"

    def refuse(self, rows: Ints, complaint: str, findings: Findings) -> None:
        faults = (f"{self.place(at)}: {quoted(self.cell(at))} {complaint}" for at in rows)
        findings.add(faults, len(rows))

    def parse(self, read: Callable[[object], Value], findings: Findings) -> list[Value | None]:
        """Read each distinct cell once. Empty cells and faulty ones give None."""
        values: list[Value | None] = [None] * len(self.distinct)
        complaints: dict[int, BadCell] = {}
        for index, cell in enumerate(self.distinct):
            try:
                if isinstance(cell, Unreadable):
                    raise BadCell(cell.reason)
                values[index] = None if cell == "" else read(cell)
            except BadCell as complaint:
                complaints[index] = complaint.with_traceback(None)
        if complaints:
            faulty = self.cells_of(np.isin(self.inverse, list(complaints)))
            findings.add(self._faults(faulty, complaints), len(faulty))
        return values

    def _faults(self, faulty: list[int], complaints: dict[int, BadCell]) -> Iterator[str]:
        for at in faulty:
            yield f"{self.place(at)}: {quoted(self.cell(at))} {complaints[self.inverse[at]]}"


@dataclass(frozen=True, eq=False)
class LeftOut:
    reason: str
    rows: Ints  # as the user numbers them
    quantity: float | None = None


@dataclass(frozen=True, eq=False)
class RawTable:
    spec: TableSpec
    options: TableOptions
    grid: Grid
    rows: Ints  # a wide table's are there once for each of their cells
    columns: dict[str, RawColumn]  # by our names
    extras: dict[str, RawColumn]  # by the user's headers
    positions: dict[str, int]  # where our columns stand in the grid
    width: int  # of the header
    titles: Sequence[object]
    unused: dict[int, bool]  # by position: whether that calls for a notice
    rows_read: int  # all that are under the header, and not empty
    left_out: tuple[LeftOut, ...] = ()
    across: str | None = None  # in a wide table, the key that heads the quantities

    @property
    def names(self) -> RawColumn:
        """What each row is about: its item or component, its day off, or its resource."""
        keys = ("item", "component", "date", "resource")
        return next(self.columns[key] for key in keys if key in self.columns)

    @property
    def unread(self) -> list[str]:
        """The headers of the columns that hold something, and are neither read nor ignored."""
        titles = {str(self.titles[at]) for at, noticed in self.unused.items() if noticed}
        return [each for each, raw in self.extras.items() if each in titles and not raw.blank.all()]

    @property
    def summed(self) -> dict[str, RawColumn]:
        """The columns of `sum_over`."""
        return {name: raw for name in self.options.sum_over if (raw := self.headed(name))}

    @property
    def unit(self) -> RawColumn | None:
        """The column of units, unless it is ignored."""
        header = folded(self.options.unit or UNIT)
        ignored = (self.titles[at] for at, noticed in self.unused.items() if not noticed)
        if not self.spec.takes_units or header in map(folded, ignored):
            return None
        return next((raw for title, raw in self.extras.items() if folded(title) == header), None)

    def headed(self, header: str) -> RawColumn | None:
        """The column with this header or, failing that, with this name of ours."""
        ours = {folded(self.titles[at]): name for name, at in self.positions.items()}
        name = ours.get(folded(header), header)
        others = (raw for title, raw in self.extras.items() if folded(title) == folded(header))
        return next(others, self.columns.get(name))

    def left_out_as(self, reason: str) -> list[int]:
        return [row for each in self.left_out if each.reason == reason for row in each.rows]

    def with_columns(self, **columns: RawColumn) -> Self:
        return replace(self, columns=self.columns | columns)

    def take(self, chosen: Flags | Ints) -> Self:
        return replace(
            self,
            rows=self.rows[chosen],
            columns={name: column.take(chosen) for name, column in self.columns.items()},
            extras={name: column.take(chosen) for name, column in self.extras.items()},
        )
