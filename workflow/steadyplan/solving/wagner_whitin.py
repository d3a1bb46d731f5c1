"""The cheapest plan of every item at once, with no capacity and no lot rules.

Some cheapest plan only ever brings its running total to one of a few levels: those at which a
period's stock is exactly 0 or exactly on its floor (Wagner and Whitin, 1958). A pass over the
periods with those levels as states also covers receipts, lead times and priced backlog.
"""

import numpy as np

from steadyplan.model.goal import COST, Goal
from steadyplan.model.plan import at_start
from steadyplan.model.problem import RESOLUTION, Floats, Problem, rounded
from steadyplan.model.requirements import running_need, stock_floor
from steadyplan.model.terms import BelowStock, Holding, Lateness


def can_solve(goal: Goal) -> bool:
    """Whether the goal is service first, then perhaps the least holding, then the least cost."""
    *before, last = goal.objectives
    if before and before[-1] == (Holding(),):
        before.pop()
    return last == COST and all(
        isinstance(term, Lateness | BelowStock) for objective in before for term in objective
    )


class Levels:
    """The running totals worth having, and what each costs in stock and backlog in each period."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        floor = stock_floor(problem, goal)
        need = running_need(problem, floor, Lateness.counts(problem) | (floor > 0))
        idle_stock = at_start(problem, problem.idle_stock)
        columns = [np.zeros((problem.shape[0], 1)), need]
        if problem.lateness_priced.any():
            columns.append(np.maximum(-idle_stock, 0.0))
        self.totals = np.sort(np.hstack(columns), axis=1)  # (items, levels)
        self.covered = problem.covered

        totals = self.totals[None]  # the arrays below are (periods, items, levels)
        stock = _by_period(idle_stock) + totals
        holding_cost = _by_period(at_start(problem, problem.holding_cost))
        backlog_cost = _by_period(problem.backlog_price[:, None] * self.covered)
        self.cost = holding_cost * np.maximum(stock, 0) + backlog_cost * np.maximum(-stock, 0)
        self.cost[totals < _by_period(need) - RESOLUTION / 2] = np.inf
        if (Holding(),) in goal.objectives:
            spare = totals > _by_period(np.maximum(need, -idle_stock)) + RESOLUTION / 2
            self.cost[spare & (holding_cost > 0)] = np.inf

    def cheapest(self, production_cost: Floats, setup_cost: Floats) -> Floats:
        """The plan of least cost at these prices, which may include a price on capacity."""
        periods, items, levels = self.cost.shape
        setup_cost = np.where(self.covered, setup_cost, np.inf)
        so_far = np.empty((periods + 1, items, levels))
        so_far[0] = np.where(self.totals > 0, np.inf, 0.0)
        for period in range(periods):
            priced = production_cost[:, period, None] * self.totals
            from_below = np.minimum.accumulate(so_far[period] - priced, axis=1)
            with_lot = from_below + priced + setup_cost[:, period, None]
            so_far[period + 1] = np.minimum(so_far[period], with_lot) + self.cost[period]

        item, production = np.arange(items), np.zeros((items, periods))
        total = self.totals[item, so_far[-1].argmin(axis=1)]
        for period in reversed(range(periods)):
            lots = total[:, None] - self.totals
            lot_cost = production_cost[:, period, None] * lots + setup_cost[:, period, None]
            lot_cost = np.where(lots > 0, lot_cost, np.where(lots < 0, np.inf, 0.0))
            before = self.totals[item, (so_far[period] + lot_cost).argmin(axis=1)]
            production[:, period], total = total - before, before
        return rounded(production)


def _by_period(values: Floats) -> Floats:
    return values.T[:, :, None]
