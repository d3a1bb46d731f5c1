"""Append rows to a `released` file in the file's own format, without changing its old cells."""

import codecs
import csv
import io

import numpy as np
import pandas as pd

from steadyplan.files.csv_output import number_text, protect
from steadyplan.files.findings import Findings
from steadyplan.files.formats.text_files import parse_text
from steadyplan.files.headers import REPEATED_HEADER, expected_headers, find_table
from steadyplan.files.raw import RawTable
from steadyplan.files.table_spec import TableOptions
from steadyplan.files.values.numbers import is_ambiguous, proven_marks
from steadyplan.plant.calendar.calendars import Calendar
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.run_rows import PLACES

_RELEASED = TABLE_SPECS["released"]


def has_places(rows: pd.DataFrame) -> bool:
    return bool((rows[["route", "resource"]] != "").any(axis=None))


def appended(
    place: str, content: bytes, rows: pd.DataFrame, calendar: Calendar, options: TableOptions
) -> bytes:
    text = parse_text(place, content, options, expected_headers(_RELEASED, options))
    table = find_table(text.grid, _RELEASED, options, Findings())
    if table is None:
        separator = ";" if options.decimal == "," else ","
        names = [options.headers.get(x.name, x.name) for x in _RELEASED.columns if x.required]
        header = _lines([names], separator, "\n").encode()
        return appended(place, header, rows, calendar, options)

    old, columns, width = content.decode(text.encoding), dict(table.positions), table.width
    if lacking := [name for name in PLACES if name not in columns and has_places(rows)]:
        old = _widened(old, text.separator, table, lacking)
        content = old.encode(text.encoding)
        columns |= {name: at for at, name in enumerate(lacking, start=width)}
        width += len(lacking)

    existing = table.columns["production"].distinct
    usual = "," if text.separator == ";" else "."
    mark = min(proven_marks(existing), default=options.decimal or usual)
    spelt = {
        **{name: rows[name].map(protect) for name in ("item", "route", "resource")},
        "cycle": rows["cycle"],
        "period": [calendar.label(period) for period in rows["period"]],
        "position": rows["position"].astype("string").fillna(""),
        "production": [_number(each, mark) for each in rows["production"]],
    }
    cells = np.full((len(rows), width), "", dtype=object)
    for name, at in columns.items():
        cells[:, at] = spelt[name]

    newline = "\r\n" if "\r\n" in old else "\n"
    ends_in_a_note = int(np.count_nonzero(text.grid.codes[-1])) == 1
    gap = newline * ((not old.endswith(("\n", "\r"))) + ends_in_a_note)
    new = gap + _lines(cells.tolist(), text.separator, newline)
    try:
        return content + new.encode(text.encoding)
    except UnicodeEncodeError:
        return codecs.BOM_UTF8 + (old + new).encode()


def _widened(text: str, separator: str, table: RawTable, names: list[str]) -> str:
    """With further columns, which are empty in the old rows. Titles and notes stay as they are."""
    header = int(table.grid.rows[-table.rows_read - 1])
    added = dict.fromkeys(table.rows.tolist(), [""] * len(names))
    added |= dict.fromkeys([header, *table.left_out_as(REPEATED_HEADER)], names)
    body = text.removeprefix("\ufeff")
    lines = io.StringIO(body, newline="").readlines()
    reader = csv.reader(tuple(lines), delimiter=separator, skipinitialspace=True)
    for number, cells in enumerate(reader, start=1):
        if number in added:
            line = lines[reader.line_num - 1]
            kept = line.rstrip("\r\n")
            more = [""] * (table.width - len(cells) + 1) + added[number]
            if len(cells) <= table.width:  # a longer row has only empty cells beyond the header
                lines[reader.line_num - 1] = kept + separator.join(more) + line[len(kept) :]
    return text[: len(text) - len(body)] + "".join(lines)


def _lines(rows: list[list[str]], separator: str, newline: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    return text.getvalue()


def _number(quantity: float, mark: str) -> str:
    text = number_text(quantity).replace(".", mark)
    # 1.234 could be read as having a thousands mark, but 1.2340 can't.
    return text + "0" if is_ambiguous(text) else text
