"""Each item by itself. Only capacity and limits tie items, so this bounds the whole problem."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.check import breaks_own_rules
from steadyplan.model.goal import Goal, value
from steadyplan.model.problem import Ints, Problem
from steadyplan.solving import corners, wagner_whitin
from steadyplan.solving.effort import Effort, Search, Solution
from steadyplan.solving.whole import solve_as_one


def solve_items_alone(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    """The best plan if capacity had no end and there were no limits, with no solver if possible."""
    production, solved = np.zeros(problem.shape), corners.can_solve(problem, goal)
    if wagner_whitin.can_solve(goal):
        production, solved[:] = wagner_whitin.cheapest(problem, goal), True
    elif solved.any():
        production[solved] = corners.best_corners(problem, goal, np.flatnonzero(solved))
    solved &= ~breaks_own_rules(problem, production)

    items = np.flatnonzero(solved)
    part, objectives = _uncapacitated(problem).for_items(items), goal.for_items(items).objectives
    known = Solution(production, tuple(value(each, part, production[items]) for each in objectives))
    if solved.all():
        return known
    return search_items(problem, goal, effort, known, np.flatnonzero(~solved), solve_as_one, 3)


def search_items(
    problem: Problem,
    goal: Goal,
    effort: Effort,
    known: Solution,
    items: Ints,
    search: Search,
    fair_shares: float = math.inf,
) -> Solution:
    """Add these items' own best plans and bounds to what is known of the others.

    No item takes more than so many fair shares of the time that is left.
    """
    from steadyplan.solving.workers import Workers  # most plans need no search, nor its imports

    unlimited = _uncapacitated(problem)

    def search_item(item: Ints, time_share: float, effort: Effort) -> Solution:
        return search(unlimited.for_items(item), goal.for_items(item), effort.share(time_share))

    with Workers[Solution](effort) as workers:
        for done, item in enumerate(items[:, None]):
            workers.ask(partial(search_item, item, min(fair_shares / (len(items) - done), 1)))
        found = [workers.take() for _ in items]
    production = known.production.copy()
    production[items] = np.vstack([each.production for each in found])
    bounds = sum((np.array(each.bounds) for each in found), start=np.array(known.bounds))
    return Solution(production, tuple(bounds.tolist()), any(each.timed_out for each in found))


def _uncapacitated(problem: Problem) -> Problem:
    endless = np.full_like(problem.capacity, np.inf)
    return replace(problem, capacity=endless, overtime=np.zeros_like(problem.overtime))
