"""The Schedule sheet, whose lots a planner may edit and then release."""

import numpy as np
from xlsxwriter import Workbook

from steadyplan.model.problem import rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planner.plan_workbook import BEYOND_NEED, RECORD, SCHEDULE, TOTAL, record_of
from steadyplan.planner.proposal import Proposal
from steadyplan.planning.notices import beyond_need
from steadyplan.report.workbook.formulas import VALUES_ONLY, Formulas, Mark
from steadyplan.report.workbook.grids import fill_grid, with_legend
from steadyplan.report.workbook.sheet import CAUTION, MUTED, Formula, Sheet, Style

# A box has no fill, so that a firm lot can be marked as changed too.
_FIRM: Style = {"border": 2, "border_color": "#1D5FBF", "bottom": 2, "bottom_color": "#1D5FBF"}
_CLOSED: Style = MUTED | {"font_color": "#595959", "num_format": 'General;-General;"closed"'}
_A_LOT = {
    "validate": "decimal",
    "criteria": ">=",
    "value": 0,
    "error_title": "Not a lot",
    "error_message": "Type a number of 0 or more. A 0 or an empty cell cancels the lot.",
}
_FINE = "No backlog and no overload."
_BROKEN = "Stock and Load can't be calculated: a row is missing or repeated, or a lot is text."


def add_schedule(book: Workbook, proposal: Proposal, formulas: Formulas | None) -> None:
    window, production = proposal.plan.window, proposal.plan.production
    problem = window.problem
    changed = np.abs(production - proposal.released) > QUANTITY_TOLERANCE
    changed |= proposal.rerouted
    closed = np.isin(np.arange(problem.shape[1]), proposal.outlook.closed) & (problem.firm == 0)
    firm = ~np.isnan(problem.firm) & ~closed
    too_late = ~(problem.covered | firm | closed) & (production == 0)
    marks = [
        (closed, _CLOSED, "Closed: the whole plant is off."),
        (changed, CAUTION, "Yellow: differs from the last release."),
        (firm, _FIRM, "Blue box: a firm lot."),
        (too_late, MUTED, "Grey: a lot started then would arrive after this plan ends."),
    ]
    note = "Units to start in each period."
    note += " If you edit a lot, only Total, Stock and Load follow." * bool(formulas)
    sheet = Sheet(book, SCHEDULE, "Production schedule", with_legend(note, marks))
    lots = fill_grid(
        sheet,
        window,
        {"Production": np.where(too_late, np.nan, production)},
        marks,
        after={
            TOTAL: rounded(production.sum(axis=1)),
            BEYOND_NEED: beyond_need(problem, production),
        },
        adds_up=bool(formulas),
    )
    sheet.cells.data_validation(*lots, _A_LOT)
    if formulas:
        status = sheet.remark(_status(formulas))
        sheet.mark_where(
            status, f'{status.first}<>"{_FINE}"', {"font_color": "#B3261E", "bold": True}
        )
    else:
        sheet.remark(VALUES_ONLY)


def _status(formulas: Formulas) -> Formula:
    """So that an edit's effect shows on the sheet where it is made."""
    counts, found = [], []
    for rows, bad in ((list(formulas.marks.values()), Mark.SHORT), (formulas.overloads, 1)):
        counts.append(f"SUMPRODUCT(1*({formulas.workings.block(rows)}={bad}))" if rows else "0")
        found.append(sum(int((row.values == bad).sum()) for row in rows))
    words = "Cells with a backlog in Stock: {}. Cells with an overload in Load: {}."
    text = words.format(*(f'"&{count}&"' for count in counts))
    return Formula(
        f'IFERROR(IF({"+".join(counts)}=0,"{_FINE}","{text}"),"{_BROKEN}")',
        words.format(*found) if any(found) else _FINE,
    )


def add_record(book: Workbook, proposal: Proposal) -> None:
    note = "What was planned, so that a copy of this workbook can be released. Don't edit it."
    sheet = Sheet(book, RECORD, "Record of the plan", note)
    sheet.header([(RECORD, 0, {})])
    for text in record_of(proposal):
        sheet.append([(text, {})])
    sheet.cells.hide()
