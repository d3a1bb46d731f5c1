"""The reference method: each objective in turn, as one program over all items."""

import math

from steadyplan.model.goal import Goal, tolerance, value
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution, relative_gap
from steadyplan.solving.program import Program


def solve_whole(problem: Problem, goal: Goal, effort: Effort, known: Solution) -> Solution:
    """Improve a known plan and its bounds, skipping any objective that they already settle."""
    best, bounds, timed_out = known.production, list(known.bounds), known.timed_out
    last = len(goal.objectives) - 1
    for stage, objective in enumerate(goal.objectives):
        reached = value(objective, problem, best)
        if stage < goal.settled:
            bounds[stage] = reached
        if relative_gap(reached, bounds[stage]) <= max(effort.gap, 1e-9):
            continue
        if not effort.seconds_left:
            return Solution(best, tuple(bounds), timed_out=True)

        found = Program(
            problem, goal, stage, best, effort.share(1 if stage == last else 0.6)
        ).solve()
        timed_out |= found.timed_out
        if found.production is not None and goal.prefers(problem, found.production, best):
            best = found.production
            reached = value(objective, problem, best)
        # A bound above a plan in hand is the solver's numerical failure, and proves nothing.
        if math.isfinite(found.bound) and found.bound <= reached * (1 + OPTIMAL_GAP) + tolerance(0):
            bounds[stage] = min(max(bounds[stage], found.bound), reached)
    return Solution(best, tuple(bounds), timed_out)
