"""What else a planner should know about a plan, the most pressing first."""

import numpy as np

from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import QUANTITY_TOLERANCE, inventory, surplus
from steadyplan.model.problem import Flags
from steadyplan.model.window import Window
from steadyplan.policies.base import Decision
from steadyplan.wording import counted, first_few, quantity


def notices(window: Window, decision: Decision) -> list[str]:
    problem = window.problem
    stock, floor = inventory(problem, decision.production), problem.safety_stock[:, None]
    planned_late = problem.lateness_priced[:, None] & (stock < 0)
    below_floor = (floor > 0) & (stock < floor - QUANTITY_TOLERANCE)
    return [
        *_overridden_fences(window, decision),
        *_spells(window, planned_late, "is in backlog, at its backlog cost,"),
        *_spells(window, below_floor, "is below its safety stock"),
        *_surplus(window, decision),
    ]


def _overridden_fences(window: Window, decision: Decision) -> list[str]:
    if not decision.fence:
        return []
    (lowest, highest), production = decision.fence, decision.production
    outside = np.maximum(lowest - production, production - highest)
    return [
        f"{window.items[item]} is {quantity(outside[item, period])} outside its freeze or fence "
        f"in period {window.periods[period]}, to fit capacity and lot rules"
        for period, item in np.argwhere(outside.T > QUANTITY_TOLERANCE)
    ]


def _spells(window: Window, where: Flags, what: str) -> list[str]:
    """One notice for each item that is ever so, the nearest first."""
    first = where.argmax(axis=1)
    return [
        f"{window.items[item]} {what} in {where[item].sum()} of "
        f"{counted(len(window.periods), 'period')}, first in {window.periods[first[item]]}"
        for item in np.argsort(first, kind="stable")
        if where[item].any()
    ]


def _surplus(window: Window, decision: Decision) -> list[str]:
    """Rounding up to a lot is routine, so those items share one notice and hide no other."""
    problem = window.problem
    extra = surplus(problem, decision.production)
    rounding = lot_at_least(problem, problem.net_need[:, None])[:, 0] - problem.net_need
    own, rounded_up = [], []
    for item, units, unavoidable in zip(window.items, extra, rounding, strict=True):
        if units > unavoidable + QUANTITY_TOLERANCE:
            own.append(f"{item}: {quantity(units)} more is made than the window needs")
        elif units > QUANTITY_TOLERANCE:
            rounded_up.append(f"{item} by {quantity(units)}")
    if rounded_up:
        own.append(f"Lot rules make more than the window needs: {first_few(rounded_up, 3)}")
    return own
