"""The sheets with a row for each item and a column for each period."""

from collections.abc import Sequence

import numpy as np
from xlsxwriter import Workbook

from steadyplan.model.plan import QUANTITY_TOLERANCE, inventory, surplus
from steadyplan.model.problem import Flags, Floats, rounded
from steadyplan.model.window import Window
from steadyplan.planner.proposal import Proposal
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


def add_schedule(book: Workbook, proposal: Proposal) -> None:
    window, production = proposal.plan.window, proposal.plan.production
    problem = window.problem
    changed = np.abs(production - proposal.released) > QUANTITY_TOLERANCE
    note = "Units to start in each period."
    if changed.any():
        note += " Yellow: differs from the last release."
    if not problem.covered.all():
        note += " Grey: too late to arrive within this plan."
    _fill(
        Sheet(book, "Schedule", "Production schedule", note),
        window,
        np.where(problem.covered, production, np.nan),
        marks=[(changed, CAUTION), (~problem.covered, MUTED)],
        after={
            "Total": rounded(production.sum(axis=1)),
            "Beyond need": surplus(problem, production),
        },
    )


def add_stock(book: Workbook, proposal: Proposal) -> None:
    window = proposal.plan.window
    problem = window.problem
    stock = inventory(problem, proposal.plan.production)
    low = stock < problem.safety_stock[:, None] - QUANTITY_TOLERANCE
    note = "Units at the end of each period. Yellow: below safety stock. Red, negative: backlog."
    _fill(
        Sheet(book, "Stock", "Projected stock", note),
        window,
        stock,
        marks=[(stock < 0, ALARM), (low, CAUTION)],
        before={"Safety stock": problem.safety_stock, "Opening": problem.opening_stock},
    )


def add_demand(book: Workbook, proposal: Proposal) -> None:
    window = proposal.plan.window
    problem = window.problem
    note = "The forecast that this plan meets, and the firm receipts that it counts on."
    _fill(
        Sheet(book, "Demand", "Demand", note),
        window,
        problem.demand,
        after={
            "Total": rounded(problem.demand.sum(axis=1)),
            "Receipts": rounded(problem.receipts.sum(axis=1)),
        },
    )


def _fill(
    sheet: Sheet,
    window: Window,
    quantities: Floats,
    marks: Sequence[tuple[Flags, Style]] = (),
    before: dict[str, Floats] | None = None,
    after: dict[str, Floats] | None = None,
) -> None:
    """A cell takes the first mark that applies. `before` and `after` are columns at the sides."""
    before, after = before or {}, after or {}
    table = np.column_stack([*before.values(), quantities, *after.values()])
    styles = np.full(table.shape, _SIDE_COLUMN)
    periods = styles[:, len(before) : len(before) + len(window.periods)]
    periods[:] = {}
    for where, style in reversed(marks):
        periods[where] = style

    width = width_for(table)
    columns = [(heading, width, RIGHT) for heading in (*before, *window.periods, *after)]
    sheet.header([("Item", width_of(window.items), {}), *columns], frozen_columns=1)
    for item, values, marked in zip(window.items, table, styles, strict=True):
        plain = number_style(values)
        cells = zip(values.tolist(), (plain | style for style in marked), strict=True)
        sheet.append([(item, {}), *cells])
    # On the items alone: a button on every heading would hide the periods.
    sheet.add_filter(columns=1)
