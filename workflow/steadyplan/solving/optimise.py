"""Choose the way to solve by looking at the problem.

Solvers are imported only when they are needed, since that takes longer than a small window does.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lots import has_lot_rules
from steadyplan.model.objective import WRITTEN_OFF, name_of, rates_of, value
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
    if problem.writes_off.any() or not all(each[0].has_exact_rates for each in goal.objectives):
        return _with_orders_and_expiry(problem, goal, effort)
    return _as_stated(problem, goal, effort)


def _with_orders_and_expiry(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    """Only the reference model states these two exactly, and it is quick only if it is small."""
    from steadyplan.solving.transforms.expiry import solve_with_write_offs
    from steadyplan.solving.transforms.orders import solve_orders_first

    size, most = problem.covered.sum(), effort.parameters.restating.exact_cells
    if problem.routing:
        size, most = _route_cells(problem), effort.parameters.short_cuts.tiny_route_cells
    is_small = size <= most or effort.is_reference
    solve = partial(solve_with_write_offs, solve=_as_stated)
    share = effort.parameters.restating.round_share if is_small else 1.0
    found = solve_orders_first(problem, goal, effort.share(share), solve)
    if not (found.is_restricted and is_small and effort.seconds_left):
        return found
    exact = _exactly(problem, replace(goal, starts=(found.plan, *goal.starts)), effort)
    return found if exact.timed_out and not goal.prefers(problem, exact.plan, found.plan) else exact


def _exactly(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    effort = replace(effort, method="reference")
    if goal.has_fence(problem) and problem.writes_off.any():
        # A lot that would expire is not kept for the sake of the fence.
        least = replace(goal, objectives=(*goal.on_time(problem).objectives, WRITTEN_OFF))
        plan = _as_stated(problem, least, effort.share(0.5)).plan
        limit = Limit(WRITTEN_OFF, value(WRITTEN_OFF, problem, plan))
        goal = replace(goal, limits=(*goal.limits, limit), starts=(plan, *goal.starts))
    return _as_stated(problem, goal, effort)


def _as_stated(problem: Problem, goal: Goal, effort: Effort) -> Solution:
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


def _route_cells(problem: Problem) -> int:
    return int(problem.covered[problem.lines.item].sum())


def _on_lines(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    tiny = _route_cells(problem) <= effort.parameters.short_cuts.tiny_route_cells
    if effort.is_reference or tiny:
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
