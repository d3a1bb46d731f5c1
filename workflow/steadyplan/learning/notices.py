"""Messages to the planner about the forecast's history."""

from collections.abc import Sequence

import numpy as np

from steadyplan.learning.correction import CorrectedWindow
from steadyplan.learning.lessons import LEAST_PERIODS, Lessons
from steadyplan.model.measures import ratio
from steadyplan.model.window import Window
from steadyplan.wording import amount, counted, first_few, fixed, ranges

_MARKED = 0.1  # the bias worth a notice, and the share of the total forecast that must have it

_DRASTIC = 8  # warn above this correction factor, or this many periods of safety stock

_NEEDED = (
    f"Learning needs actuals, and old forecasts of them, for {LEAST_PERIODS} earlier periods, "
    "with some demand"
)


def no_history(window: Window) -> list[str]:
    if not isinstance(window, CorrectedWindow) or window.lessons.has_history:
        return []
    return [f"There is no history to learn from, so the forecast is not corrected. {_NEEDED}"]


def drastic_lessons(window: Window) -> list[str]:
    """Warn of extreme corrections, often due to a placeholder forecast or a one-off order."""
    if not isinstance(window, CorrectedWindow):
        return []
    forecast, believed = (
        each.mean(axis=1) for each in (window.forecast, window.lessons.applied_to(window.forecast))
    )
    factor = np.nan_to_num(ratio(believed, forecast))
    cover = np.nan_to_num(ratio(window.safety_stock.max(axis=1), believed))
    found = [
        f"multiplies the forecast for {window.items[item]} by {amount(factor[item].round())}"
        for item in np.flatnonzero(factor > _DRASTIC)
    ] + [
        f"holds {amount(cover[item].round())} periods of demand for {window.items[item]} in stock"
        for item in np.flatnonzero(cover > _DRASTIC)
    ]
    advice = "Look in the history for a placeholder forecast or a one-off order"
    return [f"Learning {first_few(found, 2)}. {advice}"] if found else []


def cycles_without_history(lessons: Sequence[Lessons]) -> list[str]:
    cycles = [number for number, each in enumerate(lessons, start=1) if not each.has_history]
    if not cycles:
        return []
    return [
        f"There is no history to learn from in cycle {ranges(cycles)}, so the forecast is not "
        f"corrected. {_NEEDED}"
    ]


def what_was_learned(window: Window) -> str:
    if not isinstance(window, CorrectedWindow):
        return ""
    if not (lessons := window.lessons).has_history:
        return "no history yet"
    believed = lessons.applied_to(window.forecast)
    bias = "no clear bias"
    if items := int((believed != window.forecast).any(axis=1).sum()):
        totals = (
            f"the total forecast of {amount(window.forecast.sum())} units becomes "
            f"{amount(believed.sum())}"
        )
        bias = f"a bias for {counted(items, 'item')}, so {totals}"
    stock = amount(window.safety_stock.sum(axis=0).mean())
    history = counted(int(lessons.periods.max()), "period")
    return f"{history} show {bias}; the learned safety stock totals {stock} units"


def marked_bias(window: Window, lessons: Lessons) -> list[str]:
    """For a plan that does not learn. The window's demand is the forecast alone."""
    forecast = window.problem.demand.sum(axis=1)
    expected = lessons.applied_to(window.problem.demand).sum(axis=1)
    excess = np.abs(forecast - expected)
    off = excess > _MARKED * forecast
    if forecast[off].sum() <= _MARKED * forecast.sum():
        return []
    worst = [
        f"{window.items[item]} runs at {fixed(expected[item] / forecast[item])} times its forecast"
        for item in np.argsort(-excess, kind="stable")
        if off[item]
    ]
    return [
        f"forecast: the actuals show a marked bias for {counted(len(worst), 'item')}: demand for "
        f"{first_few(worst, 2)}. Add :learn=true to the policy to correct it"
    ]
