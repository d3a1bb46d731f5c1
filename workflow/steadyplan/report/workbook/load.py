"""Load against capacity: for each resource, its figures and a chart."""

from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from steadyplan.model.capacity import CAPACITY, load, load_parts, overtime_used
from steadyplan.model.measures import ratio
from steadyplan.model.plan import Plan
from steadyplan.model.problem import DECIMALS, Floats, Problem, rounded
from steadyplan.planner.proposal import Proposal
from steadyplan.planning.room import stores
from steadyplan.report.workbook.formulas import VALUES_ONLY, Formulas
from steadyplan.report.workbook.sheet import (
    ALARM,
    CAUTION,
    HEADER_ROW,
    INK,
    RIGHT,
    Area,
    Formula,
    Sheet,
    number_style,
    width_for,
    width_of,
)
from steadyplan.report.workbook.workings import Row, number

_FIGURES = ("Load", "Capacity", "Capacity with overtime", "Overtime used", "Utilisation")
_FIRST_PERIOD_COLUMN = 2
_CHART_ROWS, _ROW_PIXELS, _CHARACTER_PIXELS = 13, 20, 7
_CHART_WIDTHS = 80, 125  # in characters: the widest that fits a screen, and a page
_BLUE, _ORANGE = "#5B8DBE", "#B45309"
_SPACE = "Space used"
_KINDS = {"Run time": "run", "Changeover time": "setup", "Setup time": "setup", _SPACE: "space"}
_PART_COLOURS = {
    "Run time": _BLUE,
    "Changeover time": "#E69F00",
    "Setup time": "#E69F00",
    _SPACE: "#6FB59A",
}


def add_load(book: Workbook, proposal: Proposal, formulas: Formulas | None) -> None:
    window, decision = proposal.plan.window, proposal.plan.decision
    problem, plan = window.problem, Plan.of(decision.production, decision.plan.runs)
    note = (
        "Run and setup time, in each resource's own unit. Yellow: needs overtime. Red: overloaded."
    )
    if stores(problem).any():
        note += " A store shows the space that its closing stock takes."
    if not window.resources:
        note = "The tables name no resource, so this plan has no capacity limit."
    sheet = Sheet(book, "Load", "Load against capacity", note)

    used, overtime = rounded(load(problem, plan)), rounded(overtime_used(problem, plan))
    capacity = np.where(np.isfinite(problem.capacity), problem.capacity, np.nan)
    figures = np.stack([used, capacity, capacity + problem.overtime, overtime], axis=1)
    width = max(width_for(figures), width_of(window.periods))
    columns = [
        ("Resource", width_of(window.resources), {}),
        ("Figure", width_of(_FIGURES), {}),
        *((period, width, RIGHT) for period in window.periods),
    ]
    sheet.header(columns, frozen_columns=_FIRST_PERIOD_COLUMN)
    if window.resources:
        sheet.remark(_what_follows(problem) if formulas else VALUES_ONLY)

    tops, parts, tolerance = [], _parts(problem, plan), CAPACITY.tolerance(problem)[:, 0]
    for r, resource in enumerate(window.resources):
        tops.append(top := sheet.next_row)
        rows = dict(zip(_FIGURES, [*figures[r], rounded(ratio(used[r], capacity[r]))], strict=True))
        total = _SPACE if list(parts[r]) == [_SPACE] else "Load"
        rows = {total: rows.pop("Load")} | parts[r] | rows
        if total == _SPACE and not problem.overtime[r].any():
            rows = {figure: row for figure, row in rows.items() if figure not in _FIGURES[2:4]}
        at = {figure: top + place for place, figure in enumerate(rows)} | {"Load": top}
        texts = _formulas(formulas.loads[r], at, capacity[r], tolerance[r]) if formulas else {}
        for figure, values in rows.items():
            style = number_style(figures[r])
            if figure == "Utilisation":
                style |= {"num_format": "0%"}
            shown = zip(texts.get(figure, [""] * len(values)), values.tolist(), strict=True)
            cells = ((Formula(text, value) if text else value, style) for text, value in shown)
            if not figure.startswith("Capacity"):
                _mark(sheet, at, len(values), tolerance[r])
            sheet.append([(resource, {"bold": figure == total}), (figure, {}), *cells])
        chart = _chart(sheet, top, list(rows), len(window.periods), bool(problem.overtime[r].any()))
        pixels = np.clip(width * len(window.periods), *_CHART_WIDTHS) * _CHARACTER_PIXELS
        chart.set_size({"width": int(pixels), "height": _CHART_ROWS * _ROW_PIXELS})
        # Place it beside the frozen columns, because scrolling would split a chart that overlaps
        # them.
        sheet.cells.insert_chart(sheet.next_row, _FIRST_PERIOD_COLUMN, chart, {"y_offset": 8})
        sheet.next_row += _CHART_ROWS + 1
    # With the further rows of a routing, two resources do not fit on a page.
    sheet.cells.set_h_pagebreaks(tops[1:] if problem.routing else tops[2::2])


