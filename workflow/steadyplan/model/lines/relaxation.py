"""A plant with routes, restated item by item. Every plan of the plant is one of the relaxation."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from steadyplan.model.arrays import Flags, Floats
from steadyplan.model.capacity import room_for
from steadyplan.model.lines.lots import to_be_routed
from steadyplan.model.lines.routing import Changeovers
from steadyplan.model.lines.runs import by_item
from steadyplan.model.problem import Problem


class Relaxation(NamedTuple):
    problem: Problem
    excess_cost: float  # by which a plan's cost there may pass its true cost


@lru_cache(maxsize=3)
def relaxed(problem: Problem) -> Relaxation:
    """Alternative resources are pooled, and each lot pays the least changeover to its route.

    One run on a line may go on from the period before with no changeover. So each line gets back
    the most that a run pays, in time and in cost. Stores are left out.
    """
    if not problem.routing:
        return Relaxation(problem, 0.0)
    states, firm = problem.lines.states, to_be_routed(problem, np.zeros(problem.shape))
    least = states.changeovers_into(np.min)
    excess_cost = sum(least.cost[own].max(axis=0).sum() for own in states.by_line.values())
    return Relaxation(
        _pooled(problem, least), excess_cost - float(np.sum(problem.production_cost * firm))
    )


@lru_cache(maxsize=3)
def approximated(problem: Problem) -> Problem:
    """The same pools, for sizing lots: each has a mean changeover, and is a smallest run."""
    if not problem.routing:
        return problem
    lines = problem.lines
    pooled = _pooled(problem, lines.states.changeovers_into(np.mean))
    least = by_item(np.minimum, lines.item, lines.min_lot)
    fits = by_item(np.maximum, lines.item, room_for(problem.routes, problem.available).max(axis=1))
    return replace(pooled, min_lot=np.where(least <= fits, least, pooled.min_lot))


def _pooled(problem: Problem, into: Changeovers) -> Problem:
    """`into` is the changeover that a lot pays, by state."""
    lines, routes, states = problem.lines, problem.routes, problem.lines.states
    setup_time, setup_cost, real = (
        routes.setup_time.copy(),
        routes.setup_cost.copy(),
        states.has_route,
    )
    setup_time[states.route[real], states.resource[real]] = into.time[real]
    np.add.at(setup_cost, states.route[real], into.cost[real])
    more_time = (setup_time * lines.on_line).max(axis=0)[:, None]

    pools = _pools(problem)
    members = np.hstack([np.eye(len(pools), dtype=bool), pools])
    pooled = np.array([(problem.available + more_time)[each].sum(axis=0) for each in pools.T])
    pooled = pooled.reshape(-1, problem.shape[1])
    unit_time = by_item(np.minimum, lines.item, lines.unit_time @ members)
    firm = to_be_routed(problem, np.zeros(problem.shape))
    spare = np.vstack([problem.capacity + more_time, pooled]) - unit_time.T @ firm
    setup_time = by_item(np.minimum, lines.item, setup_time @ members)
    return replace(
        problem.without_routing,
        unit_time=unit_time,
        setup_time=setup_time,
        setup_cost=by_item(np.minimum, lines.item, setup_cost),
        space=np.zeros(unit_time.shape),
        # A row that no item needs would only slow a search down.
        capacity=np.where((unit_time + setup_time).any(axis=0)[:, None], spare.clip(0), np.inf),
        overtime=np.vstack([problem.overtime, np.zeros(pooled.shape)]),
        overtime_cost=np.vstack([problem.overtime_cost, np.zeros(pooled.shape)]),
    )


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
