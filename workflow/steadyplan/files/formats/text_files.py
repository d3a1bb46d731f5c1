"""CSV files in whatever encoding, and with whatever separator, they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.files.csv_output import unprotect
from steadyplan.files.formats.grid import Grid, grid_of_rows
from steadyplan.files.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_FILE_MB
from steadyplan.files.spelling import folded, quoted
from steadyplan.files.table_spec import TableOptions

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 2**16
_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'=" *([^" ](?:[^"]*[^" ])?) *"')
ZIP_START, OLD_WORKBOOK_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class TextFile:
    grid: Grid
    encoding: str
    separator: str
    guesses: list[str]


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_FILE_MB} MB for a file")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: could not be read: {error.strerror}") from error


def parse_text(
    place: str, content: bytes, options: TableOptions, headers: Collection[str]
) -> TextFile:
    """`headers` are the folded names to expect, which show what separates them."""
    if content.startswith((ZIP_START, OLD_WORKBOOK_START)):
        raise InputError(f"{place}: is a workbook, not text. Give it its own ending, such as .xlsx")
    encoding = _evident_encoding(content) or options.encoding
    guessed = encoding is None
    encoding = encoding or _likely_encoding(content)
    text = _decoded(place, content, encoding)
    guesses = []
    if guessed and (odd := re.search(r"[^\x00-\x7f]\w*", text)):
        word = re.split(r"\W", text[max(odd.start() - 20, 0) : odd.start()])[-1] + odd[0]
        guesses.append(
            f"{place}: is not UTF-8, and was read as {encoding}. If {quoted(word)} looks wrong, "
            "set `encoding` in tables.yaml"
        )
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(text[:_SAMPLE], mark, headers))
    grid = _split(place, text, separator)
    cells: list[object] = [
        _as_typed(cell) if cell.startswith(("'", "=")) else cell for cell in map(str, grid.cells)
    ]
    grid = replace(grid, cells=cells, expects_point=separator == ",")
    return TextFile(grid, encoding, separator, guesses)


def parse_opening(place: str, content: bytes, headers: Collection[str]) -> Grid:
    """The first rows without their quotes and stray bytes: enough to see a broken file's header."""
    start = content[:_SAMPLE]
    text = start.decode(_evident_encoding(start) or "utf-8", errors="ignore")
    return parse_text(place, re.sub('["\0]', "", text).encode(), TableOptions(), headers).grid


def _as_typed(cell: str) -> str:
    """Without the marks that make a spreadsheet take it for text: '=x, or ="007"."""
    formula = _TEXT_FORMULA.fullmatch(cell)
    return formula[1] if formula else unprotect(cell)


def _evident_encoding(content: bytes) -> str | None:
    for encoding in _MARKED_ENCODINGS:
        if content.startswith("\ufeff".encode(encoding)):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _likely_encoding(content: bytes) -> str:
    # UTF-8 with a few stray bytes is refused at the first of them, not garbled throughout.
    outside_ascii = re.findall(r"[^\x00-\x7f]", content[: 16 * _SAMPLE].decode(errors="replace"))
    if outside_ascii.count("\ufffd") < len(outside_ascii) / 4:
        return "utf-8"
    # A table holds too few words to tell Latin code pages apart, so the commonest is taken.
    # Other scripts show in their runs of bytes outside ASCII.
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content[: 16 * _SAMPLE])
    if any(re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}", word) for word in words):
        from charset_normalizer import from_bytes

        sample = b" ".join(dict.fromkeys(words))
        if best := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            return codecs.lookup(best.encoding).name
    return "cp850" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def _decoded(place: str, content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{place}, row {row}: is not {encoding} text. Save the file as UTF-8, "
            "or set `encoding` in tables.yaml"
        ) from error
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{place}, row {row}: holds bytes that are not text. Save it again as CSV")
    return text.removeprefix("\ufeff")


def _fit(sample: str, separator: str, headers: Collection[str]) -> tuple[int, int]:
    """How many expected headers one line splits into, and how often the separator occurs."""
    found = [
        sum(folded(cell) in headers for cell in line.split(separator))
        for line in sample.splitlines()[:50]
        if separator in line
    ]
    return max(found, default=0), sample.count(separator)


def _split(place: str, text: str, separator: str) -> Grid:
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise InputError(f"{place}: has more than the limit of {MAX_CELLS:,} cells")
    try:
        return grid_of_rows(place, _rows(place, text, separator))
    except InputError:
        # Spaces after a closing quote are the only quoting error whose meaning is clear.
        mark = re.escape(separator)
        corrected, spaces = re.subn(rf'(?<=") +(?={mark}|\r?$)', "", text, flags=re.MULTILINE)
        if not spaces:
            raise
        return grid_of_rows(place, _rows(place, corrected, separator))


def _rows(place: str, text: str, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    done = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            done += 1
            yield row
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{place}, row {done + 1}: can't be split into cells ({error}). A cell that opens "
            'with " must close with it, and a " inside it is written twice'
        ) from error
