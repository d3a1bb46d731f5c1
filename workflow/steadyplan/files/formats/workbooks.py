"""Excel workbooks."""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from steadyplan.errors import InputError
from steadyplan.files.formats.formulas import judge_formulas
from steadyplan.files.formats.grid import Grid, Unreadable, check_size, grid_of_rows
from steadyplan.files.formats.text_files import OLD_WORKBOOK_START, ZIP_START, read_bytes
from steadyplan.files.formats.xlsx import Calculation, Cell, Package, Survey
from steadyplan.files.spelling import folded, quoted
from steadyplan.wording import listed

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self.path = path
        content = read_bytes(path)
        if path.suffix.lower() in (".ods", ".xlsb"):
            raise InputError(f"{path}: this kind of workbook is not read. Save it as .xlsx")
        if not content.startswith((ZIP_START, OLD_WORKBOOK_START)):
            raise InputError(
                f"{path}: is not an Excel workbook. Save it as one or, if it is text, "
                "give it the ending .csv"
            )
        with self._opening():
            self._package = Package(str(path), content) if content.startswith(ZIP_START) else None
            unpacked = self._package.content if self._package else content
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(unpacked))
        self.sheets = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]
        self.notices = []
        if not self._package:
            self.notices.append(
                f"{path}: in this old format an error such as #N/A, or a formula that was never "
                "calculated, reads as an empty cell or 0. Save it as .xlsx to have those found"
            )

    def place(self, sheet: str) -> str:
        return f"{self.path}, sheet {quoted(sheet)}"

    def find(self, name: str) -> str | None:
        """The sheet of this name, in any case or spacing."""
        alike = [sheet for sheet in self.sheets if folded(sheet) == folded(name)]
        if len(alike) > 1:
            raise InputError(
                f"{self.path}: the sheets {listed(list(map(quoted, alike)))} could each be "
                f"{name}. Rename all but one"
            )
        return alike[0] if alike else None

    def is_empty(self, name: str) -> bool:
        if self._package and self._package.is_large(name):
            return False
        try:
            return not len(self.grid(name).rows)
        except InputError:
            return False

    def grid(self, name: str) -> Grid:
        place = self.place(name)
        with self._opening():
            survey = self._package.survey(name) if self._package else Survey()
            check_size(place, survey.rows, survey.columns)
            sheet = self._book.get_sheet_by_name(name)
            calculation = self._package.calculation if self._package else Calculation.DONE
            unreadable, doubtful = judge_formulas(survey, calculation, _stored_value(sheet))
            grid = grid_of_rows(place, _rows(sheet, unreadable))
            last = int(grid.rows[-1]) if len(grid.rows) else 0
            merges = {
                (row + 1, left): top + 1
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or []
                for row in range(top, min(bottom + 1, last))
                if bottom > top
            }
        doubts = frozenset((row + 1, column) for row, column in doubtful)
        return replace(grid, widths=None, merges=merges, doubtful=doubts)

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # Zip, XML and calamine each raise different errors, and a Rust panic is not an Exception.
        except BaseException as error:
            raise InputError(
                f"{self.path}: can't be read as a workbook ({error}). If it has a password, "
                "take that off. Otherwise open it in Excel, and save it again as .xlsx"
            ) from error


def _stored_value(sheet: "CalamineSheet") -> Callable[[Cell], object]:
    rows = cache(lambda: sheet.to_python(skip_empty_area=False))

    def value(cell: Cell) -> object:
        row, column = cell
        return rows()[row][column] if row < len(rows()) and column < len(rows()[row]) else ""

    return value


def _rows(sheet: "CalamineSheet", unreadable: Mapping[Cell, Unreadable]) -> Iterator[list[object]]:
    patches: dict[int, dict[int, object]] = defaultdict(dict)
    for (row, column), problem in unreadable.items():
        patches[row][column] = problem
    # A cell that is merged down a column shows its value in each of those rows.
    merged: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        merged[top].append((left, bottom))
    margin: list[object] = [""] * (sheet.start[1] if sheet.start else 0)
    stored = sheet.iter_rows() if sheet.start else iter([])
    height = max(sheet.end[0] if sheet.end else 0, *patches, 0) + 1
    for row in range(height):
        # True would otherwise be taken for 1.
        cells = margin + [
            str(cell).upper() if isinstance(cell, bool) else cell for cell in next(stored, [])
        ]
        for column, cell in patches.pop(row, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cell
        for column, bottom in merged.get(row, []):
            for below in range(row + 1, min(bottom + 1, height)):
                patches[below][column] = cells[column] if column < len(cells) else ""
        yield cells
