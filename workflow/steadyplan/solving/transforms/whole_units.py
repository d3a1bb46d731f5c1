"""Whole units and very fine multiples, by rounding: search among fractions, and keep the setups."""

from dataclasses import replace

import numpy as np

from steadyplan.model.check import breaks_own_rules
from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.limits import Limit
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.objective import Objective, rates_of, tolerance, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Floats, Problem, rounded
from steadyplan.model.requirements import required_floor, required_rates
from steadyplan.model.stock import as_arrived, lacking
from steadyplan.model.stock_limits import most_started
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.repair.first_plan import first_plan
from steadyplan.solving.repair.offer import offer_with_more_setups
from steadyplan.solving.repair.rounding import holding_back
from steadyplan.solving.repair.supply import within_supply
from steadyplan.solving.search import solve_large


def solve_by_rounding(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """The bounds are those among fractions, so the gap includes what rounding costs."""
    if goal.rates(problem).released and not problem.has_fine_multiple.any():
        return solve_large(problem, goal, effort)  # rounding would change the lots that are kept
    start, loose = first_plan(problem, goal, effort), _in_fractions(problem, goal)

    def offset(objective: Objective, plan: Plan) -> float:
        return value(objective, problem, plan) - value(objective, loose, plan)

    limits = tuple(Limit(x.objective, x.most - offset(x.objective, start)) for x in goal.limits)
    starts = (start, *goal.starts)
    share = effort.share(effort.parameters.rounding.fractions_share)
    found = solve(loose, replace(goal, limits=limits, starts=starts), share)
    incumbent = Incumbent(problem, goal, effort, start)
    if found.timed_out:
        incumbent.note_cut_short()
    if not (_round(incumbent, found.plan) and _is_nearly_as_good(incumbent, loose, found.plan)):
        _offer_rounded_down(incumbent, found.plan)
        known = incumbent.solution()
        searched = solve_large(problem, replace(goal, starts=(known.plan,)), effort)
        return replace(searched, timed_out=searched.timed_out or known.timed_out)

    # Where stock is missing, the raised demand overstates that by a part of a unit.
    raised = float(np.sum(problem.idle_stock - loose.idle_stock))
    served = sum(rates_of(objective, problem).is_service for objective in goal.objectives)
    offsets = [offset(objective, incumbent.plan) for objective in goal.objectives]
    offsets[:served] = [-raised] * served
    if any(incumbent.values[:served]):
        # That bound is weak. What no plan can avoid, as within a lead time, is known exactly.
        for model in _restrictions(incumbent):
            incumbent.add_bound(model.fixed, model.least)
    if incumbent.closed < served:
        # Another plan may be short in other periods, and hold none of the raised demand there.
        offsets = [min(each, 0.0) for each in offsets]
    bounds = np.clip(np.add(found.bounds, offsets), incumbent.bounds, incumbent.values)
    return replace(incumbent.solution(), bounds=tuple(bounds.tolist()))


def _restrictions(incumbent: Incumbent) -> list[Lexicographic]:
    model = Lexicographic.of(incumbent.problem, incumbent.goal)
    return model.restrictions(*incumbent.settled_values)


def _in_fractions(problem: Problem, goal: Goal) -> Problem:
    """Needs and stock limits are made whole, so only capacity or a budget leaves a fraction."""
    # What is needed of a component depends on the plan, so it stays as it is.
    of_the_top = problem.may_round & ~problem.is_component
    whole, yields = of_the_top[:, None], problem.yield_[:, None]
    # Where a plan may choose to be late, more demand would overstate its cost, and so the bound.
    floor = np.minimum(problem.stock_floor, required_floor(problem, goal))
    binding = np.greater(required_rates(problem, goal).backlog, 0) | (floor > 0)
    need = rounded(lacking(problem, floor)).clip(0) * (whole & binding)
    smallest = lot_at_least(problem, problem.min_lot[:, None])[:, 0]
    largest = lot_at_most(problem, problem.max_lot[:, None])[:, 0]
    loose = replace(
        problem,
        demand=problem.demand
        + np.diff((_rounded_up(problem, need, RESOLUTION / 2) - need) * yields, prepend=0.0),
        min_lot=np.where(problem.may_round, smallest, problem.min_lot),
        max_lot=np.where(problem.may_round, largest, problem.max_lot),
        lot_multiple=np.where(problem.may_round, 0.0, problem.lot_multiple),
        whole=problem.whole & ~(problem.may_round & problem.is_component),
    )
    most = as_arrived(problem, _rounded_down(problem, most_started(problem)))
    cap = np.where(problem.last_start >= 0, loose.idle_stock + yields * most, np.inf)
    return replace(
        loose,
        max_stock=np.where(whole, cap, problem.max_stock),
        shelf_life=np.where(of_the_top, np.inf, problem.shelf_life),
    )


def _rounded_up(problem: Problem, totals: Floats, noise: float) -> Floats:
    step = np.where(problem.may_round, problem.lot_multiple, 1.0)[:, None]
    return rounded(np.ceil((totals - np.minimum(noise, step / 2)) / step) * step)


def _rounded_down(problem: Problem, totals: Floats) -> Floats:
    return -_rounded_up(problem, -totals, RESOLUTION)


def _is_nearly_as_good(incumbent: Incumbent, loose: Problem, fractions: Plan) -> bool:
    """Where lots are of a few units, the best setups for fractions may be poor for whole lots."""
    problem, whole = incumbent.problem, incumbent.plan
    most = 1 + incumbent.effort.parameters.rounding.close_enough
    return cost(loose, whole) <= most * cost(loose, fractions) and all(
        value(each, problem, whole) <= most * value(each, problem, fractions) + tolerance(0.0)
        for each in service(problem)
    )


def _round(incumbent: Incumbent, fractions: Plan) -> bool:
    """Offer whole quantities for these setups, and say whether there are any."""
    problem, goal = incumbent.problem, incumbent.goal
    if goal.admits(problem, fractions):
        incumbent.offer(fractions)
        return True
    models = reversed(_restrictions(incumbent))
    if problem.is_linked:
        return any(offer_with_more_setups(incumbent, x.weighted(), fractions) for x in models)
    broken, parameters = breaks_own_rules(problem, fractions), incumbent.effort.parameters.rounding
    items = np.sort(np.argsort(~broken, kind="stable")[: broken.sum() + parameters.other_items])
    own = fractions.for_items(items)
    # A search finds the best rounding, but takes long to find any among many items.
    ways = [_by_search, _by_holding_back]
    if own.setups.size > parameters.few_cells:
        ways.reverse()
    for model in models:
        part = model.part(items, fractions)
        space = part.space.with_setups(np.ones(own.setups.shape, dtype=bool), own.setups)
        for way in () if space.is_empty else ways:
            with incumbent.time_share(parameters.time_share) as effort:
                lots = way(replace(part, space=space).weighted(), own, effort)
            if lots is None:
                continue
            if goal.admits(problem, whole := fractions.with_items(items, Plan.of(lots))):
                incumbent.offer(whole)
                return True
    return False


def _offer_rounded_down(incumbent: Incumbent, fractions: Plan) -> None:
    """Round each lot down. That overloads no resource, but may leave a few units short."""
    problem, lots = incumbent.problem, fractions.production
    lots = np.where(problem.may_round[:, None], lot_at_most(problem, lots), lots)
    incumbent.offer(Plan.of(within_supply(problem, lots, incumbent.effort.parameters.repair)))


def _by_search(model: Lexicographic, fractions: Plan, effort: Effort) -> Floats | None:
    plan = Compact(model, effort).search(fractions, effort.parameters.rounding.nodes, 1e-5).plan
    return plan.production if plan else None


def _by_holding_back(model: Lexicographic, fractions: Plan, effort: Effort) -> Floats | None:
    """Round the totals up."""
    problem = model.problem
    in_fractions = np.where(problem.may_round, 0.0, problem.lot_multiple)
    free = model.space.with_choices(~problem.may_round[:, None], fractions)
    most = np.where(problem.may_round[:, None], _rounded_down(problem, free.most), free.most)
    space = replace(free, problem=replace(problem, lot_multiple=in_fractions), most=most)

    def rounded_up(narrowed: Lexicographic) -> Floats | None:
        if not (plan := Compact(narrowed, effort).relax().plan):
            return None
        lots = plan.production
        totals = _rounded_up(problem, np.cumsum(lots, axis=1), 10 * RESOLUTION)
        return np.where(problem.may_round[:, None], rounded(np.diff(totals, prepend=0.0)), lots)

    *_, last = holding_back(
        replace(model, space=space), rounded_up, effort.parameters.rounding.tries
    )
    return last
