"""Close the gap by branch and bound: over all items at once, or over each if nothing ties them."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution
from steadyplan.solving.independent import search_items
from steadyplan.solving.large.decomposition.construct import plan_items_apart
from steadyplan.solving.large.formulation.compact import Compact, quantities
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.restrictions import restrictions
from steadyplan.solving.whole import solve_whole

ANY_NODES = 2**31 - 1


def prove_together(incumbent: Incumbent, model: Lexicographic, nodes: int = ANY_NODES) -> bool:
    """Take the objectives in turn. Says whether that many nodes were enough for each."""
    for rank in range(len(incumbent.values)):
        if incumbent.closed > rank or incumbent.is_finished:
            continue
        # A little time is kept for the quantities of a plan that the search finds.
        effort, left = incumbent.effort.share(0.95), model.holding(*incumbent.values[:rank])
        program = Compact(left.first().eased(incumbent.production))
        outcome = program.search(effort, incumbent.production, nodes, effort.gap)
        incumbent.add_bound(left.held, outcome.bound)
        if outcome.production is not None:
            # Quantities for the whole blend keep the later objectives in good shape too.
            for aimed in (left.first(), left.blended())[: len(left.objectives)]:
                incumbent.offer(quantities(aimed, outcome.production, incumbent.effort))
        if not incumbent.has_time(effort) or outcome.cut_short:
            return False

    problem, goal = incumbent.problem, incumbent.goal
    gaps = incumbent.solution().gaps(problem, goal)
    if not incumbent.is_finished and max(gaps) > max(incumbent.effort.gap, OPTIMAL_GAP):
        # HiGHS's tolerances let it off too lightly. The reference method branches on that.
        found = solve_whole(problem, goal, incumbent.effort, incumbent.solution())
        incumbent.take(found, relaxed=False)
    return True


def prove_apart(incumbent: Incumbent) -> None:
    """Solve each item with no end to capacity and no limits. Together they bound the whole."""
    problem, effort = incumbent.problem, incumbent.effort.share(0.7)
    goal = replace(incumbent.goal, starts=(incumbent.production,))
    known, items = Solution.unproved(incumbent.production, goal), np.arange(problem.shape[0])
    found = search_items(problem, goal, effort, known, items, _prove_item)
    incumbent.close_enough = max(effort.gap, OPTIMAL_GAP)  # each item's proof went no further
    incumbent.take(found, relaxed=True)


def _prove_item(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    [start] = goal.starts
    if not effort.seconds_left:
        return Solution.unproved(start, goal, timed_out=True)
    incumbent, model = Incumbent(problem, goal, effort, start), Lexicographic.of(problem, goal)
    plan_items_apart(incumbent, restrictions(incumbent, model)[-1])
    prove_together(incumbent, model)
    return incumbent.solution()
