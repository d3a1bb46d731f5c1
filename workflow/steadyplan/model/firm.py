"""Firm lots, taken out of a problem: they become receipts, load, and demand for components."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from steadyplan.model.capacity import load, with_capacity_left
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import dependent_demand, yielded


def firm_lots(problem: Problem) -> Floats:
    """The production of the firm lots alone."""
    return np.nan_to_num(problem.firm)


def around_firm_lots(problem: Problem) -> Problem:
    """What is left to plan. A firm lot's period is closed to its item.

    With a routing, a firm lot still needs its runs, and so its load is not taken out.
    """
    lots = firm_lots(problem)
    if problem.lines.firm_runs if problem.routing else not lots.any():
        return problem
    draws = dependent_demand(problem, lots)
    return replace(
        _with_greedy_firm_runs(problem)
        if problem.routing
        else with_capacity_left(problem, Plan.of(lots)),
        firm=0 * problem.firm,
        demand=problem.demand + draws,
        firm_draws=problem.firm_draws + draws,
        receipts=problem.receipts + yielded(problem, lots),
    )


@lru_cache(maxsize=3)
def _with_greedy_firm_runs(problem: Problem) -> Problem:
    return with_firm_runs(problem, assigned(problem, firm_lots(problem)))


def with_firm_runs(problem: Problem, firm: Plan) -> Problem:
    """With enough overtime for these runs of the firm lots, and for the stock that is there."""
    overtime = np.maximum(problem.overtime, load(problem, firm) - problem.capacity)
    return replace(
        problem, overtime=overtime, routing=replace(problem.lines, firm_runs=firm.routed)
    )
