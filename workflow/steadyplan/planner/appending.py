"""Append rows to a `released` file in the file's own format, without changing its old rows."""

import codecs
import csv
import io

import numpy as np
import pandas as pd

from steadyplan.files.csv_output import number_text, protect
from steadyplan.files.findings import Findings
from steadyplan.files.formats.text_files import parse_text
from steadyplan.files.headers import expected_headers, find_table
from steadyplan.files.table_spec import TableOptions
from steadyplan.files.values.numbers import is_ambiguous, proven_marks
from steadyplan.plant.calendar.calendars import Calendar
from steadyplan.plant.definitions import TABLE_SPECS

_RELEASED = TABLE_SPECS["released"]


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

    existing = table.columns["production"].distinct
    usual = "," if text.separator == ";" else "."
    mark = min(proven_marks(existing), default=options.decimal or usual)
    cells = np.full((len(rows), text.grid.codes.shape[1]), "", dtype=object)
    cells[:, table.positions["cycle"]] = rows["cycle"]
    cells[:, table.positions["item"]] = rows["item"].map(protect)
    cells[:, table.positions["period"]] = [calendar.label(period) for period in rows["period"]]
    cells[:, table.positions["production"]] = [_number(each, mark) for each in rows["production"]]

    old = content.decode(text.encoding)
    newline = "\r\n" if "\r\n" in old else "\n"
    ends_in_a_note = int(np.count_nonzero(text.grid.codes[-1])) == 1
    gap = newline * ((not old.endswith(("\n", "\r"))) + ends_in_a_note)
    new = gap + _lines(cells[:, : table.width].tolist(), text.separator, newline)
    try:
        return content + new.encode(text.encoding)
    except UnicodeEncodeError:
        return codecs.BOM_UTF8 + (old + new).encode()


def _lines(rows: list[list[str]], separator: str, newline: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    return text.getvalue()


def _number(quantity: float, mark: str) -> str:
    text = number_text(quantity).replace(".", mark)
    # 1.234 could be read as having a thousands mark, but 1.2340 can't.
    return text + "0" if is_ambiguous(text) else text
