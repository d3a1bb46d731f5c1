"""Close the gap by branch and bound: over all items at once, or over each if nothing ties them."""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution
from steadyplan.solving.large.decomposition.construct import plan_items_apart
from steadyplan.solving.large.formulation.compact import Compact, quantities
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.restrictions import restrictions
from steadyplan.solving.whole import solve_whole
from steadyplan.solving.workers import Workers

ANY_NODES = 2**31 - 1


def prove_together(incumbent: Incumbent, model: Lexicographic, nodes: int = ANY_NODES) -> bool:
    """Take the objectives in turn. Says whether that many nodes were enough for each."""
    for rank in range(len(incumbent.values)):
        if incumbent.closed > rank or incumbent.is_finished:
            continue
        # A little time is kept for the quantities of a plan that the search finds.
        held, effort = incumbent.values[:rank], incumbent.effort.share(0.95)
        left = model.holding(*held)
        program = Compact(left.first().eased(incumbent.production))
        outcome = program.search(effort, incumbent.production, nodes, effort.gap)
        incumbent.add_bound(held, outcome.bound)
        if outcome.production is not None:
            # Quantities for the whole blend keep the later objectives in good shape too.
            for aimed in (left.first(), left.blended())[: len(left.objectives)]:
                incumbent.offer(quantities(aimed, outcome.production, incumbent.effort))
        if not incumbent.has_time(effort) or outcome.cut_short:
            return False

    gaps = incumbent.solution().gaps(incumbent.problem, incumbent.goal)
    if not incumbent.is_finished and max(gaps) > max(incumbent.effort.gap, OPTIMAL_GAP):
        # HiGHS's tolerances let it off too lightly. The reference method branches on that.
        _take(
            incumbent,
            solve_whole(incumbent.problem, incumbent.goal, incumbent.effort, incumbent.solution()),
        )
    return True


def prove_apart(incumbent: Incumbent) -> None:
    """Solve each item with no end to capacity and no limits. Together they bound the whole."""
    problem, effort = incumbent.problem, incumbent.effort.share(0.7)
    unlimited = replace(
        problem,
        capacity=np.full_like(problem.capacity, np.inf),
        overtime=np.zeros_like(problem.overtime),
    )
    production, bounds = incumbent.production.copy(), np.zeros(len(incumbent.values))
    with Workers[Solution](effort) as workers:
        for item in np.arange(len(production))[:, None]:
            workers.ask(partial(_alone, unlimited, incumbent.goal, item, incumbent.production))
        for item in range(len(production)):
            solution = workers.take()
            production[item] = solution.production
            bounds += solution.bounds
            incumbent.timed_out |= solution.timed_out
            if not incumbent.has_time(effort):
                incumbent.offer(production)
                return
    incumbent.close_enough = max(effort.gap, OPTIMAL_GAP)  # each item's proof went no further
    incumbent.take_relaxed(Solution(production, tuple(bounds.tolist())))


def _alone(problem: Problem, goal: Goal, item: Ints, start: Floats, effort: Effort) -> Solution:
    problem, goal = problem.for_items(item), goal.for_items(item)
    incumbent, model = (
        Incumbent(problem, goal, effort, start[item]),
        Lexicographic.of(problem, goal),
    )
    plan_items_apart(incumbent, restrictions(incumbent, model)[-1])
    prove_together(incumbent, model)
    return incumbent.solution()


def _take(incumbent: Incumbent, solution: Solution) -> None:
    incumbent.offer(solution.production)
    values = incumbent.values_of(solution.production)
    for rank, bound in enumerate(solution.bounds):
        incumbent.add_bound(values[:rank], bound)
    incumbent.timed_out |= solution.timed_out