def _what_follows(problem: Problem) -> str:
    remark = "Follows the lots in Schedule."
    if problem.routing and problem.lines.has_line.any():
        remark += " Changeover times stay as planned."
    if problem.routing and len(problem.lines.item) > problem.shape[0]:
        remark += " A lot keeps its routes' shares, and a new one is shown on its cheapest route."
    return remark


def _formulas(
    workings: dict[str, Row], at: dict[str, int], capacity: Floats, tolerance: float
) -> dict[str, list[str]]:
    """By figure and period, and empty for a plain value. `at` has the figures' rows."""
    texts = {
        figure: [f"ROUND({link},{DECIMALS})" for link in workings[kind].links]
        for figure, kind in (_KINDS | {"Load": "total"}).items()
    }
    texts |= {"Overtime used": [], "Utilisation": []}
    for column, most in enumerate(capacity.tolist(), _FIRST_PERIOD_COLUMN):
        used, normal, full = (xl_rowcol_to_cell(row, column) for row in _load_and_limits(at))
        overtime = f"IF({used}-{normal}>{number(tolerance)},MIN({used},{full})-{normal},0)"
        texts["Overtime used"].append(overtime if most >= 0 else "")
        texts["Utilisation"].append(f"{used}/{normal}" if most > 0 else "")
    return texts


def _mark(sheet: Sheet, at: dict[str, int], periods: int, tolerance: float) -> None:
    """Colour the next row in the periods in which the load is above a limit."""
    row, left = sheet.next_row, _FIRST_PERIOD_COLUMN
    used, normal, full = (xl_rowcol_to_cell(x, left, row_abs=True) for x in _load_and_limits(at))
    for limit, style in ((full, ALARM), (normal, CAUTION)):
        is_above = f"AND(ISNUMBER({limit}),{used}>{limit}+{number(tolerance)})"
        sheet.mark_where(Area(row, left, row, left + periods - 1), is_above, style)


def _load_and_limits(at: dict[str, int]) -> tuple[int, int, int]:
    return at["Load"], at["Capacity"], at.get("Capacity with overtime", at["Capacity"])


def _parts(problem: Problem, plan: Plan) -> list[dict[str, Floats]]:
    """By resource: the kinds of load that it can have. It lists none without a routing."""
    if not problem.routing:
        return [{}] * len(problem.capacity)
    parts, lines, found = load_parts(problem, plan), problem.lines, []
    for r, is_store in enumerate(stores(problem)):
        setups = "Changeover time" if lines.carries_over[r] else "Setup time"
        figures = ["Run time", setups] if lines.uses[:, r].any() else []
        figures += [_SPACE] if is_store else []
        found.append({figure: rounded(parts[_KINDS[figure]][r]) for figure in figures})
    return found


def _chart(sheet: Sheet, top: int, figures: list[str], periods: int, has_overtime: bool) -> Any:
    """Names are passed to the chart as cell references, so none can be read as a formula."""
    first, last = _FIRST_PERIOD_COLUMN, _FIRST_PERIOD_COLUMN + periods - 1

    def series(figure: str, **looks: Any) -> dict[str, Any]:
        row = top + figures.index(figure)
        return {
            "name": [sheet.name, row, 1],
            "categories": [sheet.name, HEADER_ROW, first, HEADER_ROW, last],
            "values": [sheet.name, row, first, row, last],
            **looks,
        }

    parts = [figure for figure in figures if figure in _PART_COLOURS]
    chart = sheet.book.add_chart({"type": "column", **({"subtype": "stacked"} if parts else {})})
    for figure in parts or ["Load"]:
        chart.add_series(series(figure, fill={"color": _PART_COLOURS.get(figure, _BLUE)}, gap=60))
    limits = sheet.book.add_chart({"type": "line"})
    limits.add_series(series("Capacity", line={"color": INK, "width": 2}))
    if has_overtime:
        dashed = {"color": _ORANGE, "width": 1.5, "dash_type": "dash"}
        limits.add_series(series("Capacity with overtime", line=dashed))
    chart.combine(limits)
    chart.set_title({"name": [sheet.name, top, 0], "name_font": {"size": 12, "color": INK}})
    chart.set_legend({"position": "bottom"})
    chart.set_x_axis({"text_axis": True})
    chart.set_y_axis(
        {
            "name": "Space" if parts == [_SPACE] else "Time per period",
            "name_font": {"bold": False},
            "min": 0,
            "num_format": "General",
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": "#E3E6EA"}},
        }
    )
    chart.set_chartarea({"border": {"none": True}})
    return chart
