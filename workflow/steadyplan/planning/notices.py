"""What else a planner should know about a plan."""

import numpy as np

from steadyplan.model.plan import QUANTITY_TOLERANCE, inventory, surplus
from steadyplan.model.window import Window
from steadyplan.policies.base import Decision


def notices(window: Window, decision: Decision) -> list[str]:
    return [
        *_overridden_fences(window, decision),
        *_below_safety_stock(window, decision),
        *_surplus(window, decision),
    ]


def _overridden_fences(window: Window, decision: Decision) -> list[str]:
    if not decision.fence:
        return []
    (lowest, highest), production = decision.fence, decision.production
    outside = np.maximum(lowest - production, production - highest)
    return [
        f"{window.items[item]} is {outside[item, period]:,.10g} outside its freeze or fence in "
        f"period {window.periods[period]}, to fit capacity and lot rules"
        for item, period in np.argwhere(outside > QUANTITY_TOLERANCE)
    ]


def _below_safety_stock(window: Window, decision: Decision) -> list[str]:
    floor = window.problem.safety_stock[:, None]
    stock = inventory(window.problem, decision.production)
    below = (floor > 0) & (stock < floor - QUANTITY_TOLERANCE)
    return [
        f"{item} is below its safety stock in {periods.sum()} of {len(periods)} periods, "
        f"first in {window.periods[periods.argmax()]}"
        for item, periods in zip(window.items, below, strict=True)
        if periods.any()
    ]


def _surplus(window: Window, decision: Decision) -> list[str]:
    extra = surplus(window.problem, decision.production)
    return [
        f"{item}: {units:,.10g} more is made than the window needs"
        for item, units in zip(window.items, extra, strict=True)
        if units > QUANTITY_TOLERANCE
    ]
