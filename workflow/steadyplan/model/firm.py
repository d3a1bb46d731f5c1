"""Firm lots, taken out of a problem: they become receipts, load, and demand for components."""

from dataclasses import replace

import numpy as np

from steadyplan.model.capacity import with_capacity_left
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import dependent_demand, yielded


def firm_lots(problem: Problem) -> Floats:
    """The production of the firm lots alone."""
    return np.nan_to_num(problem.firm)


def around_firm_lots(problem: Problem) -> Problem:
    """What is left to plan. A firm lot's period is closed to its item."""
    lots = firm_lots(problem)
    if not lots.any():
        return problem
    draws = dependent_demand(problem, lots)
    return replace(
        with_capacity_left(problem, Plan.of(lots)),
        firm=0 * problem.firm,
        demand=problem.demand + draws,
        firm_draws=problem.firm_draws + draws,
        receipts=problem.receipts + yielded(problem, lots),
    )
