"""A draft of tables.yaml, guessed from the headers that are there."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from steadyplan.errors import InputError
from steadyplan.files import column_kinds as kinds
from steadyplan.files.choosing.sums import group_numbers
from steadyplan.files.formats.grid import Grid
from steadyplan.files.formats.text_files import parse_text, read_bytes
from steadyplan.files.formats.workbooks import Workbook
from steadyplan.files.headers import TITLE_ROWS
from steadyplan.files.raw import RawColumn
from steadyplan.files.spelling import folded, words
from steadyplan.files.table_spec import TableOptions, TableSpec
from steadyplan.files.values.numbers import is_number
from steadyplan.files.values.periods import looks_like_period
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.options import read_document
from steadyplan.plant.reading.sources import is_workbook, options_file_of, table_like_files
from steadyplan.plant.reading.synonyms import DELIVERED, header_for, table_called
from steadyplan.wording import one_line

_MOST_FILES, _MOST_HEADERS = 30, 20
_OUR_HEADERS = {folded(name) for spec in TABLE_SPECS.values() for name in spec.names}


@dataclass(frozen=True, eq=False)
class _Found:
    """A file or a sheet."""

    where: dict[str, str]  # its `file` and `sheet`
    name: str
    columns: dict[str, RawColumn]


def draft_options(source: Path) -> str | None:
    """The draft keeps what the current tables.yaml says. None if no file has a header."""
    document: dict[str, Any] = {}
    with suppress(InputError, OSError):
        given = read_document(options_file_of(source))
        document = given if isinstance(given, dict) else {}
    if not (found := list(_files_and_sheets(source))):
        return None
    entries = {name: each for name, each in document.items() if isinstance(each, dict)}
    tables = _assigned(found, entries)
    lines = [_line(key, value) for key, value in document.items() if key not in tables]
    for name, each in tables.items():
        lines += _entry(TABLE_SPECS[name], each, entries.get(name))
    for each in found:
        if each not in tables.values():
            lines.append(f"# Which table is {' '.join(each.where.values())}? {_headers(each)}")
    return "\n".join(line if line.isprintable() else one_line(line) for line in lines)


def _files_and_sheets(source: Path) -> Iterator[_Found]:
    paths = []
    with suppress(OSError):
        paths = table_like_files(source)[:_MOST_FILES] if source.is_dir() else [source]
    for path in paths:
        file = {"file": path.name} if source.is_dir() else {}
        with suppress(InputError):
            if not is_workbook(path):
                grid = parse_text(path.name, read_bytes(path), TableOptions(), _OUR_HEADERS).grid
                yield from _headed(file, path.stem, grid)
                continue
            book = Workbook(path)
            for sheet in book.sheets:
                if file and len(book.sheets) == 1:
                    yield from _headed(file, path.stem, book.grid(sheet))
                else:
                    yield from _headed(file | {"sheet": sheet}, sheet, book.grid(sheet))


def _headed(where: dict[str, str], name: str, grid: Grid) -> Iterator[_Found]:
    """The header is the first row that is nearly as full as the fullest, and starts with text."""
    filled = [
        [cell for cell in grid.row(at) if cell != ""]
        for at in range(min(len(grid.rows), TITLE_ROWS))
    ]
    sizes = [0 if is_number(cells[0]) else len(cells) for cells in filled]
    if not sizes:
        return
    top = next(at for at, size in enumerate(sizes) if size >= max(sizes) * 2 / 3)
    titles, rows = grid.row(top), grid.rows[top + 1 :]
    columns = {
        str(title): RawColumn(grid, grid.codes[top + 1 :, at], rows, np.full(len(rows), at), titles)
        for at, title in enumerate(titles)
        if title != ""
    }
    yield _Found(where, name, columns)


def _assigned(found: list[_Found], entries: dict[str, dict[str, Any]]) -> dict[str, _Found]:
    """Match tables to files by tables.yaml, then by name, then (if required) by headers."""
    tables: dict[str, _Found] = {}
    for name in TABLE_SPECS:
        said = {
            key: entries[name][key] for key in ("file", "sheet") if key in entries.get(name, {})
        }
        if said and (
            same := [
                each for each in found if all(each.where.get(key) == said[key] for key in said)
            ]
        ):
            tables[name] = next(
                (each for each in same if folded(each.name) == folded(name)), same[0]
            )
    for fits in (
        lambda name, each: (
            folded(name) in (folded(each.name), folded(Path(each.where.get("file", "")).stem))
        ),
        lambda name, each: table_called(each.name) == name,
        lambda name, each: (
            TABLE_SPECS[name].required and not _guessed(TABLE_SPECS[name], each, {})[1]
        ),
    ):
        for name in TABLE_SPECS:
            free = (each for each in found if each not in tables.values() and fits(name, each))
            if name not in tables and (chosen := next(free, None)):
                tables[name] = chosen
    return {name: tables[name] for name in TABLE_SPECS if name in tables}


def _guessed(
    spec: TableSpec, found: _Found, entry: dict[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The header of each column, and the required columns that seem to have none."""
    by_name = {folded(header): header for header in found.columns}
    headers: dict[str, Any] = {}
    for name in spec.names:
        if isinstance(entry.get(name), list):
            headers[name] = entry[name]
        elif header := by_name.get(folded(entry.get(name))) or by_name.get(folded(name)):
            headers[name] = header
    is_wide = spec.wide and sum(map(looks_like_period, found.columns)) > 1
    wanted = [name for name in spec.names if not (is_wide and name in ("period", spec.quantity))]
    if spec.matrix and not header_for("to", list(found.columns)):
        wanted = []  # a matrix has names for headers
    # The order matters: a cost's header may contain "item", and a quantity's "order". With a level
    # column, a single column of materials holds the components, not the parents.
    for column in sorted(
        spec.columns,
        key=lambda each: (not each.required, not each.is_number, each.name == "parent"),
    ):
        free = [each for each in found.columns if each not in headers.values()]
        is_open = column.name in wanted and column.name not in headers
        if is_open and (header := header_for(column.name, free)):
            headers[column.name] = header
    year = by_name.get("year") or by_name.get("jahr")
    if year and isinstance(part := headers.get("period"), str) and part != year:
        short = all(len(str(cell)) <= len("KW 52") for cell in found.columns[part].distinct)
        headers["period"] = [year, part] if short else part
    defaults = entry["defaults"] if isinstance(entry.get("defaults"), dict) else {}
    given = {
        *headers,
        *defaults,
        *(each.stands_in_for for each in spec.columns if each.name in headers),
    }
    lacking = [each.name for each in spec.columns if each.required and each.name not in given]
    return headers, [name for name in lacking if name in wanted]


