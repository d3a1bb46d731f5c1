"""The sheets with a row for each item and a column for each period."""

from collections.abc import Sequence

import numpy as np
from xlsxwriter import Workbook

from steadyplan.model.problem import Flags, Floats, rounded
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    backlog,
    dependent_demand,
    exploded,
    inventory,
    surplus,
)
from steadyplan.model.stock_limits import usable_stock
from steadyplan.model.window import Window
from steadyplan.planner.proposal import Proposal
from steadyplan.planning.rules import is_above
from steadyplan.report.workbook.sheet import (
    ALARM,
    CAUTION,
    MUTED,
    RIGHT,
    Sheet,
    Style,
    number_style,
    width_for,
    width_of,
)

_SIDE_COLUMN: Style = {"bg_color": "#F5F7FA", "font_color": "#404040"}
_DETAIL: Style = {"font_color": "#595959", "italic": True}
_LEVEL: Style = {"align": "left"}
# A box has no fill, so that a firm lot can be marked as changed too.
_FIRM: Style = {"border": 2, "border_color": "#1D5FBF", "bottom": 2, "bottom_color": "#1D5FBF"}
_CLOSED: Style = MUTED | {"font_color": "#595959", "num_format": '"closed"'}
_TOO_MUCH: Style = {"bg_color": "#CFE2FA", "bold": True, "underline": True}

Mark = tuple[Flags, Style, str]  # the cells, their style, and the explanation in the sheet's note


def add_schedule(book: Workbook, proposal: Proposal) -> None:
    window, production = proposal.plan.window, proposal.plan.production
    problem = window.problem
    changed = np.abs(production - proposal.released) > QUANTITY_TOLERANCE
    changed |= proposal.rerouted
    closed = np.isin(np.arange(problem.shape[1]), proposal.outlook.closed) & (production == 0)
    firm = ~np.isnan(problem.firm) & ~closed
    too_late = ~(problem.covered | firm | closed)
    marks = [
        (closed, _CLOSED, "Closed: the whole plant is off."),
        (changed, CAUTION, "Yellow: differs from the last release."),
        (firm, _FIRM, "Blue box: a firm lot."),
        (too_late, MUTED, "Grey: a lot started then would arrive after this plan ends."),
    ]
    fill_grid(
        Sheet(
            book, "Schedule", "Production schedule", _note("Units to start in each period.", marks)
        ),
        window,
        {"Production": np.where(too_late, np.nan, production)},
        marks,
        after={
            "Total": rounded(production.sum(axis=1)),
            "Beyond need": surplus(problem, production),
        },
    )


def add_stock(book: Workbook, proposal: Proposal) -> None:
    window, production = proposal.plan.window, proposal.plan.production
    problem = window.problem
    stock = inventory(problem, production)
    low = (stock >= 0) & (stock < problem.stock_floor - QUANTITY_TOLERANCE)
    usable = usable_stock(exploded(problem, production))
    high = is_above(problem, stock, np.minimum(problem.max_stock, usable))
    held_back = (stock >= 0) & (backlog(problem, production) > 0)
    marks = [
        (low, CAUTION, "Yellow: below safety stock."),
        (high, _TOO_MUCH, "Blue: above the maximum stock, or more than its shelf life allows."),
        (stock < 0, ALARM, "Red, negative: backlog."),
        (held_back, ALARM, "Red, not negative: demand waits while stock is reserved for a parent."),
    ]
    fill_grid(
        Sheet(book, "Stock", "Projected stock", _note("Units at the end of each period.", marks)),
        window,
        {
            "Stock": stock,
            "Safety stock target": problem.stock_target,
            "Largest stock": problem.max_stock,
        },
        marks,
        before={"Safety stock": problem.safety_stock, "Opening": problem.opening_stock},
    )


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
    sheet = Sheet(book, "ATP", "Available to promise", _note(note, marks))
    fill_grid(sheet, proposal.plan.window, {"ATP": proposal.atp}, marks)


def _note(opening: str, marks: Sequence[Mark]) -> str:
    return " ".join([opening, *(meaning for where, _, meaning in marks if where.any())])


def fill_grid(
    sheet: Sheet,
    window: Window,
    figures: dict[str, Floats],
    marks: Sequence[Mark] = (),
    before: dict[str, Floats] | None = None,
    after: dict[str, Floats] | None = None,
) -> None:
    """Write a row for each item and each figure that has values for it, or else for the first
    figure.

    The marks apply to the first figure. `before` and `after` are extra columns on the left and
    right, indexed by item or by figure and item.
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

    labels: list[tuple[str, float, Style]] = [("Item", width_of(window.items), {})]
    has_levels = bool(window.problem.is_component.any())
    if has_levels:
        labels.append(("Level", 10, _LEVEL))
    if shown[1:].any():
        labels.append(("Figure", width_of(names), {}))
    width = width_for(table)
    columns = [(heading, width, RIGHT) for heading in (*before, *window.periods, *after)]
    sheet.header([*labels, *columns], frozen_columns=len(labels))
    for item, figure in np.argwhere(shown.T):
        plain, look = number_style(table[:, item]), _DETAIL if figure else {}
        cells = zip(table[figure, item].tolist(), styles[figure, item], strict=True)
        level = [(int(window.problem.level[item]), look | _LEVEL)] * has_levels
        named = [(window.items[item], look), *level, (names[figure], look)][: len(labels)]
        sheet.append([*named, *((value, plain | style) for value, style in cells)])
    # Filter only the label columns, because filter buttons would hide the periods' headings.
    sheet.add_filter(columns=len(labels))
