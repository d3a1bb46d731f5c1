"""The cheapest plan of every item at once, with no capacity and no lot rules.

Some cheapest plan only ever brings its running total to one of a few levels: those at which a
period's stock is exactly 0 or exactly on its floor (Wagner and Whitin, 1958). A pass over the
periods with those levels as states also covers receipts, lead times and priced backlog.
"""

from collections.abc import Callable

import numpy as np

from steadyplan.model.goal import COST, Goal
from steadyplan.model.plan import per_unit_started, started_for
from steadyplan.model.problem import RESOLUTION, Floats, Problem, rounded
from steadyplan.model.requirements import highest_floor, running_need
from steadyplan.model.terms import BelowStock, Holding, Lateness


def can_solve(goal: Goal) -> bool:
    """Whether the goal is service first, then perhaps the least holding, then the least cost."""
    *before, last = goal.objectives
    if before and before[-1] == (Holding(),):
        before.pop()
    return last == COST and all(
        isinstance(term, Lateness | BelowStock) for objective in before for term in objective
    )


def cheapest(problem: Problem, goal: Goal) -> Floats:
    floor = highest_floor(problem, goal)
    need = running_need(problem, floor, Lateness.counts(problem) | (floor > 0))
    idle_stock = -started_for(problem, 0.0)
    holding_cost = per_unit_started(problem, problem.holding_cost)
    backlog_cost = (problem.backlog_price * problem.yield_)[:, None] * problem.covered
    # Where holding comes before cost, no stock that costs anything may be kept beyond the need.
    keeps_none = (holding_cost > 0) & ((Holding(),) in goal.objectives)
    most = np.where(keeps_none, np.maximum(need, -idle_stock), np.inf)

    def stock_cost(t: int, totals: Floats) -> Floats:
        stock = idle_stock[:, t] + totals
        cost = np.where(stock > 0, holding_cost[:, t], -backlog_cost[:, t]) * stock
        allowed = (need[:, t] - RESOLUTION / 2 <= totals) & (totals <= most[:, t] + RESOLUTION / 2)
        return np.where(allowed, cost, np.inf)

    cleared = [np.maximum(-idle_stock, 0.0)] if problem.lateness_priced.any() else []
    with_lot = np.where(problem.covered, problem.setup_cost, np.inf)
    totals, free = distinct_totals(need, *cleared), np.zeros(problem.shape)
    return cheapest_path(totals, problem.production_cost, with_lot, free, stock_cost)[0]


def distinct_totals(*candidates: Floats) -> Floats:
    """(levels, items): 0 and each item's candidates in rising order, padded with its highest."""
    totals = np.sort(np.hstack([np.zeros_like(candidates[0][:, :1]), *candidates]), axis=1)
    repeated = np.diff(totals, axis=1, prepend=-1.0) == 0
    count = totals.shape[1] - repeated.sum(axis=1).min()
    return np.sort(np.where(repeated, totals[:, -1:], totals), axis=1)[:, :count].T.copy()


def cheapest_path(
    totals: Floats,
    unit_cost: Floats,
    with_lot: Floats,
    without_lot: Floats,
    stock_cost: Callable[[int, Floats], Floats],
) -> tuple[Floats, Floats]:
    """Each item's cheapest plan whose running total is always one of its totals, and that cost.

    A period costs `with_lot` or `without_lot`, its units, and `stock_cost(period, totals)`.
    """
    items, periods = unit_cost.shape
    so_far = np.empty((periods + 1, *totals.shape))
    so_far[0] = np.where(totals > 0, np.inf, 0.0)
    for t in range(periods):
        priced = unit_cost[:, t] * totals
        made = np.minimum.accumulate(so_far[t] - priced, axis=0) + priced + with_lot[:, t]
        np.minimum(so_far[t] + without_lot[:, t], made, out=so_far[t + 1])
        so_far[t + 1] += stock_cost(t, totals)

    item, production = np.arange(items), np.zeros((items, periods))
    total = totals[so_far[-1].argmin(axis=0), item]
    idle = np.minimum(with_lot, without_lot)
    for t in reversed(range(periods)):
        lots = total - totals
        charge = np.where(lots > 0, unit_cost[:, t] * lots + with_lot[:, t], idle[:, t])
        earlier = totals[np.where(lots < 0, np.inf, so_far[t] + charge).argmin(axis=0), item]
        production[:, t], total = total - earlier, earlier
    return rounded(production), so_far[-1].min(axis=0)
