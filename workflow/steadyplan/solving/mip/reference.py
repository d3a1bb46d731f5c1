"""The reference method: each objective in turn, as one program over all items."""

from steadyplan.model.goal import Goal
from steadyplan.model.objective import name_of, rounding_error, value
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution, gap_left
from steadyplan.solving.repair.first_plan import as_needed, first_plan


def solve_as_one(
    problem: Problem, goal: Goal, effort: Effort, alone: Solution | None = None
) -> Solution:
    """`alone` is the best plan with no limit on capacity, if that is known already."""
    plans = [*goal.starts, *([alone.plan] if alone else [])]
    plans.append(as_needed(problem, goal, effort.parameters.repair))
    if goal.rates(problem).released or problem.routing:
        plans.append(first_plan(problem, goal, effort))
    start, bounds = goal.best_of(problem, plans), [0.0] * len(goal.objectives)
    if alone:
        # Each of these bounds holds only among plans that reach the ones before it.
        for rank, gap in enumerate(Solution(start, alone.bounds).gaps(problem, goal)):
            bounds[rank] = alone.bounds[rank]
            if gap:
                break
    known = Solution(start, tuple(bounds), timed_out=bool(alone and alone.timed_out))
    return improve_in_order(problem, goal, effort, known)


def improve_in_order(problem: Problem, goal: Goal, effort: Effort, known: Solution) -> Solution:
    """Improve a known plan and its bounds, skipping any objective that they already settle."""
    from steadyplan.solving.mip.reference_program import Program  # it loads the solver

    best, bounds, timed_out = known.plan, list(known.bounds), known.timed_out
    last = len(goal.objectives) - 1
    for rank, objective in enumerate(goal.objectives):
        if rank < goal.settled:
            bounds[rank] = value(objective, problem, best)
        if (gap := gap_left(objective, problem, best, bounds[rank])) <= effort.gap:
            continue
        if not effort.seconds_left:
            return Solution(best, tuple(bounds), timed_out=True)

        so_far = value(objective, problem, best)
        effort.progress(f"{name_of(objective)} {so_far:,.0f}, gap {gap:.2%}")
        share = effort.share(1 if rank == last else effort.parameters.proof.earlier_objective_share)
        found = Program(problem, goal, rank, best, share).solve()
        timed_out |= found.timed_out
        if (plan := found.plan) and goal.prefers(problem, plan, best):
            # What is proved of the earlier objectives stands, though rounding moves them slightly.
            for done, held in enumerate(goal.objectives[:rank]):
                drift = value(held, problem, plan) - value(held, problem, best)
                bounds[done] += max(drift, 0.0)
            best = plan
        reached = value(objective, problem, best)
        # A bound above a plan in hand is the solver's numerical failure, and proves nothing.
        noise = OPTIMAL_GAP * reached + rounding_error(objective, problem, best)
        if found.bound <= reached + noise:
            bounds[rank] = min(max(bounds[rank], found.bound), reached)
    return Solution(best, tuple(bounds), timed_out)
