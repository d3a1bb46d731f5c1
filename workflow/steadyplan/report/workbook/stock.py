"""Projected stock, and the stock that expires."""

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from steadyplan.model.stock import inventory, write_offs
from steadyplan.planner.proposal import Proposal
from steadyplan.report.workbook.formulas import VALUES_ONLY, Formulas, Mark, stock_marks
from steadyplan.report.workbook.grids import fill_grid
from steadyplan.report.workbook.lists import fill_list
from steadyplan.report.workbook.sheet import ALARM, CAUTION, Area, Sheet, Style
from steadyplan.wording import listed

_TOO_MUCH: Style = {"bg_color": "#CFE2FA", "bold": True, "underline": True}
_EXPIRES: Style = {"bg_color": "#E4D4F4", "font_color": "#4A1D73", "bold": True}
_STYLES = {Mark.LOW: CAUTION, Mark.HIGH: _TOO_MUCH, Mark.SHORT: ALARM}
_WRITTEN_OFF, _MARKS = "Written off", "StockMarks"


def add_stock(book: Workbook, proposal: Proposal, formulas: Formulas | None) -> None:
    window, production = proposal.plan.window, proposal.plan.production
    problem, marks = window.problem, stock_marks(window.problem, production)
    legend = {
        "Units at the end of each period. Red: backlog.": True,
        "If not negative, the stock is reserved for a parent while demand waits.": (
            problem.owed[problem.is_component].any()
        ),
        "Yellow: below safety stock.": problem.stock_floor.any(),
        "Blue: above the maximum stock.": np.isfinite(problem.max_stock).any(),
        "Purple: expired, and no longer in the stock.": problem.writes_off.any(),
    }
    sheet = Sheet(book, "Stock", "Projected stock", " ".join(x for x in legend if legend[x]))
    expired = np.where(problem.writes_off[:, None], write_offs(problem, production), np.nan)
    figures = {
        "Stock": inventory(problem, production),
        _WRITTEN_OFF: expired,
        "Safety stock target": problem.stock_target,
        "Largest stock": problem.max_stock,
    }
    before = {"Safety stock": problem.safety_stock, "Opening": problem.opening_stock}
    if formulas:
        # A hidden last column says where a row's marks are, and moves with it in a sort.
        places = np.cumsum(~problem.phantom).astype(float)
        links = {"Stock": formulas.stock, _WRITTEN_OFF: formulas.written_off}
        area = fill_grid(sheet, window, figures, (), before, {"Workings": places}, links)
        _follow_marks(sheet, area, formulas)
        sheet.remark(_what_follows(formulas))
    else:
        fixed = [(marks == mark, style, "") for mark, style in _STYLES.items()]
        area = fill_grid(sheet, window, figures, fixed, before)
        sheet.remark(VALUES_ONLY)
    if problem.writes_off.any():
        figure = xl_rowcol_to_cell(area.top, area.left - len(before) - 1, col_abs=True)
        sheet.mark_where(area, f'AND({figure}="{_WRITTEN_OFF}",{area.first}>0)', _EXPIRES)


def _follow_marks(sheet: Sheet, area: Area, formulas: Formulas) -> None:
    """A conditional format may refer to another sheet only by a name."""
    sheet.cells.set_column(area.right + 1, area.right + 1, options={"hidden": True})
    sheet.book.define_name(_MARKS, f"={formulas.workings.block(list(formulas.marks.values()))}")
    place = xl_rowcol_to_cell(area.top, area.right + 1, col_abs=True)
    period = f"COLUMNS(${area.first}:{area.first})"
    for mark, style in _STYLES.items():
        sheet.mark_where(
            area, f"IF({place}>0,INDEX({_MARKS},{place},{period})={mark},FALSE)", style
        )


def _what_follows(formulas: Formulas) -> str:
    remark = "Follows the lots in Schedule."
    if kept := np.compress(formulas.keeps_write_offs, formulas.window.items).tolist():
        remark += (
            f" The write-offs of {listed(kept, 3)} stay as planned, because a later batch expires "
            "before an earlier one."
        )
    return remark


def add_write_offs(book: Workbook, proposal: Proposal) -> None:
    if not (lost := proposal.written_off):
        return
    note = (
        "Stock that expires unused at the end of the period. Its value is its production cost with "
        f"that of its components: {sum(each.value for each in lost):,.2f} in all."
    )
    fill_list(
        Sheet(book, "Write-offs", "Write-offs", note),
        {
            "Item": [each.item for each in lost],
            "Period": [each.period for each in lost],
            "Quantity": [each.quantity for each in lost],
            "Value": [each.value for each in lost],
        },
    )
