"""One worksheet in the common style. Text is never written as a formula."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from steadyplan.model.problem import DECIMALS, Floats
from steadyplan.wording import counted

Style = dict[str, Any]
Value = str | float | None

INK = "#1F3552"

TITLE: Style = {"bold": True, "font_size": 15, "font_color": INK}
NOTE: Style = {"italic": True, "font_color": "#595959"}
HEADER: Style = {"bold": True, "font_color": "white", "bg_color": INK}
_ROW: Style = {"bottom": 1, "bottom_color": "#D9DEE4", "valign": "top"}
RIGHT: Style = {"align": "right"}
INDENTED: Style = {"align": "left", "indent": 1}
# Each mark has its own font style as well as its colour, so that it shows in a black and white
# print.
CAUTION: Style = {"bg_color": "#FFE9A8", "bold": True, "italic": True}
ALARM: Style = {"bg_color": "#B3261E", "font_color": "white", "bold": True}
_CUT: Style = {"bold": True, "font_color": ALARM["bg_color"]}
MUTED: Style = {"bg_color": "#EDEFF2"}

HEADER_ROW = 2  # below the title and its note
LAST_ROW = 2**20 - 1
_WIDEST_NAME, _LINE_HEIGHT, _A4 = 48, 15, 9
_CHARACTERS_TO_A_PAGE = 210  # any more, and a landscape page is too small to read
_TITLE_CHARACTER = 1.5  # in widths of an ordinary one


class Formula(NamedTuple):
    text: str
    value: str | float  # stored with it, for readers that don't calculate


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @property
    def first(self) -> str:
        return str(xl_rowcol_to_cell(self.top, self.left))


class Sheet:
    def __init__(self, book: Workbook, name: str, title: str, note: str) -> None:
        self.book, self.name, self._title = book, name, title
        self._widths: list[float] = []
        self.cells = book.add_worksheet(name)
        self.next_row = HEADER_ROW + 1
        self._left_out = 0
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.set_paper(_A4)
        self.cells.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        self.cells.set_footer("&L&A&RPage &P of &N")
        self.cells.set_row(0, 24)
        self.write(0, 0, title, TITLE)
        self.write(1, 0, note, NOTE)

    def write(self, row: int, column: int, value: Value | Formula, style: Style) -> None:
        """A number that is not finite is left blank."""
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(style)
        if isinstance(value, Formula):
            self.cells.write_formula(row, column, value.text, self._formats[key], value.value)
        elif isinstance(value, str):
            self.cells.write_string(row, column, value, self._formats[key])
        elif value is not None and math.isfinite(value):
            self.cells.write_number(row, column, value, self._formats[key])
        else:
            self.cells.write_blank(row, column, None, self._formats[key])

    def append(self, cells: Iterable[tuple[Value | Formula, Style]]) -> None:
        """Excel's last row is reserved for a note that more rows did not fit."""
        if self.next_row < LAST_ROW:
            for column, (value, style) in enumerate(cells):
                self.write(self.next_row, column, value, _ROW | style)
            self.next_row += 1
            return
        self._left_out += 1
        rest = counted(self._left_out, "more row")
        for row in (1, LAST_ROW):
            self.write(row, 0, f"Cut short: Excel has no room for {rest}. See plan.json.", _CUT)

    def header(self, columns: Sequence[tuple[str, float, Style]], frozen_columns: int = 0) -> None:
        """Each column's heading, width and alignment. They stay in view, on screen and in print."""
        self._widths = [max(width, len(heading) + 3) for heading, width, _ in columns]
        for column, (heading, _, style) in enumerate(columns):
            self.write(HEADER_ROW, column, heading, HEADER | style)
            self.cells.set_column(column, column, self._widths[column])
        self.cells.freeze_panes(HEADER_ROW + 1, frozen_columns)
        self.cells.repeat_rows(HEADER_ROW)
        if frozen_columns:
            self.cells.repeat_columns(0, frozen_columns - 1)
        self.cells.fit_to_pages(math.ceil(sum(self._widths) / _CHARACTERS_TO_A_PAGE), 0)

    def remark(self, text: str | Formula) -> Area:
        """Write a line beside the title, once the header has set the columns' widths."""
        column = 1 + int(
            np.searchsorted(np.cumsum(self._widths), _TITLE_CHARACTER * len(self._title))
        )
        self.write(0, column, text, NOTE)
        return Area(0, column, 0, column)

    def mark_where(self, area: Area, test: str, style: Style) -> None:
        """A conditional format. The test is written for the first cell, and the first mark wins."""
        mark = {"type": "formula", "criteria": f"={test}", "stop_if_true": True}
        self.cells.conditional_format(*area, mark | {"format": self.book.add_format(style)})

    def make_room(self, text: str, width: float) -> None:
        """Set the next row's height, as Excel does not always fit a row to its wrapped text."""
        self.cells.set_row(self.next_row, _LINE_HEIGHT * math.ceil((len(text) + 1) / width) + 3)

    def add_filter(self, columns: int) -> None:
        self.cells.autofilter(HEADER_ROW, 0, self.next_row - 1, columns - 1)


def width_of(names: Iterable[str]) -> float:
    return min(1.1 * max(map(len, names), default=0) + 3, _WIDEST_NAME)


def width_for(numbers: Floats) -> float:
    """Wide enough that no number shows as ####."""
    largest = np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
    return max(len(f"-{largest:,.2f}") + 1, 9)


def number_style(numbers: Floats) -> Style:
    """As many decimals as the numbers need, up to two, or three figures of small ones."""
    numbers = numbers[np.isfinite(numbers)]
    largest = np.abs(numbers).max(initial=0) or 1
    most = min(max(2, 2 - math.floor(math.log10(largest))), DECIMALS)
    needed = next((n for n in range(most) if (numbers.round(n) == numbers).all()), most)
    digits = f"#,##0.{'0' * needed}".rstrip(".")
    return {"num_format": f'{digits};-{digits};"–"', **RIGHT}
