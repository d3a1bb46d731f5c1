"""Warnings about a plan, the most urgent first."""

import numpy as np

from steadyplan.learning.notices import drastic_lessons, no_history
from steadyplan.model.firm import firm_lots
from steadyplan.model.lots import lot_at_least
from steadyplan.model.problem import Flags
from steadyplan.model.stock import QUANTITY_TOLERANCE, backlog, exploded, inventory, surplus
from steadyplan.model.window import Window
from steadyplan.planning.rules import broken_rules
from steadyplan.policies.base import Decision
from steadyplan.wording import counted, first_few, quantity

_TINY_LOT = 0.1  # of the item's mean demand


def notices(window: Window, decision: Decision) -> list[str]:
    problem = window.problem
    stock, floor = inventory(problem, decision.production), problem.stock_floor
    planned_late = problem.lateness_priced[:, None] & (backlog(problem, decision.production) > 0)
    below_floor = (floor > 0) & (stock < floor - QUANTITY_TOLERANCE)
    return [
        *broken_rules(window, decision.production),
        *no_history(window),
        *drastic_lessons(window),
        *_overridden_fences(window, decision),
        *_spells(window, planned_late, "is in backlog, at its backlog cost,"),
        *_spells(window, below_floor, "is below its safety stock"),
        *_tiny_lots(window, decision),
        *_surplus(window, decision),
    ]


def _overridden_fences(window: Window, decision: Decision) -> list[str]:
    if not decision.fence:
        return []
    (lowest, highest), production = decision.fence, decision.production
    outside = np.maximum(lowest - production, production - highest)

    def reason(item: int, period: int) -> str:
        if not np.isnan(window.problem.firm[item, period]):
            return "because of a firm lot or a closed period"
        if window.problem.has_stock_limits[item]:
            return "to fit capacity, lot rules and its maximum stock or shelf life"
        return "to fit capacity and lot rules"

    return [
        f"{window.items[item]} is {quantity(outside[item, period])} outside its freeze or fence "
        f"in period {window.periods[period]}, {reason(item, period)}"
        for period, item in np.argwhere(outside.T > QUANTITY_TOLERANCE)
    ]


def _spells(window: Window, where: Flags, what: str) -> list[str]:
    """One notice for each item that has a flagged period, earliest first."""
    first = where.argmax(axis=1)
    return [
        f"{window.items[item]} {what} in {where[item].sum()} of "
        f"{counted(len(window.periods), 'period')}, first in {window.periods[first[item]]}"
        for item in np.argsort(first, kind="stable")
        if where[item].any()
    ]


def _tiny_lots(window: Window, decision: Decision) -> list[str]:
    lots = decision.production
    problem = exploded(window.problem, lots)
    tiny = lots < _TINY_LOT * problem.demand.mean(axis=1, keepdims=True)
    found = [
        f"{quantity(lots[item, period])} of {window.items[item]} in period {window.periods[period]}"
        for period, item in np.argwhere((tiny & (lots > 0) & problem.may_start).T)
    ]
    if not found:
        return []
    return [
        f"Lots under a tenth of the item's mean demand: {first_few(found, 3)}. "
        "A min_lot in the items table prevents that"
    ]


def _surplus(window: Window, decision: Decision) -> list[str]:
    """Surplus from rounding up to a lot size is normal, so those items share a single notice."""
    problem = exploded(window.problem, decision.production)
    extra = surplus(window.problem, decision.production)
    extra[problem.whole & (extra < 1)] = 0.0
    need = (problem.net_need - firm_lots(problem).sum(axis=1)).clip(0)
    rounding = lot_at_least(problem, need[:, None])[:, 0] - need + window.problem.stock_noise[:, 0]
    own, rounded_up = [], []
    for item, units, unavoidable in zip(window.items, extra, rounding, strict=True):
        if units > unavoidable + QUANTITY_TOLERANCE:
            own.append(f"{item}: {quantity(units)} more is made than the planned periods need")
        elif units > QUANTITY_TOLERANCE:
            rounded_up.append(f"{item} by {quantity(units)}")
    if rounded_up:
        own.append(f"Lot rules make more than the planned periods need: {first_few(rounded_up, 3)}")
    return own
