"""Opening the files and sheets that hold the tables."""

from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid
from steadyplan.files.formats.text_files import parse_opening, parse_text, read_bytes
from steadyplan.files.formats.workbooks import Workbook
from steadyplan.files.headers import expected_headers
from steadyplan.files.spelling import folded, quoted
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.sources import Sources, is_workbook
from steadyplan.plant.reading.unrecognised import report_unrecognised
from steadyplan.wording import listed


class Loader:
    """Opens each workbook once, however many tables it holds."""

    def __init__(self, sources: Sources, findings: Findings) -> None:
        self._sources, self._findings = sources, findings
        self._workbooks: dict[Path, Workbook] = {}
        self._main = self._workbook(sources.path) if sources.path.is_file() else None
        self._read: set[tuple[Path, str]] = set()
        self._found: set[str] = set()  # the tables that the main workbook has a sheet for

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

    def opening(self, name: str) -> list[Grid]:
        """The start of a table's text file, read leniently, for when `grids` refuses the file."""
        path = self._sources.files.get(name)
        if path is None or is_workbook(path):
            return []
        headers = expected_headers(TABLE_SPECS[name], self._sources.options.tables[name])
        try:
            return [parse_opening(str(path), read_bytes(path), headers)]
        except InputError:
            return []

    def place(self, name: str) -> str:
        """The file in which a table is looked for."""
        return str(self._sources.files.get(name, self._sources.path))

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
        options = self._sources.options
        # A sheet that tables.yaml gives to another table keeps that meaning.
        if name in options.auto_detected and any(
            folded(table.sheet) == folded(name)
            for other, table in options.tables.items()
            if table.sheet and self._sources.files.get(other, self._main.path) == self._main.path
        ):
            return []
        if sheet := self._main.find(self._sheet_name(name)):
            self._found.add(name)
            return [self._sheet(self._main, sheet)]
        if options.expects(name) or options.tables[name].sheet:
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
        if sheet := workbook.find(self._sheet_name(name)):
            return self._sheet(workbook, sheet)
        if not options.sheet:
            filled = [sheet for sheet in workbook.sheets if not workbook.is_empty(sheet)]
            if len(only := filled or workbook.sheets[:1]) == 1:
                return self._sheet(workbook, only[0])
        raise self._no_sheet(workbook, name)

    def _sheet(self, workbook: Workbook, sheet: str) -> Grid:
        self._read.add((workbook.path, sheet))
        return workbook.grid(sheet)

    def _no_sheet(self, workbook: Workbook, name: str) -> InputError:
        return InputError(
            f"{workbook.path}: has no sheet {quoted(self._sheet_name(name))} among "
            f"{listed(list(map(quoted, workbook.sheets)), most=12)}. Rename the sheet, "
            f"or name it in tables.yaml ({name}: {{sheet: NAME}})"
        )

    def report_unread_sheets(self) -> None:
        """Call this after all the tables have been read."""
        sources = self._sources
        for path, workbook in self._workbooks.items():
            unread = [sheet for sheet in workbook.sheets if (path, sheet) not in self._read]
            if workbook is self._main:
                absent = [
                    name for name in TABLE_SPECS if name not in (*self._found, *sources.files)
                ]
                unrecognised = {workbook.place(sheet): sheet for sheet in unread}
                report_unrecognised(unrecognised, absent, sources.options, "sheet", self._findings)
            # If no sheet of a workbook was read, that has been reported already.
            elif len(unread) < len(workbook.sheets):
                self._findings.notices += [
                    f"{workbook.place(sheet)}: is not read. If it holds a table, name it in "
                    f"tables.yaml (TABLE: {{file: {path.name}, sheet: {sheet}}})"
                    for sheet in unread
                    if not workbook.is_empty(sheet)
                ]
