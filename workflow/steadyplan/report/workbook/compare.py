"""The workbook of a comparison of two plans."""

import contextlib
import io
import zipfile
from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

from steadyplan.errors import InputError
from steadyplan.files.formats.xlsx import CREATED
from steadyplan.files.writing import write_whole
from steadyplan.planner.comparison import Comparison
from steadyplan.planner.comparison_summary import headlines
from steadyplan.report.workbook.lists import fill_list
from steadyplan.report.workbook.sheet import Sheet, Value

_TITLE, _TEXT_WIDTH = "Comparison of two plans", 100


def write_comparison(comparison: Comparison, path: Path) -> None:
    """It replaces an earlier comparison, and no other file."""
    if path.suffix.lower() != ".xlsx" or path.is_dir():
        raise InputError(f"{path}: is not a workbook's name. Give one such as comparison.xlsx")
    if path.is_file() and path.stat().st_size and not _holds_a_comparison(path):
        raise InputError(
            f"{path}: is not a comparison, and this one would replace it. Give another name"
        )
    write_whole({path: _workbook_bytes(comparison)})


def _holds_a_comparison(path: Path) -> bool:
    with contextlib.suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as book:
        return _TITLE.encode() in book.read("docProps/core.xml")
    return False


def _workbook_bytes(comparison: Comparison) -> bytes:
    sheets = {
        "Cost": (comparison.costs, "Each plan's cost, in all and by kind."),
        "Changed lots": (comparison.lots, "The lots that differ, by the period of their start."),
        "Load": (comparison.load, "Where a resource's load or capacity differs."),
        "Shortages": (comparison.shortages, "Where the units that are short differ."),
        "Late orders": (comparison.late_orders, "The orders whose late units or dates differ."),
        "Write-offs": (comparison.write_offs, "Where the units that expire differ."),
    }
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": _TITLE, "created": CREATED})
        _add_summary(book, comparison)
        for name, (rows, note) in sheets.items():
            if rows is None:
                Sheet(book, name, name, "Not compared. See the notices in the Summary.")
            else:
                sheet = Sheet(book, name, name, note if len(rows) else "No difference.")
                fill_list(sheet, {_heading(column): _cells(rows[column]) for column in rows})
    return content.getvalue()


def _add_summary(book: Workbook, comparison: Comparison) -> None:
    sheet = Sheet(book, "Summary", _TITLE, "Each difference is plan B less plan A.")
    sheet.header([("Summary", 16, {}), ("", _TEXT_WIDTH, {})])
    notices = (("Notice", notice) for notice in comparison.notices)
    for label, text in (*headlines(comparison).items(), *notices):
        sheet.make_room(text, _TEXT_WIDTH)
        sheet.append([(label, {"bold": True}), (text, {"text_wrap": True})])


def _heading(column: object) -> str:
    """`complete_in_a` is "Complete in, A"."""
    *words, last = str(column).split("_")
    return f"{' '.join(words).capitalize()}, {last.upper()}" if words else last.capitalize()


def _cells(column: "pd.Series[float]") -> list[Value]:
    return [None if pd.isna(cell) else cell for cell in column.tolist()]
