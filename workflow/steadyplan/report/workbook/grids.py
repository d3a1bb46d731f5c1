"""The sheets with a row for each item and a column for each period."""

from collections.abc import Mapping, Sequence

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range

from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.stock import dependent_demand
from steadyplan.model.window import Window
from steadyplan.planner.plan_workbook import ITEM, LEVEL
from steadyplan.planner.proposal import Proposal
from steadyplan.report.workbook.sheet import (
    ALARM,
    HEADER_ROW,
    RIGHT,
    Area,
    Formula,
    Sheet,
    Style,
    number_style,
    width_for,
    width_of,
)
from steadyplan.report.workbook.workings import Row

_SIDE_COLUMN: Style = {"bg_color": "#F5F7FA", "font_color": "#404040"}
_DETAIL: Style = {"font_color": "#595959", "italic": True}
_LEVEL: Style = {"align": "left"}
# A heading stands above its filter button, which would otherwise hide it.
_ABOVE: Style = {"valign": "top"}
_HEADER_HEIGHT = 33

Marked = tuple[Flags, Style, str]  # the cells, their style, and the explanation in the sheet's note


def add_demand(book: Workbook, proposal: Proposal) -> None:
    window, orders = proposal.plan.window, proposal.outlook.orders
    problem = window.problem
    figures = {"Planned demand": problem.demand}
    note = "The forecast that this plan meets, and the firm receipts that it relies on."
    if orders:
        figures |= {"Forecast": orders.forecast, "Orders": orders.ordered}
        note = "Planned demand is the orders, and the forecast that they have not consumed."
        if fence := proposal.outlook.flags.get("demand_fence"):
            note += f" Only orders count up to period {window.periods[:fence][-1]}."
    if proposal.plan.policy.learn:
        figures["Forecast"] = proposal.outlook.forecast
        note += " The forecast is corrected first, as the Learning sheet shows."
    if problem.is_component.any():
        drawn = dependent_demand(problem, proposal.plan.production)
        has_own = ~problem.is_component | np.any([*figures.values(), problem.receipts], axis=(0, 2))
        figures = {name: np.where(has_own[:, None], each, np.nan) for name, each in figures.items()}
        figures["Dependent demand"] = np.where(problem.is_component[:, None], drawn, np.nan)
        note += " Dependent demand is what the parents' lots use, in addition to that."
    totals = np.stack([rounded(each.sum(axis=1)) for each in figures.values()])
    after = {"Total": totals, "Receipts": rounded(problem.receipts.sum(axis=1))}
    fill_grid(Sheet(book, "Demand", "Demand", note), window, figures, after=after)


def add_atp(book: Workbook, proposal: Proposal) -> None:
    marks = [(proposal.atp < 0, ALARM, "Red, negative: more is promised than there is.")]
    note = (
        "The total that you can promise to new orders by each period without making any order late."
    )
    sheet = Sheet(book, "ATP", "Available to promise", with_legend(note, marks))
    fill_grid(sheet, proposal.plan.window, {"ATP": proposal.atp}, marks)


def with_legend(opening: str, marks: Sequence[Marked]) -> str:
    return " ".join([opening, *(meaning for where, _, meaning in marks if where.any())])


def name_columns(problem: Problem) -> int:
    """An item's name, and with a bill of materials its level."""
    return 1 + bool(problem.is_component.any())


def fill_grid(
    sheet: Sheet,
    window: Window,
    figures: dict[str, Floats],
    marks: Sequence[Marked] = (),
    before: dict[str, Floats] | None = None,
    after: dict[str, Floats] | None = None,
    links: Mapping[str, Mapping[int, Row]] | None = None,
    adds_up: bool = False,
) -> Area:
    """Write a row for each item and each figure that has values for it, or else for the first
    figure. Return the cells of the periods.

    The marks apply to the first figure. `before` and `after` are extra columns on the left and
    right, indexed by item or by figure and item. `links` has the rows of the workings that a
    figure follows, by item. With `adds_up`, the first column on the right is the periods' sum.
    """
    before, after, names = before or {}, after or {}, list(figures)
    periods = slice(len(before), len(before) + len(window.periods))
    table = np.full((len(figures), len(window.items), periods.stop + len(after)), np.nan)
    table[:, :, periods] = list(figures.values())
    shown = np.isfinite(table).any(axis=2)
    shown[0] |= ~shown.any(axis=0)
    shown[:, window.problem.phantom] = False
    for column, values in (*enumerate(before.values()), *enumerate(after.values(), periods.stop)):
        table[: len(np.atleast_2d(values)), :, column] = values
    styles = np.full(table.shape, _SIDE_COLUMN)
    styles[0, :, periods], styles[1:, :, periods] = {}, _DETAIL
    for column, values in enumerate(before.values()):
        styles[0, :, column] = [_SIDE_COLUMN | number_style(each) for each in values[:, None]]
    for where, style, _ in marks:
        styles[0, :, periods][where] |= style

    labels: list[tuple[str, float, Style]] = [(ITEM, width_of(window.items), {})]
    has_levels = name_columns(window.problem) > 1
    if has_levels:
        labels.append((LEVEL, 10, _LEVEL))
    if shown[1:].any():
        labels.append(("Figure", width_of(names), {}))
    width = width_for(table)
    columns = [(heading, width, RIGHT) for heading in (*before, *window.periods, *after)]
    headings = [(heading, width, style | _ABOVE) for heading, width, style in (*labels, *columns)]
    sheet.header(headings, frozen_columns=len(labels))
    sheet.cells.set_row(HEADER_ROW, _HEADER_HEIGHT)
    top, left, right = sheet.next_row, len(labels) + periods.start, len(labels) + periods.stop - 1
    for item, figure in np.argwhere(shown.T):
        plain, look = number_style(table[:, item]), _DETAIL if figure else {}
        values = table[figure, item].tolist()
        if row := (links or {}).get(names[figure], {}).get(item):
            values[periods] = map(Formula, row.links, values[periods])
        if adds_up:
            lots = xl_range(sheet.next_row, left, sheet.next_row, right)
            values[periods.stop] = Formula(f"SUM({lots})", values[periods.stop])
        cells = zip(values, styles[figure, item], strict=True)
        level = [(int(window.problem.level[item]), look | _LEVEL)] * has_levels
        named = [(window.items[item], look), *level, (names[figure], look)][: len(labels)]
        sheet.append([*named, *((value, plain | style) for value, style in cells)])
    # A sort moves only the filter's columns.
    sheet.add_filter(columns=len(headings))
    return Area(top, left, sheet.next_row - 1, right)
