"""The sheets that list things: changes, shortages, late orders and warnings."""

from collections.abc import Sequence

import numpy as np
from xlsxwriter import Workbook

from steadyplan.planner.changes import Change, ReorderedLine
from steadyplan.planner.proposal import Proposal
from steadyplan.planner.summary import headlines, how_to_fix
from steadyplan.report.workbook.sheet import (
    INDENTED,
    Sheet,
    Value,
    number_style,
    width_for,
    width_of,
)
from steadyplan.wording import listed

_FILTER_BUTTON, _WARNING_WIDTH, _NAMES_IN_A_CELL = 3, 120, 4
_SENTENCES, _SENTENCE_WIDTH = ("Why", "Fix", "Advice"), 90  # these wrap, so none is cut off


def add_actions(book: Workbook, proposal: Proposal) -> None:
    actions = proposal.actions
    note = "What to do now, the most urgent first. The plan takes receipts as they are dated."
    columns: dict[str, Sequence[Value]] = {
        "Action": [each.action for each in actions],
        "Item": [each.item for each in actions],
        "Order": [each.order for each in actions],
        "Supplier": [each.supplier for each in actions],
        "Quantity": [each.quantity for each in actions],
        "Start": [each.start for each in actions],
        "Due": [each.due or "after this plan" for each in actions],
        "New due": [each.new_due for each in actions],
        "Saves": [each.saves for each in actions],
        "Shortage avoided": [each.shortage_avoided or None for each in actions],
        "Advice": [each.advice for each in actions],
    }
    sheet = Sheet(book, "Actions", "Actions", note if actions else "Nothing is to be done now.")
    fill_list(sheet, columns)
    sheet.cells.fit_to_pages(1, 0)


def add_changes(book: Workbook, proposal: Proposal) -> None:
    lines = headlines(proposal)
    note = f"{lines['Changes'][0].upper()}{lines['Changes'][1:]}."
    if proposal.changes:
        note = f"Changed lots: {lines['Changed lots']}. Changes: {lines['Changes']}. Nearest first."
    headings = ["Period", "Item", "Change", "Released", "Planned", "Difference", "Moved to"]
    headings += ["From route", "To route"] * bool(proposal.plan.window.problem.routing)
    headings += ["Follows"] * bool(proposal.levels)
    rows = list(map(_change_row, proposal.nearest_changes))
    columns: dict[str, Sequence[Value]] = {
        heading: [row.get(heading) for row in rows] for heading in (*headings, "Why")
    }
    sheet = Sheet(book, "Changes", "Changes since the last release", note)
    fill_list(sheet, columns)
    if proposal.plan.window.problem.routing:  # the routes would put the reasons on a page apart
        sheet.cells.fit_to_pages(1, 0)


def _change_row(change: Change | ReorderedLine) -> dict[str, Value]:
    row: dict[str, Value] = {"Period": change.period, "Why": change.reason}
    if isinstance(change, ReorderedLine):
        why = f"{change.resource} {change.what} ({change.reason})"
        return row | {"Change": "reordered", "Why": why}
    return row | {
        "Item": change.item,
        "Change": change.kind,
        "Released": change.released,
        "Planned": change.planned,
        "Difference": round(change.planned - change.released, 6),
        "Moved to": change.moved_to,
        "From route": change.from_route,
        "To route": change.to_route,
        "Follows": listed(change.follows, _NAMES_IN_A_CELL),
    }


def add_shortages(book: Workbook, proposal: Proposal) -> None:
    shortages = proposal.plan.shortages
    note = "Demand that is late, in the period when it falls due." if shortages else "None."
    sheet = Sheet(book, "Shortages", "Shortages", note)
    if shortages:
        sheet.cells.set_tab_color("#B3261E")
    columns: dict[str, Sequence[Value]] = {
        "Period": [shortage.period for shortage in shortages],
        "Item": [shortage.item for shortage in shortages],
        "Units short": [shortage.quantity for shortage in shortages],
        "Resource": [listed(each.resources) or each.resource for each in shortages],
    }
    if proposal.levels:
        columns["Path"] = [" > ".join(shortage.path) for shortage in shortages]
        columns["Lacking component"] = [shortage.component for shortage in shortages]
    columns["Why"] = [shortage.reason for shortage in shortages]
    if proposal.outlook.orders:
        late = ([order.name for order in proposal.made_late_by(each)] for each in shortages)
        columns["Orders made late"] = [listed(names, _NAMES_IN_A_CELL) or "none" for names in late]
    if proposal.plan.decision.fence:
        columns["Fix"] = [how_to_fix(proposal, shortage) for shortage in shortages]
    fill_list(sheet, columns)


def add_late_orders(book: Workbook, proposal: Proposal) -> None:
    if not (orders := [order for late in proposal.late_orders.values() for order in late]):
        return
    note = "Each period's supply goes to orders before forecast, by priority and then by age."
    fill_list(
        Sheet(book, "Late orders", "Late orders", note),
        {
            "Item": [order.item for order in orders],
            "Due": [order.period for order in orders],
            "Order": [order.order for order in orders],
            "Customer": [order.customer for order in orders],
            "Units late": [order.quantity for order in orders],
            "Complete in": [order.complete_in or "after this plan" for order in orders],
        },
    )


def add_warnings(book: Workbook, proposal: Proposal) -> None:
    warnings = [
        *(("Plan", warning) for warning in proposal.warnings),
        *(("Tables", notice) for notice in proposal.outlook.notices),
    ]
    note = "What to check before the plan is released." if warnings else "None."
    sheet = Sheet(book, "Warnings", "Warnings", note)
    sheet.header([("About", 10, {}), ("Warning", _WARNING_WIDTH, {})])
    for about, warning in warnings:
        sheet.make_room(warning, _WARNING_WIDTH)
        sheet.append([(about, {}), (warning, {"text_wrap": True})])


def fill_list(sheet: Sheet, columns: dict[str, Sequence[Value]]) -> None:
    numbers = np.array([v for values in columns.values() for v in values if isinstance(v, float)])
    # Indented, to keep a heading on the right clear of its filter button.
    numeric = number_style(numbers) | {"indent": 2}
    headings = []
    for heading, values in columns.items():
        if any(isinstance(value, float) for value in values):
            width, style = width_for(numbers) + _FILTER_BUTTON, numeric
        elif any(isinstance(value, int) for value in values):
            width, style = 0, numeric | {"num_format": "#,##0"}
        elif heading in _SENTENCES:
            longest = max((len(str(value)) for value in values), default=0)
            width, style = min(longest + 3, _SENTENCE_WIDTH), INDENTED | {"text_wrap": True}
        else:
            width, style = width_of(value for value in values if isinstance(value, str)), INDENTED
        headings.append((heading, max(width, len(heading) + 2 * _FILTER_BUTTON), style))
    sheet.header(headings)
    wrapped = [place for place, heading in enumerate(columns) if heading in _SENTENCES]
    for row in zip(*columns.values(), strict=True):
        sentence = max((str(row[place]) for place in wrapped), key=len, default="")
        if len(sentence) >= _SENTENCE_WIDTH:
            sheet.make_room(sentence, _SENTENCE_WIDTH)
        sheet.append(zip(row, (style for _, _, style in headings), strict=True))
    if any(columns.values()):
        sheet.add_filter(len(columns))
