"""Give a problem its routing."""

from dataclasses import replace
from typing import Any

import numpy as np

from steadyplan.model.arrays import Floats
from steadyplan.model.lines.routing import Routing
from steadyplan.model.lines.runs import by_item
from steadyplan.model.problem import Problem

_LEAST_OF_ROUTES = ("unit_time", "setup_time", "production_cost", "setup_cost", "min_lot")


def with_routing(problem: Problem, routing: Routing) -> Problem:
    """The routes' times, costs and lot rules replace the items' own."""
    routed = replace(problem, routing=routing)
    least: dict[str, Any] = {
        x: by_item(np.minimum, routing.item, getattr(routed.routes, x)) for x in _LEAST_OF_ROUTES
    }
    return replace(routed, **least, max_lot=by_item(np.add, routing.item, routing.max_lot))


def usual_setup_cost(problem: Problem) -> Floats:
    """(items, periods): what a further lot costs, as the mean over its routes and changeovers."""
    if not problem.routing:
        return problem.setup_cost
    lines, states = problem.lines, problem.lines.states
    cost, real = problem.routes.setup_cost.copy(), states.has_route
    is_alone = np.bincount(states.resource)[states.resource, None] == 2
    into = np.where(is_alone, states.own_cost, states.changeovers_into(np.mean).cost)
    np.add.at(cost, states.route[real], into[real])
    return np.asarray(by_item(np.add, lines.item, cost) / np.bincount(lines.item)[:, None])
