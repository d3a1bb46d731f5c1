"""The sheet that shows how a learning policy corrected the forecast."""

import numpy as np
from xlsxwriter import Workbook

from steadyplan.learning.correction import CorrectedWindow
from steadyplan.planner.proposal import Proposal
from steadyplan.report.workbook.grids import fill_grid
from steadyplan.report.workbook.sheet import Sheet


def add_learning(book: Workbook, proposal: Proposal) -> None:
    if not isinstance(window := proposal.plan.window, CorrectedWindow):
        return
    lessons, problem = window.lessons, window.problem
    corrected = lessons.applied_to(window.forecast)
    figures = {
        "Forecast": window.forecast,
        "Correction (%)": (100 * (lessons.ratio - 1)).round(2),
        "Corrected forecast": corrected,
        "Error": lessons.error * corrected,
        "Safety stock, learned": window.safety_stock,
        "Safety stock, planned": problem.stock_floor,
    }
    has_forecast = window.forecast.any(axis=1, keepdims=True)
    shown = {name: np.where(has_forecast, each, np.nan) for name, each in figures.items()}
    note = (
        "History is the number of past periods used for the item. Error is a standard deviation, "
        "in units. The learned safety stock is sized for a fill rate of "
        f"{100 * proposal.plan.policy.service:g}%, and your own is used if it is larger."
    )
    if not lessons.has_history:
        note = "There is no history yet, so the forecast is not corrected."
    sheet = Sheet(book, "Learning", "Forecast corrections, learned from past errors", note)
    history = {"History": lessons.periods.astype(float)}
    fill_grid(sheet, window, shown | {"Forecast": window.forecast}, before=history)
