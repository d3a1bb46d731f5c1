"""Load against capacity: for each resource, its figures and a chart."""

from typing import Any

import numpy as np
from xlsxwriter import Workbook

from steadyplan.model.capacity import load, overtime_used
from steadyplan.model.measures import ratio
from steadyplan.model.plan import Plan
from steadyplan.model.problem import rounded
from steadyplan.planner.proposal import Proposal
from steadyplan.report.workbook.sheet import (
    CAUTION,
    HEADER_ROW,
    INK,
    RIGHT,
    Sheet,
    number_style,
    width_for,
    width_of,
)

_FIGURES = ("Load", "Capacity", "Capacity with overtime", "Overtime used", "Utilisation")
_FIRST_PERIOD_COLUMN = 2
_CHART_ROWS, _ROW_PIXELS, _CHARACTER_PIXELS = 14, 20, 7
_CHART_WIDTHS = 80, 125  # in characters: the widest that fits a screen, and a page
_BLUE, _ORANGE = "#5B8DBE", "#B45309"


def add_load(book: Workbook, proposal: Proposal) -> None:
    window, production = proposal.plan.window, proposal.plan.production
    problem = window.problem
    note = "Run and setup time, in each resource's own unit. Yellow: needs overtime."
    if not window.resources:
        note = "The tables name no resource, so this plan has no capacity limit."
    sheet = Sheet(book, "Load", "Load against capacity", note)

    used, overtime = (
        rounded(load(problem, Plan.of(production))),
        rounded(overtime_used(problem, Plan.of(production))),
    )
    capacity = np.where(np.isfinite(problem.capacity), problem.capacity, np.nan)
    figures = np.stack([used, capacity, capacity + problem.overtime, overtime], axis=1)
    width = max(width_for(figures), width_of(window.periods))
    columns = [
        ("Resource", width_of(window.resources), {}),
        ("Figure", width_of(_FIGURES), {}),
        *((period, width, RIGHT) for period in window.periods),
    ]
    sheet.header(columns, frozen_columns=_FIRST_PERIOD_COLUMN)

    tops = []
    for r, resource in enumerate(window.resources):
        tops.append(top := sheet.next_row)
        rows = [*figures[r], rounded(ratio(used[r], capacity[r]))]
        for figure, values in zip(_FIGURES, rows, strict=True):
            style = number_style(figures[r])
            if figure == "Utilisation":
                style |= {"num_format": "0%"}
            mark = {} if figure.startswith("Capacity") else CAUTION
            styles = (style | mark if over else style for over in overtime[r])
            cells = zip(values.tolist(), styles, strict=True)
            sheet.append([(resource, {"bold": figure == "Load"}), (figure, {}), *cells])
        chart = _chart(sheet, top, len(window.periods), bool(problem.overtime[r].any()))
        pixels = np.clip(width * len(window.periods), *_CHART_WIDTHS) * _CHARACTER_PIXELS
        chart.set_size({"width": int(pixels), "height": _CHART_ROWS * _ROW_PIXELS})
        # Place it beside the frozen columns, because scrolling would split a chart that overlaps
        # them.
        sheet.cells.insert_chart(sheet.next_row, _FIRST_PERIOD_COLUMN, chart, {"y_offset": 8})
        sheet.next_row += _CHART_ROWS + 1
    sheet.cells.set_h_pagebreaks(tops[2::2])


def _chart(sheet: Sheet, top: int, periods: int, has_overtime: bool) -> Any:
    """Names are passed to the chart as cell references, so none can be read as a formula."""
    first, last = _FIRST_PERIOD_COLUMN, _FIRST_PERIOD_COLUMN + periods - 1

    def series(figure: str, **looks: Any) -> dict[str, Any]:
        row = top + _FIGURES.index(figure)
        return {
            "name": [sheet.name, row, 1],
            "categories": [sheet.name, HEADER_ROW, first, HEADER_ROW, last],
            "values": [sheet.name, row, first, row, last],
            **looks,
        }

    chart = sheet.book.add_chart({"type": "column"})
    chart.add_series(series("Load", fill={"color": _BLUE}, gap=60))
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
            "name": "Time per period",
            "name_font": {"bold": False},
            "min": 0,
            "num_format": "General",
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": "#E3E6EA"}},
        }
    )
    chart.set_chartarea({"border": {"none": True}})
    return chart
