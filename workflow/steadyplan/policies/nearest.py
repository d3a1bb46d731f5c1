"""Adjust a lot-sizing rule's lots to the nearest feasible plan with the best service."""

import numpy as np

from steadyplan.model.check import is_feasible
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Problem
from steadyplan.model.requirements import running_need
from steadyplan.model.terms import Deviation, Lateness
from steadyplan.policies.base import Decision, Request, pursue


def nearest_plan(request: Request, wished: Decision) -> Decision:
    """Of the plans that serve best, the least changed from these lots, and then the cheapest."""
    problem, plan = request.problem, wished.plan
    if is_feasible(problem, plan) and _serve_best(problem, plan):
        return Decision(plan).after(wished)
    moved = Deviation.around(plan.production[None], problem.positive_weight)
    goal = Goal((*service(problem), (moved,), COST), starts=(plan,))
    return pursue(problem, goal, request.effort).after(wished)


def _serve_best(problem: Problem, plan: Plan) -> bool:
    """Whether it is clear without a search that no plan has better service."""
    if problem.is_linked or problem.writes_off.any() or problem.orders:
        return not any(value(objective, problem, plan) for objective in service(problem))
    floor = problem.stock_floor
    need = running_need(around_firm_lots(problem), floor, Lateness.counts(problem) | (floor > 0))
    made = np.cumsum(plan.production - firm_lots(problem), axis=1)
    return bool((made >= need - RESOLUTION / 2).all())
