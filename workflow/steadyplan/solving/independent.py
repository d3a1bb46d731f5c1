"""Each item by itself. Only capacity and limits tie items, so this bounds the whole problem."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal, value
from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.problem import Problem
from steadyplan.solving import corners, wagner_whitin
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.greedy import as_needed


def solve_items_alone(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    """The best plan if capacity had no end and there were no limits."""
    unlimited = replace(
        problem,
        capacity=np.full_like(problem.capacity, np.inf),
        overtime=np.zeros_like(problem.overtime),
    )
    production = np.zeros(problem.shape)
    unsolved = np.ones(problem.shape[0], dtype=bool)
    if wagner_whitin.can_solve(goal):
        levels = wagner_whitin.Levels(problem, goal)
        production = levels.cheapest(problem.production_cost, problem.setup_cost)
        unsolved[:] = False
    elif (short := np.flatnonzero(corners.can_solve(problem, goal))).size:
        production[short] = corners.best_corners(problem, goal, short)
        unsolved[short] = False
    unsolved |= breaks_lot_rules(problem, production).any(axis=1)

    bounds, timed_out = np.zeros(len(goal.objectives)), False
    solved = np.flatnonzero(~unsolved)
    if solved.size:
        part = unlimited.for_items(solved)
        bounds += [value(o, part, production[solved]) for o in goal.for_items(solved).objectives]
    for done, item in enumerate(np.argwhere(unsolved)):
        share = effort.share(min(3 / (unsolved.sum() - done), 1))
        alone = _solve_item(unlimited.for_items(item), goal.for_items(item), share)
        production[item] = alone.production
        bounds += alone.bounds
        timed_out |= alone.timed_out
    return Solution(production, tuple(bounds.tolist()), timed_out)


def _solve_item(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    from steadyplan.solving.whole import solve_whole  # F1 often needs no solver, nor its import

    start = goal.best_of(problem, [*goal.starts, as_needed(problem, goal)])
    return solve_whole(problem, goal, effort, Solution(start, (0.0,) * len(goal.objectives)))
