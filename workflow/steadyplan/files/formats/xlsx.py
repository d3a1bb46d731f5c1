"""What calamine does not report about an .xlsx file: its size before loading, and its formulas.

Calamine reads #N/A, and a formula that was never calculated, as an empty cell. In an optional
column that would be mistaken for the default.
"""

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_FILE_BYTES, MAX_FILE_MB

Cell = tuple[int, int]  # row and column, counted from 0

# The format requires a date, and using today's would make the same plan a different file.
CREATED = datetime(2000, 1, 1)
# The document property that names a workbook's plan. Spreadsheets keep it when they save.
SEAL_PROPERTY = "steadyplan seal"

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)?(?<!/)>(?=\s*<(?:\w+:)?(f|v|is)\b)")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]{1,7})([0-9]{1,10})""")
_TYPE = re.compile(rb"""\bt=["'](e|str)["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?/?>([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f(\s[^<>]*)?/?>([^<]*)")
_ARRAY = re.compile(
    rb"""(?=.*\bt=["'](?:array|dataTable)).*\bref=["']\w+:([A-Z]{1,3})([0-9]{1,7})"""
)
_NUMBER = re.compile(rb"""<c r="\w+"(?: s="\d+")?(?: t="n")?><v>\d""")
_LARGE = 100_000
_BOOK = "xl/workbook.xml"
_LINKS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'
_LINK_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class Calculation(Enum):
    """What a workbook says of its formulas' stored values."""

    DONE = auto()
    UNSURE = auto()  # it is calculated by hand, or says nothing
    AWAITED = auto()  # the program that wrote it leaves that to Excel


@dataclass(frozen=True)
class Formula:
    text: str
    value: str | None  # None where nothing is stored
    last: Cell  # an array formula fills the cells as far as this


@dataclass(frozen=True)
class Survey:
    rows: int = 0
    columns: int = 0
    errors: dict[Cell, str] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)


class Package:
    """A workbook may name its parts freely. `content` has them under the names calamine expects."""

    def __init__(self, place: str, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._zip.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"{place}: is larger than the limit of {MAX_FILE_MB} MB once unpacked")
        self._names = {_plain(name): name for name in self._zip.namelist()}
        book_name = dict(self._links("").values()).get("officeDocument", _BOOK)
        parts = {_BOOK: self._part(book_name)}
        book, links = ElementTree.fromstring(parts[_BOOK]), self._links(book_name)
        for kind in ("sharedStrings", "styles"):
            if (name := dict(links.values()).get(kind, _plain(f"xl/{kind}.xml"))) in self._names:
                parts[f"xl/{kind}.xml"] = self._part(name)
        self._sheets: dict[str, bytes] = {}
        sheet_links = {}
        unpacked: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            for link in (
                link for key, link in sheet.attrib.items() if key.endswith("}id") and link
            ):
                kind, name = links[link]
                # Charts, dialogs and macros hold no table, and calamine knows only some of them.
                kind = kind if kind == "worksheet" else "chartsheet"
                if name not in unpacked:
                    unpacked[name] = f"{kind}s/sheet{len(unpacked) + 1}.xml"
                    parts[f"xl/{unpacked[name]}"] = self._part(name)
                sheet_links[link] = kind, unpacked[name]
                self._sheets[sheet.attrib["name"]] = parts[f"xl/{unpacked[name]}"]
        parts["xl/_rels/workbook.xml.rels"] = _links_part(sheet_links)
        parts["_rels/.rels"] = _links_part({"rId1": ("officeDocument", _BOOK)})
        self.content = _stored(parts)
        self.calculation = _calculation(book.find("{*}calcPr"))

    def _part(self, name: str) -> bytes:
        if name not in self._names:
            raise ValueError(f"it lacks its part {name}")
        # No more is unpacked than the size that was checked.
        with self._zip.open(self._names[name]) as part:
            return part.read(self._zip.getinfo(self._names[name]).file_size)

    def _links(self, source: str) -> dict[str, tuple[str, str]]:
        """The kind and name of each part that this one refers to, by the link's id."""
        folder, name = posixpath.split(source)
        if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) not in self._names:
            return {}
        links = {}
        for link in ElementTree.fromstring(self._part(listing)):
            target = link.attrib["Target"].replace("\\", "/")
            # Some programs write a name from the root without its slash.
            names = [_plain(posixpath.join(folder, target)), _plain(target)]
            found = next((name for name in names if name in self._names), names[0])
            links[link.attrib["Id"]] = link.get("Type", "worksheet").rpartition("/")[2], found
        return links

    def is_large(self, sheet: str) -> bool:
        """Whether the sheet is large and has numbers, so that it need not be loaded to see if it is
        empty.
        """
        return len(self._sheets[sheet]) > _LARGE and bool(_NUMBER.search(self._sheets[sheet]))

    def survey(self, sheet: str) -> Survey:
        xml = self._sheets[sheet]
        rows, letters = 0, {b"A"}
        errors, formulas = {}, {}
        for cell in _FILLED_CELL.finditer(xml):
            reference = _REFERENCE.search(cell[1] or b"")
            if reference:
                letters.add(reference[1])
                rows = max(rows, int(reference[2]))
            typed = _TYPE.search(cell[1] or b"")
            if not (typed or cell[2] == b"f"):
                continue
            end = _CELL_END.search(xml, cell.end())
            inside = xml[cell.end() : end.start() if end else cell.end()]
            found, formula = _VALUE.search(inside), _FORMULA.search(inside)
            # Only a formula that gives text can give nothing.
            value = found[1].decode(errors="replace").strip() if found else None
            value = value if typed else value or None
            is_error = bool(typed and typed[1] == b"e")
            if not reference:
                if is_error or (formula and value is None):
                    raise ValueError(f"in sheet {sheet}, a formula has an error or no value")
                continue
            at = last = cell_at(reference[1].decode(), reference[2].decode())
            if is_error:
                errors[at] = value or ""
            if formula:
                if array := _ARRAY.match(formula[1] or b""):
                    last = cell_at(array[1].decode(), array[2].decode())
                    rows = max(rows, last[0] + 1)
                    letters.add(array[1])
                formulas[at] = Formula(formula[2].decode(errors="replace"), value, last)
        columns = max(cell_at(each.decode(), "1")[1] + 1 for each in letters)
        return Survey(rows, columns, errors, formulas)


