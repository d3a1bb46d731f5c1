"""Whole units by rounding: search among fractions, which is far quicker, and keep those setups."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal, service, tolerance, value
from steadyplan.model.problem import RESOLUTION, Floats, Problem
from steadyplan.solving.effort import Effort, Search, Solution
from steadyplan.solving.large.formulation.compact import Compact
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.restrictions import restrictions
from steadyplan.solving.large.search import first_plan, solve_large
from steadyplan.solving.repair import repaired

NODES = 300
CLOSE_ENOUGH = 0.01  # of a shortage that fractions have too


def solve_by_rounding(problem: Problem, goal: Goal, effort: Effort, search: Search) -> Solution:
    """The bounds are those among fractions, so the gap includes what rounding costs."""
    in_fractions = replace(problem, lot_multiple=np.where(problem.whole, 0.0, problem.lot_multiple))
    found = search(in_fractions, goal, effort.share(0.75))
    if goal.admits(problem, found.production):
        return found

    incumbent = Incumbent(problem, goal, effort, first_plan(problem, goal))
    if _round(incumbent, found.production) and _serves_as_well(incumbent, found.production):
        bounds = tuple(map(min, found.bounds, incumbent.values))
        return Solution(incumbent.production, bounds, found.timed_out or incumbent.timed_out)
    goal = replace(goal, starts=(*goal.starts, incumbent.production))
    searched = solve_large(problem, goal, effort, found)
    return replace(searched, timed_out=searched.timed_out or incumbent.timed_out)


def _serves_as_well(incumbent: Incumbent, fractions: Floats) -> bool:
    problem = incumbent.problem
    return all(
        value(objective, problem, incumbent.production)
        <= (1 + CLOSE_ENOUGH) * value(objective, problem, fractions) + tolerance(0.0)
        for objective in service(problem)
    )


def _round(incumbent: Incumbent, fractions: Floats) -> bool:
    """Offer the best whole quantities for these setups, and say whether there are any."""
    problem, effort = incumbent.problem, incumbent.effort.share(0.6)
    # Rounding the running totals up serves demand no worse.
    totals = np.ceil(np.cumsum(fractions, axis=1) - RESOLUTION)
    rounded_up = np.where(problem.whole[:, None], np.diff(totals, prepend=0.0), fractions)
    ladder = restrictions(incumbent, Lexicographic.of(problem, incumbent.goal))
    incumbent.offer(repaired(problem, rounded_up, ladder[-1].space.need))
    for model in reversed(ladder):
        space = model.space.with_setups(np.ones(problem.shape, dtype=bool), fractions > 0)
        if space.is_empty or not incumbent.has_time(effort):
            continue
        program = Compact(replace(model, space=space).blended())
        if (whole := program.search(effort, rounded_up, NODES, 1e-5).production) is not None:
            incumbent.offer(whole)
            incumbent.has_time(effort)
            return incumbent.goal.admits(problem, whole)
    incumbent.has_time(effort)
    return False
