"""Choose the way to solve by looking at the problem."""

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.greedy import as_needed
from steadyplan.solving.independent import solve_items_alone


def optimise(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    """The best plan that the effort finds. It is always feasible and within the goal's limits."""
    plans = list(goal.starts)
    bounds, timed_out = (0.0,) * len(goal.objectives), False
    if not effort.is_reference and not goal.limits:
        alone = solve_items_alone(problem, goal, effort.share(0.5))
        if _needs_no_more(problem, goal, effort, alone):
            return alone
        plans.append(alone.production)
        timed_out = alone.timed_out

    from steadyplan.solving.whole import solve_whole  # F1 often needs no solver, nor its import

    start = goal.best_of(problem, [*plans, as_needed(problem, goal)])
    return solve_whole(problem, goal, effort, Solution(start, bounds, timed_out))


def _needs_no_more(problem: Problem, goal: Goal, effort: Effort, alone: Solution) -> bool:
    """Whether the items' own plans fit together, with no overtime to pay for."""
    return goal.admits(problem, alone.production) and max(alone.gaps(problem, goal)) <= max(
        effort.gap, 1e-9
    )
