"""The window that a learning policy plans: a corrected forecast, with learned safety stock."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np

from steadyplan.learning.lessons import Lessons
from steadyplan.learning.safety_stock import safety_stock
from steadyplan.model.problem import Floats
from steadyplan.model.window import Cycle, Window


@dataclass(frozen=True, eq=False)
class CorrectedWindow(Window):
    forecast: Floats  # before correction
    lessons: Lessons
    safety_stock: Floats  # the learned one; the problem has the planner's own if that is larger


def corrected(
    window: Window, lessons: Lessons, service: float, booked: tuple[Floats, Floats] | None = None
) -> CorrectedWindow:
    """The window's demand must be the forecast alone, without orders.

    If there are open orders, `booked` holds them, and the demand after they consume the corrected
    forecast.
    """
    forecast = window.problem.demand
    ordered, demand = booked or (0.0, lessons.applied_to(forecast))
    problem = replace(window.problem, demand=demand)
    stock = safety_stock(problem, demand - ordered, lessons, service, window.interval)
    targets = np.where(stock > problem.stock_floor, stock, problem.stock_target)
    plain = {field.name: getattr(window, field.name) for field in fields(Window)}
    plain["problem"] = replace(problem, stock_target=targets)
    return CorrectedWindow(**plain, forecast=forecast, lessons=lessons, safety_stock=stock)


def corrected_cycles(
    cycles: Iterable[Cycle], lessons: Iterable[Lessons], service: float
) -> list[Cycle]:
    """Correct each cycle's window. Its actual demand is unchanged."""
    return [
        replace(cycle, window=corrected(cycle.window, known, service))
        for cycle, known in zip(cycles, lessons, strict=True)
    ]


def own_forecast(window: Window) -> Floats:
    """The demand of a run's window, before any correction."""
    return window.forecast if isinstance(window, CorrectedWindow) else window.problem.demand
