"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.tables.grid import Grid, grid_of_rows
from steadyplan.tables.spelling import folded, listed, quoted
from steadyplan.tables.text_files import read_bytes


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook

        self.path = path
        content = read_bytes(path)
        with self._opening():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets: list[str] = self._book.sheet_names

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

    def grid(self, sheet: str) -> Grid:
        with self._opening():
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        grid = grid_of_rows(self.place(sheet), rows)
        return Grid(grid.place, grid.cells, grid.codes, grid.rows)

    @contextmanager
    def _opening(self) -> Iterator[None]:
        from python_calamine import CalamineError

        try:
            yield
        except CalamineError as error:
            raise InputError(f"{self.path}: can't be opened as a workbook") from error
