"""Choose the way to solve by looking at the problem.

Solvers are imported only when they are needed, since that takes longer than a small window does.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lots import has_lot_rules
from steadyplan.model.objective import name_of, rates_of
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.mip.reference import solve_as_one
from steadyplan.solving.subproblem import extreme_points, wagner_whitin
from steadyplan.solving.subproblem.independent import solve_items_alone
from steadyplan.solving.transforms.end_of_horizon import solve_with_stock_penalty
from steadyplan.solving.transforms.firm_lots import solve_around_firm_lots
from steadyplan.solving.transforms.plain_runs import with_plain_runs
from steadyplan.solving.transforms.units import is_ordinary, solve_in_ordinary_units


def optimise(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    """The best plan that the effort finds. It is always feasible and within the goal's limits."""
    for objective in goal.objectives:
        if np.min(rates_of(objective, problem).setup) < 0:
            raise ValueError(f"{name_of(objective)} rewards a setup, so it has no best plan")
    if problem.routing:
        starts = (x if x.runs else assigned(problem, x.production) for x in goal.starts)
        goal = replace(goal, starts=tuple(starts))
    if problem.is_linked:
        return solve_with_stock_penalty(problem, goal, effort, _by_best_method)
    return _by_best_method(problem, goal, effort)


def _by_best_method(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    if problem.routing:
        return solve_around_firm_lots(problem, goal, effort, _on_lines)
    if (problem.firm > 0).any():
        return solve_around_firm_lots(problem, goal, effort, _by_best_method)
    if not is_ordinary(problem):
        return solve_in_ordinary_units(problem, goal, effort, _by_size)
    return _by_size(problem, goal, effort)


def _on_lines(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    size = problem.covered[problem.lines.item].sum()
    if effort.is_reference or size <= effort.parameters.short_cuts.tiny_route_cells:
        found = solve_as_one(problem, goal, effort)
    else:
        from steadyplan.solving.search import solve_large

        found = solve_large(problem, goal, effort)
    return replace(found, plan=with_plain_runs(problem, goal, found.plan))


def _by_size(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    parameters = effort.parameters.short_cuts
    tiny, alone = problem.covered.sum() <= parameters.tiny_cells, None
    if tiny and problem.lot_multiple.any() and goal.rates(problem).released:
        tiny = problem.has_fine_multiple.any()  # otherwise the search has a good plan far sooner
    is_exact = tiny or effort.is_reference
    if (problem.has_fine_multiple if is_exact else problem.may_round).any():
        from steadyplan.solving.transforms.whole_units import solve_by_rounding

        return solve_by_rounding(problem, goal, effort, _by_size)
    if effort.is_reference:
        return solve_as_one(problem, goal, effort)
    if not (goal.limits or problem.is_linked) and (tiny or _is_quick_alone(problem, goal, effort)):
        alone = solve_items_alone(problem, goal, effort.share(parameters.time_share))
        if goal.admits(problem, alone.plan) and max(alone.gaps(problem, goal)) <= effort.gap:
            return alone
    if tiny:
        return solve_as_one(problem, goal, effort, alone)

    from steadyplan.solving.search import solve_large

    return solve_large(problem, goal, effort, alone)


def _is_quick_alone(problem: Problem, goal: Goal, effort: Effort) -> bool:
    """Whether the items need no solver, but for a few tiny programs where they break a rule."""
    (items, periods), parameters = problem.shape, effort.parameters.short_cuts
    most_ruled = parameters.few_ruled_items if periods <= extreme_points.MOST_PERIODS else 0
    ruled = has_lot_rules(problem) | problem.has_stock_limits | (problem.firm == 0).any(axis=1)
    if ruled.sum() > most_ruled or items * periods**2 > parameters.quick_work:
        return False
    return wagner_whitin.can_solve(problem, goal) or all(extreme_points.can_solve(problem, goal))
