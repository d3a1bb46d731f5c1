"""A file's, sheet's or DataFrame's cells, before anything is known of what they mean."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_CELLS
from steadyplan.model.problem import Ints

Codes = NDArray[np.int32]
BLANK = 0  # the code of an empty cell
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that has no value, and must not be mistaken for an empty one."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True, eq=False)
class Grid:
    """Each distinct cell is stored once, and so parsed once. Empty rows are left out."""

    place: str
    cells: list[object]
    codes: Codes  # rows × columns, into `cells`
    rows: Ints  # each row's number, as the user sees it
    # In a text file, how many cells each row had: one too many means a stray separator.
    widths: Ints | None = None
    # Whether 1.234 has a decimal point, where no other number tells.
    expects_point: bool = False
    # A workbook's cells, by row number and position. Those merged downwards, with their top row:
    merges: Mapping[tuple[int, int], int] = field(default_factory=dict)
    # And those that may be formulas that were never calculated:
    doubtful: frozenset[tuple[int, int]] = frozenset()

    def row(self, at: int) -> list[object]:
        return [self.cells[code] for code in self.codes[at]]


def trimmed(text: str) -> str:
    while (shorter := text.strip().strip(_INVISIBLE)) != text:
        text = shorter
    return text


def check_size(place: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{place}: spans {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_CELLS:,} cells. Delete what lies outside the table"
        )


def grid_of_rows(place: str, rows: Iterable[Sequence[object]], first_row: int = 1) -> Grid:
    code_of: dict[object, int] = defaultdict(count(BLANK + 1).__next__, {"": BLANK})
    flat, lengths, widest = array("i"), array("i"), 1
    for row in rows:
        lengths.append(len(row))
        widest = max(widest, len(row))
        check_size(place, len(lengths), widest)
        flat.extend(map(code_of.__getitem__, row))
    widths = np.array(lengths, dtype=np.int64)
    codes = np.zeros((len(widths), widest), dtype=np.int32)
    codes[np.arange(widest) < widths[:, None]] = flat
    cells, same = list(code_of), np.arange(len(code_of), dtype=np.int32)
    # Cells that differ only by the spaces around them become one.
    for code, cell in enumerate(cells):
        if isinstance(cell, str) and (bare := trimmed(cell)) != cell:
            cells[code], same[code] = bare, code_of.setdefault(bare, code)
    codes = same[codes]
    filled = np.flatnonzero(codes.any(axis=1))
    return Grid(place, cells, codes[filled], filled + first_row, widths[filled])


def grid_of_frame(place: str, frame: pd.DataFrame) -> Grid:
    """Rows are counted from 1, under the header."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{place}: is a {type(frame).__name__}, and must be a pandas DataFrame")
    check_size(place, *frame.shape)
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    columns = [[_plain(name), *_plain_cells(column)] for name, column in frame.items()]
    grid = grid_of_rows(place, zip(*columns, strict=True), first_row=0)
    return Grid(place, grid.cells, grid.codes, grid.rows, expects_point=True)


def _plain_cells(column: "pd.Series[float]") -> list[object]:
    if column.dtype == np.float32:
        # Widening would turn 0.1 into 0.10000000149.
        column = column.astype(str).astype(float)
    cells: list[object] = column.astype(object).where(column.notna(), "").tolist()
    return cells if column.dtype.kind in "iuf" else list(map(_plain, cells))


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, pd.Period):
        return cell.strftime("%Y-%m") if cell.freqstr == "M" else cell.start_time
    if isinstance(cell, bool | np.bool_) or not pd.api.types.is_scalar(cell):
        return str(cell)
    return cell.item() if isinstance(cell, np.number) else cell
