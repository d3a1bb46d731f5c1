"""What calamine does not tell of an .xlsx file: its size before it is loaded, and its errors.

Calamine reads #N/A, and a formula that was never calculated, as an empty cell. In an optional
column that would pass for the default.
"""

import io
import re
import zipfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

from steadyplan.errors import InputError
from steadyplan.files.formats.grid import Unreadable
from steadyplan.files.limits import MAX_FILE_BYTES, MAX_FILE_MB

# The format wants a date, and today's would make the same plan a different file.
CREATED = datetime(2000, 1, 1)

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)?(?<!/)>(?=\s*<(?:\w+:)?(f|v|is)\b)")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]{1,7})([0-9]{1,10})""")
_TYPE = re.compile(rb"""\bt=["'](e|str)["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)")
_UNCALCULATED = Unreadable(
    "=…", "is a formula that was never calculated. Open the workbook in Excel, and save it"
)


@dataclass(frozen=True)
class Survey:
    rows: int
    columns: int
    unreadable: dict[tuple[int, int], Unreadable]  # by row and column, counted from 0


class Package:
    def __init__(self, place: str, content: bytes) -> None:
        # Calamine gets the parts unpacked, so it can't meet more than the sizes checked here.
        unpacked = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as packed, zipfile.ZipFile(unpacked, "w") as copy:
            if sum(part.file_size for part in packed.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"{place}: is larger than the limit of {MAX_FILE_MB} MB once unpacked"
                )
            for name in dict.fromkeys(packed.namelist()):
                with packed.open(name) as part:
                    copy.writestr(name, part.read(packed.getinfo(name).file_size))
        self.content = unpacked.getvalue()
        self._zip = zipfile.ZipFile(io.BytesIO(self.content))
        self._parts = {name.lower().replace("\\", "/"): name for name in self._zip.namelist()}
        book = ElementTree.fromstring(self._part("xl/workbook.xml"))
        links = ElementTree.fromstring(self._part("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        self._sheet_parts = {
            sheet.attrib["name"]: "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
        self._awaits_calculation = any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr")
        )

    def _part(self, name: str) -> bytes:
        return self._zip.read(self._parts[name.lower()])

    def survey(self, sheet: str) -> Survey:
        xml = self._part(self._sheet_parts[sheet])
        rows, letters = 0, {b"A"}
        unreadable: dict[tuple[int, int], Unreadable] = {}
        formulas = {}
        for cell in _FILLED_CELL.finditer(xml):
            reference = _REFERENCE.search(cell[1] or b"")
            if reference:
                letters.add(reference[1])
                rows = max(rows, int(reference[2]))
            typed = _TYPE.search(cell[1] or b"")
            if not (typed or cell[2] == b"f"):
                continue
            end = _CELL_END.search(xml, cell.end())
            found = _VALUE.search(xml, cell.end(), end.start() if end else cell.end())
            value = found[1].decode(errors="replace") if found else ""
            problem = _problem(typed[1] if typed else None, value)
            if reference:
                at = int(reference[2]) - 1, _column(reference[1]) - 1
                formulas[at] = value
                unreadable |= {at: problem} if problem else {}
            elif problem:
                raise ValueError(f"in sheet {sheet}, {problem} {problem.reason}")
        # Some libraries store 0 for every formula, and leave the calculation to Excel.
        if self._awaits_calculation and set(formulas.values()) == {"0"}:
            unreadable = dict.fromkeys(formulas, _UNCALCULATED)
        return Survey(rows, max(map(_column, letters)), unreadable)


def _problem(cell_type: bytes | None, value: str) -> Unreadable | None:
    if cell_type == b"e":
        return Unreadable(value, "is a formula's error. Correct the formula, or type the value")
    return None if value or cell_type == b"str" else _UNCALCULATED


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def was_saved_again(path: Path) -> bool:
    """A spreadsheet stamps a workbook with the time of each save, where we leave `CREATED`."""
    try:
        with zipfile.ZipFile(path) as archive:
            properties = archive.read("docProps/core.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return f"{CREATED.isoformat()}Z</dcterms:modified>".encode() not in properties
