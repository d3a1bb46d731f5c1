"""The baseline: F1 as a textbook states it, in HiGHS with its default settings and one thread.

It shares no code with the package's solvers. It knows stock, receipts, lead times, priced backlog,
setup times and a bill of materials, which is all that the benchmarks' plants have.
"""

import time
from dataclasses import dataclass
from itertools import product

import highspy
import numpy as np

from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import tidy


@dataclass(frozen=True, eq=False)
class Answer:
    production: Floats | None  # None if it found no plan
    gap: float
    seconds: float  # of the search alone: building the model is not held against it


def solve(problem: Problem, seconds: float, gap: float = 0.0) -> Answer:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    lots, setups = _state(highs, problem)
    for option, setting in {"threads": 1, "time_limit": seconds, "mip_rel_gap": gap}.items():
        highs.setOptionValue(option, setting)
    began = time.perf_counter()
    highs.run()
    took, info = time.perf_counter() - began, highs.getInfo()
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(None, np.inf, took)
    reached_gap = info.mip_gap

    # The search's tolerances let a sliver of a setup through, so settle the quantities afresh.
    values = np.array(highs.getSolution().col_value)
    chosen = (values[lots] > 1e-4).astype(float)
    highs.changeColsBounds(len(setups), np.array(setups), chosen, chosen)
    highs.setOptionValue("time_limit", np.inf)
    highs.run()
    quantities = np.array(highs.getSolution().col_value)[lots] * chosen
    return Answer(tidy(quantities.reshape(problem.shape)), reached_gap, took)


def _state(highs: highspy.Highs, problem: Problem) -> tuple[list[int], list[int]]:
    """Equations (6) to (10). Returns the columns of the lots and of the setups."""
    items, periods = problem.shape
    lot, setup = {}, {}
    for cell in product(range(items), range(periods)):
        lot[cell] = highs.addVariable(obj=problem.production_cost[cell])
        setup[cell] = highs.addBinary(obj=problem.setup_cost[cell])
    still_due = _still_due(problem)
    for item in range(items):
        may_be_late, lead_time = not np.isnan(problem.backlog_cost[item]), problem.lead_time[item]
        links = np.flatnonzero(problem.component == item)
        stock = highspy.highs_linear_expression(float(problem.opening_stock[item]))
        for period in range(periods):
            cell = item, period
            closing = 1.0 * highs.addVariable(obj=problem.holding_cost[cell])
            if may_be_late and period < periods - 1:
                closing -= highs.addVariable(obj=problem.backlog_cost[item])
            if period >= lead_time:
                stock = stock + lot[item, period - lead_time]
            for link in links:
                stock = (
                    stock - float(problem.draw[link, period]) * lot[problem.parent[link], period]
                )
            highs.addConstr(stock - closing == float(problem.demand[cell] - problem.receipts[cell]))
            stock = closing
            highs.addConstr(lot[cell] <= float(still_due[cell]) * setup[cell])

    for resource, period in product(range(len(problem.capacity)), range(periods)):
        used = highs.qsum(
            float(problem.unit_time[item, resource]) * lot[item, period]
            + float(problem.setup_time[item, resource]) * setup[item, period]
            for item in range(items)
        )
        highs.addConstr(used <= float(problem.capacity[resource, period]))
    return [each.index for each in lot.values()], [each.index for each in setup.values()]


def _still_due(problem: Problem) -> Floats:
    """M: the demand from a lot's arrival on, with all that its parents may still make."""
    items, periods = problem.shape
    most = np.zeros((items, periods))
    for item in np.argsort(problem.level, kind="stable"):
        due = np.cumsum(problem.demand[item, ::-1])[::-1]
        for link in np.flatnonzero(problem.component == item):
            due = due + problem.draw[link].max() * most[problem.parent[link]]
        in_all = max(due[0] - problem.opening_stock[item], 0.0)
        due = np.minimum(due, in_all) if np.isnan(problem.backlog_cost[item]) else due * 0 + in_all
        due[0] = in_all
        arriving = due[problem.lead_time[item] :]
        most[item, : len(arriving)] = arriving
    return most
