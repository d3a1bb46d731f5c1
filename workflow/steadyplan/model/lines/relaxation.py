"""A plant with routes, restated item by item. Every plan of the plant is one of the relaxation."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from steadyplan.model.arrays import Flags, Floats
from steadyplan.model.lines.lots import to_be_routed
from steadyplan.model.lines.runs import by_item
from steadyplan.model.problem import Problem


class Relaxation(NamedTuple):
    problem: Problem
    excess_cost: float  # by which a plan's cost there may pass its true cost


@lru_cache(maxsize=3)
def relaxed(problem: Problem) -> Relaxation:
    """Alternative resources are pooled, and each lot pays the least changeover to its route.

    One run on a line may go on from the period before with no changeover. So each line gets back
    the most that a run pays, in time and in cost. Stores have no limit.
    """
    if not problem.routing:
        return Relaxation(problem, 0.0)
    lines, routes, states = problem.lines, problem.routes, problem.lines.states
    least, real = states.changeovers_into(np.min), states.has_route
    setup_time, setup_cost = routes.setup_time.copy(), routes.setup_cost.copy()
    setup_time[states.route[real], states.resource[real]] = least.time[real]
    np.add.at(setup_cost, states.route[real], least.cost[real])
    more_time = (setup_time * lines.on_line).max(axis=0)[:, None]
    excess_cost = sum(least.cost[own].max(axis=0).sum() for own in states.by_line.values())

    pools = _pools(problem)
    members = np.hstack([np.eye(len(pools), dtype=bool), pools])
    pooled = np.array([(problem.available + more_time)[each].sum(axis=0) for each in pools.T])
    pooled = pooled.reshape(-1, problem.shape[1])
    unit_time = by_item(np.minimum, lines.item, lines.unit_time @ members)
    firm = to_be_routed(problem, np.zeros(problem.shape))
    spare = np.vstack([problem.capacity + more_time, pooled]) - unit_time.T @ firm
    item_by_item = replace(
        problem.without_routing,
        unit_time=unit_time,
        setup_time=by_item(np.minimum, lines.item, setup_time @ members),
        setup_cost=by_item(np.minimum, lines.item, setup_cost),
        space=np.zeros(unit_time.shape),
        capacity=spare.clip(0),
        overtime=np.vstack([problem.overtime, np.zeros(pooled.shape)]),
        overtime_cost=np.vstack([problem.overtime_cost, np.zeros(pooled.shape)]),
    )
    return Relaxation(item_by_item, excess_cost - float(np.sum(problem.production_cost * firm)))


def _pools(problem: Problem) -> Flags:
    """(resources, pools): sets of resources that stand in for each other."""
    lines = problem.lines
    any_route, every_route = (by_item(x, lines.item, lines.uses) for x in (np.maximum, np.minimum))
    own = np.unique(any_route & ~every_route, axis=0)
    own = own[own.sum(axis=1) > 1]
    joined: Floats | Flags = own
    while not np.array_equal(wider := (joined @ own.T) @ own, joined):
        joined = wider
    is_few = len(own) <= 2 * len(problem.capacity)
    return np.asarray(np.unique(np.vstack([joined, own]) if is_few else joined, axis=0).T)