def _plain(name: str) -> str:
    return posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/").lower()


def _links_part(links: dict[str, tuple[str, str]]) -> bytes:
    return _LINKS.format(
        "".join(
            f"<Relationship Id={quoteattr(link)} Type={quoteattr(f'{_LINK_TYPES}/{kind}')} "
            f"Target={quoteattr(target)}/>"
            for link, (kind, target) in links.items()
        )
    ).encode()


def _stored(parts: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return content.getvalue()


def _calculation(settings: ElementTree.Element | None) -> Calculation:
    if settings is None:
        return Calculation.UNSURE
    if settings.get("fullCalcOnLoad") in ("1", "true"):
        return Calculation.AWAITED
    unfinished = settings.get("calcCompleted") in ("0", "false")
    by_hand = settings.get("calcMode") == "manual"
    return Calculation.UNSURE if unfinished or by_hand else Calculation.DONE


def cell_at(letters: str, row: str) -> Cell:
    column = sum((ord(each) - 64) * 26**place for place, each in enumerate(letters.upper()[::-1]))
    return int(row) - 1, column - 1


def seal_in(path: Path) -> str | None:
    """None if it can't be read, or has none: the first releases wrote none."""
    try:
        with zipfile.ZipFile(path) as archive:
            properties = ElementTree.fromstring(archive.read("docProps/custom.xml"))
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError):
        return None
    return properties.findtext(f"{{*}}property[@name='{SEAL_PROPERTY}']/*")