def _entry(spec: TableSpec, found: _Found, given: dict[str, Any] | None) -> list[str]:
    headers, lacking = _guessed(spec, found, given or {})
    entry = {key: value for key, value in (given or {}).items() if key not in spec.names}
    is_usual = folded(found.name) == folded(spec.name) and len(found.where) == 1
    entry |= {} if is_usual and not entry.keys() & {"file", "sheet"} else found.where
    entry |= {
        name: headers[name]
        for name in spec.names
        if folded(headers.get(name, name)) != folded(name)
    }
    read = [each for header in headers.values() for each in _as_list(header)]
    others = [each for each in found.columns if each not in read and not looks_like_period(each)]
    if not lacking and (summed := _summed(spec, found, headers, others)):
        entry.setdefault("sum_over", summed)
    lines = [_line(key, value) for key, value in entry.items()]
    lines += [f"# {name}: which header?" for name in lacking]
    if fillable := [name for name in lacking if name in spec.defaultable]:
        values = dict.fromkeys(fillable, "VALUE")
        lines.append(f"# {_line('defaults', values)}  # if the file has no such column")
    for header in others:
        if kinds.names_statuses(header) and not entry.keys() & {"where", "where_not"}:
            statuses = [str(cell) for cell in found.columns[header].distinct[:_MOST_HEADERS]]
            lines.append(f"# {_line('where', {header: statuses})}  # keep the values that count")
        elif (
            spec.lines
            and spec.summable
            and set(words(header)) & set(DELIVERED)
            and "minus" not in entry
        ):
            lines.append(f"# {_line('minus', header)}")
    if not lines and given is None:
        return []
    block = [f"{spec.name}:", f"  # {_headers(found)}", *(f"  {line}" for line in lines)]
    # Naming a table makes its faults errors, so comment it out if the file may be something else.
    doubtful = lacking and not spec.required and given is None
    return [f"# {line}" for line in block] if doubtful else block


def _summed(
    spec: TableSpec, found: _Found, headers: dict[str, Any], others: list[str]
) -> list[str]:
    """The columns of places or customers that tell repeated rows apart."""
    if spec.lines or not spec.summable:
        return []
    keys = [each for name in spec.keys for each in _as_list(headers.get(name, []))]

    def distinct_rows(names: list[str]) -> int:
        columns = [found.columns[name].inverse for name in names if name in found.columns]
        return len(np.unique(group_numbers(columns, len(columns[0]))))

    summed: list[str] = []
    for header in others:
        is_name = kinds.names_things(header) and not kinds.holds_measurements(
            header, found.columns[header]
        )
        if is_name and distinct_rows([*keys, *summed, header]) > distinct_rows([*keys, *summed]):
            summed.append(header)
    return summed


def _as_list(header: object) -> list[str]:
    return list(map(str, header)) if isinstance(header, list) else [str(header)]


def _headers(found: _Found) -> str:
    more = ", …" * (len(found.columns) > _MOST_HEADERS)
    return f"Its headers: {', '.join(list(found.columns)[:_MOST_HEADERS])}{more}"


def _line(key: str, value: object) -> str:
    text = yaml.safe_dump(
        {key: value}, default_flow_style=True, allow_unicode=True, width=10**6, sort_keys=False
    )
    return text.strip()[1:-1]
