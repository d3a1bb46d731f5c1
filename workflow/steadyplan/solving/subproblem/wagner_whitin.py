"""The cheapest plan of every item at once, with no capacity and no lot rules.

Some cheapest plan only ever brings its running total to one of a few levels: those at which a
period's stock is exactly 0 or exactly on its floor (Wagner and Whitin, 1958). A pass over the
periods with those levels as states also covers receipts, lead times and priced backlog.
"""

from collections.abc import Callable

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import RESOLUTION, Floats, Problem, rounded
from steadyplan.model.requirements import highest_floor, running_need, split_off_service
from steadyplan.model.stock import per_unit_started, started_for


def can_solve(problem: Problem, goal: Goal) -> bool:
    """Whether the goal is service first, then perhaps the least holding, then a plain cost."""
    _, own = split_off_service(problem, goal)
    if problem.has_pauses:  # one total would decide the backlog of several periods
        return False
    if len(own) > 2 or not all(rates.has_only("holding") for rates in own[:-1]):
        return False
    return own[-1].has_only("fixed", "unit", "setup", "holding", "backlog", "overtime")


def cheapest(problem: Problem, goal: Goal) -> Floats:
    on_time, (*before, rates) = split_off_service(problem, goal)
    floor, free = highest_floor(problem, goal), np.zeros(problem.shape)
    need = running_need(problem, floor, on_time | (floor > 0))
    idle_stock = -started_for(problem, 0.0)
    holding_cost = per_unit_started(problem, free + rates.holding)
    backlog_cost = per_unit_started(problem, free + rates.backlog)
    # Where holding comes before cost, no stock that costs anything may be kept beyond the need.
    keeps_none = per_unit_started(problem, free + sum(each.holding for each in before)) > 0
    most = np.where(keeps_none, np.maximum(need, -idle_stock), np.inf)

    def stock_cost(t: int, totals: Floats) -> Floats:
        stock = idle_stock[:, t] + totals
        cost = np.where(stock > 0, holding_cost[:, t], -backlog_cost[:, t]) * stock
        allowed = (need[:, t] - RESOLUTION / 2 <= totals) & (totals <= most[:, t] + RESOLUTION / 2)
        return np.where(allowed, cost, np.inf)

    cleared = [] if on_time.all() else [np.maximum(-idle_stock, 0.0)]
    with_lot, totals = (
        np.where(problem.covered, rates.setup, np.inf),
        distinct_totals(need, *cleared),
    )
    return cheapest_path(totals, free + rates.unit, with_lot, free, stock_cost)[0]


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
