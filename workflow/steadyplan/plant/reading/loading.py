"""Opening the files and sheets that hold the tables."""

from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid
from steadyplan.files.formats.text_files import parse_text, read_bytes
from steadyplan.files.formats.workbooks import Workbook
from steadyplan.files.headers import expected_headers
from steadyplan.files.spelling import quoted
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.sources import Sources, is_workbook, judge_strays
from steadyplan.wording import listed


class Loader:
    """Opens each workbook once, however many tables it holds."""

    def __init__(self, sources: Sources, findings: Findings) -> None:
        self._sources, self._findings = sources, findings
        self._workbooks: dict[Path, Workbook] = {}
        self._main = self._workbook(sources.path) if sources.path.is_file() else None
        if self._main:
            self._check_sheet_names(self._main)

    def grids(self, name: str) -> list[Grid]:
        """Only `released` may be in more than one place."""
        sources = self._sources
        if name == "released":
            kept = sources.released_workbook
            grids = [self._file(kept, name)] if kept else self._main_sheet(name)
            text = sources.released_text
            return [*grids, self._file(text, name)] if text.exists() else grids
        if name in sources.files:
            return [self._file(sources.files[name], name)]
        return self._main_sheet(name)

    def _workbook(self, path: Path) -> Workbook:
        if path not in self._workbooks:
            self._workbooks[path] = Workbook(path)
            self._findings.notices += self._workbooks[path].notices
        return self._workbooks[path]

    def _sheet_name(self, name: str) -> str:
        return self._sources.options.tables[name].sheet or name

    def _main_sheet(self, name: str) -> list[Grid]:
        if self._main is None:
            return []
        if sheet := self._main.find(self._sheet_name(name)):
            return [self._main.grid(sheet)]
        if TABLE_SPECS[name].required or self._sources.options.tables[name].sheet:
            raise self._no_sheet(self._main, name)
        return []

    def _file(self, path: Path, name: str) -> Grid:
        options = self._sources.options.tables[name]
        if not is_workbook(path):
            headers = expected_headers(TABLE_SPECS[name], options)
            text = parse_text(str(path), read_bytes(path), options, headers)
            self._findings.guesses += text.guesses
            return text.grid
        workbook = self._workbook(path)
        if self._main is None:
            self._findings.notices += [
                f"{workbook.place(sheet)}: is not read. To read it, name it in tables.yaml "
                f"({other}: {{file: {path.name}}})"
                for other in TABLE_SPECS
                if other not in self._sources.files
                and path != self._sources.released_workbook
                and (sheet := workbook.find(other))
            ]
        if sheet := workbook.find(self._sheet_name(name)):
            return workbook.grid(sheet)
        if not options.sheet:
            grids = [workbook.grid(sheet) for sheet in workbook.sheets]
            filled = [grid for grid in grids if len(grid.rows)] or grids[:1]
            if len(filled) == 1:
                return filled[0]
        raise self._no_sheet(workbook, name)

    def _no_sheet(self, workbook: Workbook, name: str) -> InputError:
        return InputError(
            f"{workbook.path}: has no sheet {quoted(self._sheet_name(name))} among "
            f"{listed(list(map(quoted, workbook.sheets)), most=12)}. Rename the sheet, "
            f"or name it in tables.yaml ({name}: {{sheet: NAME}})"
        )

    def _check_sheet_names(self, workbook: Workbook) -> None:
        found = {name: workbook.find(self._sheet_name(name)) for name in TABLE_SPECS}
        absent = [
            name for name in TABLE_SPECS if not found[name] and name not in self._sources.files
        ]
        strays = {
            workbook.place(sheet): sheet for sheet in workbook.sheets if sheet not in found.values()
        }
        faults, notices = judge_strays(strays, absent, "sheet")
        self._findings.faults += faults
        self._findings.notices += notices
