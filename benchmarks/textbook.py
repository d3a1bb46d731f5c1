"""The baseline: F1 as a textbook states it, in HiGHS with its default settings and one thread.

It shares no code with the package's solvers. It knows stock, priced backlog and setup times,
which is all that the benchmarks' plants have.
"""

import time
from dataclasses import dataclass
from itertools import product

import highspy
import numpy as np

from steadyplan.model.plan import tidy
from steadyplan.model.problem import Floats, Problem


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
    for item in range(items):
        demand, opening = problem.demand[item], float(problem.opening_stock[item])
        may_be_late = not np.isnan(problem.backlog_cost[item])
        stock = highspy.highs_linear_expression(opening)
        for period in range(periods):
            cell = item, period
            lot[cell] = highs.addVariable(obj=problem.production_cost[cell])
            setup[cell] = highs.addBinary(obj=problem.setup_cost[cell])
            closing = 1.0 * highs.addVariable(obj=problem.holding_cost[cell])
            if may_be_late and period < periods - 1:
                closing -= highs.addVariable(obj=problem.backlog_cost[item])
            highs.addConstr(stock + lot[cell] - closing == float(demand[period]))
            stock = closing

            still_due = demand.sum() - opening
            if period and not may_be_late:
                still_due = min(still_due, demand[period:].sum())
            highs.addConstr(lot[cell] <= max(float(still_due), 0.0) * setup[cell])

    for resource, period in product(range(len(problem.capacity)), range(periods)):
        used = highs.qsum(
            float(problem.unit_time[item, resource]) * lot[item, period]
            + float(problem.setup_time[item, resource]) * setup[item, period]
            for item in range(items)
        )
        highs.addConstr(used <= float(problem.capacity[resource, period]))
    return [each.index for each in lot.values()], [each.index for each in setup.values()]
