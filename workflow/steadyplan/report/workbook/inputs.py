"""The sheet that accounts for every row of the input tables."""

import math
from collections.abc import Sequence

import numpy as np
from xlsxwriter import Workbook

from steadyplan.plant.accounts import Account
from steadyplan.report.workbook.sheet import (
    ALARM,
    RIGHT,
    Sheet,
    Style,
    Value,
    number_style,
    width_for,
    width_of,
)

_FILE_WIDTH, _COLUMNS_WIDTH, _NOTES_WIDTH = 30, 26, 70
_COUNT: Style = {"num_format": "#,##0", **RIGHT}
_TEXT: Style = {"text_wrap": True, "align": "left", "indent": 1}


def add_inputs(book: Workbook, accounts: Sequence[Account]) -> None:
    note = (
        "What was read. Compare the rows and totals with those of the system that they came from."
    )
    sheet = Sheet(book, "Inputs", "Inputs", note)
    totals = np.array([account.total or 0.0 for account in accounts])
    sheet.header(
        [
            ("Table", width_of(account.table for account in accounts), {}),
            ("File", _FILE_WIDTH, _TEXT),
            *((heading, 12, RIGHT) for heading in ("Rows read", "Left out", "Rows used")),
            ("Total quantity", width_for(totals), RIGHT),
            ("Unused columns", _COLUMNS_WIDTH, _TEXT),
            ("What is left out, and how the total comes about", _NOTES_WIDTH, _TEXT),
        ]
    )
    for account in accounts:
        notes = (
            [f"NOT READ: {account.not_read}"]
            if account.not_read
            else list(map(str, account.left_out))
        )
        notes += filter(None, [account.workings, account.found])
        unused = ", ".join(account.unused_columns)
        texts = (([account.place], _FILE_WIDTH), ([unused], _COLUMNS_WIDTH), (notes, _NOTES_WIDTH))
        lines = max(
            sum(math.ceil((len(each) + 2) / width) for each in text) for text, width in texts
        )
        sheet.make_room(" " * (lines - 1), 1)
        counts = (account.rows_read, account.rows_read - account.rows_used, account.rows_used)
        cells: list[tuple[Value, Style]] = [
            (account.table, {"bold": True}),
            (account.place, _TEXT),
            *((None if account.not_read else count, _COUNT) for count in counts),
            (account.total, number_style(totals)),
            (unused or None, _TEXT),
            ("\n".join(notes) or None, _TEXT),
        ]
        sheet.append((value, style | (ALARM if account.not_read else {})) for value, style in cells)
    if any(account.not_read for account in accounts):
        sheet.cells.set_tab_color(ALARM["bg_color"])
