"""What a plan costs. Every reported cost comes from here, never from a solver's objective."""

import numpy as np

from steadyplan.model.capacity import overtime_used
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import stock_and_backlog


def cost_parts(problem: Problem, plan: Plan) -> dict[str, Floats]:
    """Each item's cost by kind: (6) on positive stock, and priced backlog."""
    stock, late = stock_and_backlog(problem, plan.production)
    return {
        "production": (problem.production_cost * plan.production).sum(axis=1),
        "setup": (problem.setup_cost * plan.setups).sum(axis=1),
        "holding": (problem.holding_cost * stock).sum(axis=1),
        "backlog": problem.backlog_price * late.sum(axis=1),
    }


def item_costs(problem: Problem, plan: Plan) -> Floats:
    return sum(cost_parts(problem, plan).values(), start=np.zeros(problem.shape[0]))


def overtime_cost(problem: Problem, plan: Plan) -> float:
    return float((problem.overtime_cost * overtime_used(problem, plan)).sum())


def cost(problem: Problem, plan: Plan) -> float:
    return float(item_costs(problem, plan).sum()) + overtime_cost(problem, plan)
