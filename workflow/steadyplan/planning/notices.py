"""Warnings about a plan, the most urgent first."""

from itertools import pairwise

import numpy as np

from steadyplan.learning.notices import drastic_lessons, no_history
from steadyplan.model.firm import firm_lots
from steadyplan.model.lots import lot_at_least
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE, backlog, exploded, inventory, surplus
from steadyplan.model.window import Window
from steadyplan.planning.rules import broken_rules
from steadyplan.planning.run_lists import run_list
from steadyplan.policies.base import Decision
from steadyplan.wording import counted, first_few, quantity

_TINY_LOT = 0.1  # of the item's mean demand


def notices(window: Window, decision: Decision) -> list[str]:
    problem = window.problem
    planned_late = problem.lateness_priced[:, None] & (backlog(problem, decision.production) > 0)
    return [
        *broken_rules(window, decision.plan),
        *no_history(window),
        *drastic_lessons(window),
        *_overridden_fences(window, decision),
        *_spells(window, planned_late, "is in backlog, at its backlog cost,").values(),
        *_below_safety_stock(window, decision),
        *_empty_runs(window, decision),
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


def _below_safety_stock(window: Window, decision: Decision) -> list[str]:
    stock, floor = inventory(window.problem, decision.production), window.problem.stock_floor
    below = (floor > 0) & (stock < floor - QUANTITY_TOLERANCE)
    depth = floor - stock.clip(0)  # backlog has its own notice
    worst = depth.argmax(axis=1)
    return [
        f"{spell}. At worst, in period {window.periods[worst[item]]}, stock is "
        f"{quantity(depth[item, worst[item]])} below the safety stock of "
        f"{quantity(floor[item, worst[item]])}"
        for item, spell in _spells(window, below, "is below its safety stock").items()
    ]


def _spells(window: Window, where: Flags, what: str) -> dict[int, str]:
    """One notice for each item that has a flagged period, earliest first."""
    first = where.argmax(axis=1)
    return {
        item: f"{window.items[item]} {what} in {where[item].sum()} of "
        f"{counted(len(window.periods), 'period')}, first in {window.periods[first[item]]}"
        for item in np.argsort(first, kind="stable").tolist()
        if where[item].any()
    }


def _empty_runs(window: Window, decision: Decision) -> list[str]:
    """A line may pass through an item if two changeovers take less than the direct one."""
    if not window.problem.routing:
        return []
    found = [
        f"{run.resource} passes through {run.item} in period {run.period}"
        for run, following in pairwise(run_list(window, decision.plan))
        if not (run.production or run.continues)
        and run.resource == following.resource
        and not following.continues
    ]
    if not found:
        return []
    return [
        f"A line changes over to an item and makes none of it: {first_few(found, 3)}. "
        "A min_lot for the item or its route prevents that"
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


def beyond_need(problem: Problem, production: Floats) -> Floats:
    """Each item's surplus, less what it needs before a receipt that comes too late."""
    extra = surplus(problem, production) - _bridged(exploded(problem, production))
    return rounded(extra.clip(0))


def _bridged(problem: Problem) -> Floats:
    """What must be started only because the receipts that would cover it come later."""
    lacking = (problem.stock_floor - problem.idle_stock).max(axis=1) / problem.yield_
    return np.asarray((lacking - problem.net_need).clip(0))


def _surplus(window: Window, decision: Decision) -> list[str]:
    """Surplus from rounding up to a lot size is normal, so those items share a single notice.

    If the policy planned for periods after the window, what those need is no surplus.
    """
    whole, plan = decision.extended or (window.problem, decision.plan)
    problem = exploded(whole, plan.production)
    later = plan.production.sum(axis=1) - decision.production.sum(axis=1)
    extra = beyond_need(whole, plan.production) - later
    extra[problem.whole & (extra < 1)] = 0.0
    need = (problem.net_need + _bridged(problem) - firm_lots(problem).sum(axis=1)).clip(0)
    rounding = lot_at_least(problem, need[:, None])[:, 0] - need + whole.stock_noise[:, 0]
    own, rounded_up = [], []
    for item, units, unavoidable in zip(window.items, extra, rounding, strict=True):
        if units > unavoidable + QUANTITY_TOLERANCE:
            own.append(f"{item}: {quantity(units)} more is made than the planned periods need")
        elif units > QUANTITY_TOLERANCE:
            rounded_up.append(f"{item} by {quantity(units)}")
    if rounded_up:
        own.append(f"Lot rules make more than the planned periods need: {first_few(rounded_up, 3)}")
    return own
