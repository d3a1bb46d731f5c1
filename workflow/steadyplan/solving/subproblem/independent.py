"""Each item by itself. Only capacity and limits tie items, so this bounds the whole problem."""

import math
from functools import partial

import numpy as np

from steadyplan.model.capacity import uncapacitated
from steadyplan.model.check import breaks_own_rules
from steadyplan.model.goal import Goal
from steadyplan.model.objective import value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Ints, Problem
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.mip.reference import solve_as_one
from steadyplan.solving.subproblem import extreme_points, wagner_whitin


def solve_items_alone(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    """The best plan with no limit on capacity and no other, with no solver if possible."""
    production, solved = np.zeros(problem.shape), np.ones(problem.shape[0], dtype=bool)
    if wagner_whitin.can_solve(problem, goal):
        production = wagner_whitin.cheapest(problem, goal)
    elif (solved := extreme_points.can_solve(problem, goal)).any():
        production[solved] = extreme_points.best_plans(problem, goal, np.flatnonzero(solved))
    solved &= ~breaks_own_rules(problem, plan := Plan.of(production))

    items = np.flatnonzero(solved)
    part, objectives = uncapacitated(problem).for_items(items), goal.for_items(items).objectives
    known = Solution(plan, tuple(value(each, part, plan.for_items(items)) for each in objectives))
    if solved.all():
        return known
    return search_items(problem, goal, effort, known, np.flatnonzero(~solved), solve_as_one, 3)


def search_items(
    problem: Problem,
    goal: Goal,
    effort: Effort,
    known: Solution,
    items: Ints,
    solve: Solve,
    fair_shares: float = math.inf,
) -> Solution:
    """Add these items' own best plans and bounds to what is known of the others.

    No item takes more than so many fair shares of the time that is left.
    """
    from steadyplan.solving.workers import Workers  # most plans need no search, nor its imports

    unlimited = uncapacitated(problem)

    def search_item(item: Ints, time_share: float, effort: Effort) -> Solution:
        return solve(unlimited.for_items(item), goal.for_items(item), effort.share(time_share))

    with Workers[Solution](effort) as workers:
        for done, item in enumerate(items[:, None]):
            workers.ask(partial(search_item, item, min(fair_shares / (len(items) - done), 1)))
        found = [workers.take() for _ in items]
    theirs = Plan.of(np.vstack([each.plan.production for each in found]))
    bounds = sum((np.array(each.bounds) for each in found), start=np.array(known.bounds))
    timed_out = any(each.timed_out for each in found)
    return Solution(known.plan.with_items(items, theirs), tuple(bounds.tolist()), timed_out)
