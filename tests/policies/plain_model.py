"""A plant with a bill of materials as a plain PuLP model, sharing no code with the package."""

import numpy as np
import pulp

from steadyplan.model.stock_limits import (
    most_started,
)  # of top items; held to brute force elsewhere
from tests.policies.arithmetic import parents_first

LARGE = 3000


class PlainModel:
    """Deliveries are variables of their own, so stock is only ever what lies in the store."""

    def __init__(self, problem):
        self.problem, self.lp, self.count = problem, pulp.LpProblem("plain"), 0
        self.lot, self.stock, delivered = (self.variables(problem.shape) for _ in range(3))
        self.setup = self.variables(problem.shape, 1, "Binary")
        self.overtime = self.variables(problem.capacity.shape)
        due = problem.demand.cumsum(axis=1) + (-problem.opening_stock).clip(0)[:, None]
        self.late = due - delivered.cumsum(axis=1)
        self.taken, self.arriving = np.zeros((2, *problem.shape), dtype=object)
        for parent, component, draw in zip(
            problem.parent, problem.component, problem.draw, strict=True
        ):
            self.taken[component] += draw * self.lot[parent]
        for item, t in np.ndindex(problem.shape):
            if (start := t - problem.lead_time[item]) >= 0:
                self.arriving[item, t] = float(problem.yield_[item]) * self.lot[item, start]
            before = self.stock[item, t - 1] if t else max(problem.opening_stock[item], 0)
            supply = before + self.arriving[item, t] + problem.receipts[item, t]
            self.lp += self.stock[item, t] == supply - self.taken[item, t] - delivered[item, t]
            self.lp += self.late[item, t] >= 0
            self.lot_rules(item, t)
        self.stock_limits()
        load = problem.unit_time.T @ self.lot + problem.setup_time.T @ self.setup
        for cell in np.ndindex(load.shape):
            self.lp += load[cell] - self.overtime[cell] <= problem.capacity[cell]
            self.lp += self.overtime[cell] <= problem.overtime[cell]

    def variables(self, shape, most=None, kind="Continuous"):
        made = np.empty(shape, dtype=object)
        for cell in np.ndindex(shape):
            self.count += 1
            made[cell] = 1 * self.lp.add_variable(f"v{self.count}", 0, most, kind)
        return made

    def lot_rules(self, item, t):
        problem, lot, setup = self.problem, self.lot[item, t], self.setup[item, t]
        if t + problem.lead_time[item] >= problem.shape[1] or problem.firm[item, t] == 0:
            self.lp += setup == 0
        self.lp += lot <= min(problem.max_lot[item], LARGE) * setup
        self.lp += lot >= problem.min_lot[item] * setup
        if problem.lot_multiple[item]:
            self.lp += lot == problem.lot_multiple[item] * self.variables((1,), None, "Integer")[0]

    def stock_limits(self):
        problem, periods = self.problem, self.problem.shape[1]
        most, net = most_started(problem), self.stock - self.late
        for item, t in np.argwhere(np.isfinite(most)):
            self.lp += self.lot[item, : t + 1].sum() <= most[item, t]
        for item in np.unique(problem.component):
            for start, t in np.ndindex(periods, periods):
                if (arrival := start + problem.lead_time[item]) > t:
                    continue
                since = problem.receipts[item, arrival + 1 : t + 1].sum()
                free = LARGE * (1 - self.setup[item, start])
                if np.isfinite(cap := problem.max_stock[item, t]):
                    self.lp += net[item, t] <= max(cap, since) + free
                if (expiry := t + problem.shelf_life[item]) <= periods:
                    life = slice(t + 1, int(expiry))
                    sold = max(problem.demand[item, life].sum(), since)
                    self.lp += net[item, t] <= sold + self.taken[item, life].sum() + free

    def lateness(self):
        counts = np.isnan(self.problem.backlog_cost)[:, None] | np.zeros(self.late.shape, bool)
        counts[:, -1] = True
        return self.late[counts].sum()

    def missing_stock(self):
        """A sum for each rank: a parent's safety stock comes before its components'."""
        target = self.problem.stock_target
        floor = np.where(np.isnan(target), self.problem.safety_stock[:, None], target)
        missing = self.variables(floor.shape)
        for item, t in np.argwhere(floor > 0):
            self.lp += missing[item, t] >= floor[item, t] - self.stock[item, t] + self.late[item, t]
        return [missing[items].sum() for items in parents_first(self.problem)]

    def cost(self):
        problem = self.problem
        by_item = problem.production_cost * self.lot + problem.setup_cost * self.setup
        by_item += problem.holding_cost * self.stock
        by_item += np.nan_to_num(problem.backlog_cost)[:, None] * self.late
        return by_item.sum() + (problem.overtime_cost * self.overtime).sum()

    def change(self, earlier):
        moved = self.variables(earlier.shape)
        for item, t in np.argwhere(~np.isnan(earlier)):
            self.lp += moved[item, t] >= self.lot[item, t] - earlier[item, t]
            self.lp += moved[item, t] >= earlier[item, t] - self.lot[item, t]
        return (self.problem.weight[:, None] * moved).sum()

    def least_in_order(self, *objectives):
        values = []
        for objective in objectives:
            self.lp.setObjective(objective)
            self.lp.solve(
                pulp.HiGHS(msg=False, gapRel=0, threads=1, mip_feasibility_tolerance=1e-9)
            )
            assert self.lp.sol_status == pulp.LpSolutionOptimal
            values.append(objective.value())
            self.lp += objective <= values[-1] + 1e-6
        return values
