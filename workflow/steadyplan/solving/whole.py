"""The reference method: each objective in turn, as one program over all items."""

from steadyplan.model.goal import Goal, rounding_error, value
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution, gap_left
from steadyplan.solving.program import Program


def solve_whole(problem: Problem, goal: Goal, effort: Effort, known: Solution) -> Solution:
    """Improve a known plan and its bounds, skipping any objective that they already settle."""
    best, bounds, timed_out = known.production, list(known.bounds), known.timed_out
    last = len(goal.objectives) - 1
    for rank, objective in enumerate(goal.objectives):
        if rank < goal.settled:
            bounds[rank] = value(objective, problem, best)
        if gap_left(objective, problem, best, bounds[rank]) <= effort.gap:
            continue
        if not effort.seconds_left:
            return Solution(best, tuple(bounds), timed_out=True)

        share = effort.share(1 if rank == last else 0.6)
        found = Program(problem, goal, rank, best, share).solve()
        timed_out |= found.timed_out
        if found.values is not None and goal.prefers(problem, found.values, best):
            # What is proved of the earlier objectives stands, though rounding moves them a hair.
            for done, held in enumerate(goal.objectives[:rank]):
                drift = value(held, problem, found.values) - value(held, problem, best)
                bounds[done] += max(drift, 0.0)
            best = found.values
        reached = value(objective, problem, best)
        # A bound above a plan in hand is the solver's numerical failure, and proves nothing.
        noise = OPTIMAL_GAP * reached + rounding_error(objective, problem, best)
        if found.bound <= reached + noise:
            bounds[rank] = min(max(bounds[rank], found.bound), reached)
    return Solution(best, tuple(bounds), timed_out)
