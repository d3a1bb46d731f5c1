"""What a plan costs. Every reported cost comes from here, never from a solver's objective."""

import numpy as np

from steadyplan.model.capacity import overtime_used
from steadyplan.model.lines.runs import by_item
from steadyplan.model.lines.sequences import changeover_costs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import stock_and_backlog


def cost_parts(problem: Problem, plan: Plan) -> dict[str, Floats]:
    """Each item's cost by kind: (6) on positive stock, and priced backlog."""
    stock, late = stock_and_backlog(problem, plan.production)
    return {
        **(_on_routes(problem, plan) if problem.routing else _of_lots(problem, plan)),
        "holding": (problem.holding_cost * stock).sum(axis=1),
        "backlog": problem.backlog_price * late.sum(axis=1),
    }


def _of_lots(problem: Problem, plan: Plan) -> dict[str, Floats]:
    return {
        "production": (problem.production_cost * plan.production).sum(axis=1),
        "setup": (problem.setup_cost * plan.setups).sum(axis=1),
    }


def _on_routes(problem: Problem, plan: Plan) -> dict[str, Floats]:
    """A changeover counts as a setup of the item that it leads to."""
    parts = _of_lots(problem.routes, Plan.of(plan.routed.lots))
    parts = {kind: by_item(np.add, problem.lines.item, each) for kind, each in parts.items()}
    return parts | {"setup": parts["setup"] + changeover_costs(problem.lines, plan.routed)}


def routing_cost(problem: Problem, plan: Plan) -> float:
    """What routes and changeovers cost, beyond the least that each item's lots can."""
    return float(
        np.sum([*_on_routes(problem, plan).values()]) - np.sum([*_of_lots(problem, plan).values()])
    )


def item_costs(problem: Problem, plan: Plan) -> Floats:
    return sum(cost_parts(problem, plan).values(), start=np.zeros(problem.shape[0]))


def overtime_cost(problem: Problem, plan: Plan) -> float:
    return float((problem.overtime_cost * overtime_used(problem, plan)).sum())


def cost(problem: Problem, plan: Plan) -> float:
    return float(item_costs(problem, plan).sum()) + overtime_cost(problem, plan)
