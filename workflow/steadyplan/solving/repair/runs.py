"""Runs, made feasible with no solver by cutting lots."""

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.check import broken_lots, is_feasible
from steadyplan.model.lines.lots import is_firm, least_run, route_faults
from steadyplan.model.lines.sequences import run_quantities, transitions
from steadyplan.model.lots import lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.stock import on_hand
from steadyplan.solving.parameters import RepairParameters

_TINY = 1e-12  # in place of a usage of 0


def within_lines(problem: Problem, plan: Plan, parameters: RepairParameters) -> Plan:
    """A feasible plan, which at worst has only the firm lots. Those must have been taken out."""
    for _ in range(parameters.cuts):
        if is_feasible(problem, plan):
            return plan
        lots = _cut(problem, plan)
        runs = plan.routed.with_lots(lots)
        is_needed = (lots[runs.route, runs.period] > 0) | _serves_a_run(problem, plan, lots)
        production = np.where(problem.may_start, rounded(runs.totals), 0.0)
        plan = Plan.of(production, runs.keeping(is_needed))
    return Plan.of(np.zeros(problem.shape), problem.lines.firm_runs)


def _cut(problem: Problem, plan: Plan) -> Floats:
    """The lots by route, after one cut for each item and for each resource that needs one."""
    lots, item, is_free = plan.routed.lots.copy(), problem.lines.item, ~is_firm(problem)
    is_broken = broken_lots(problem, plan)
    if problem.is_linked:  # a component's first shortage may be the cause of all its later ones
        is_broken &= np.cumsum(is_broken, axis=1) <= 1
    of_routes = np.any(list(route_faults(problem, plan.routed).values()), axis=0)
    if (at_fault := np.where(of_routes.any(), of_routes, is_broken[item])).any():
        # A run that is too short is flagged where it ends, which may be after its last lot.
        route, period = np.nonzero(at_fault)
        last_lot = np.maximum.accumulate((lots > 0) * np.arange(lots.shape[1]), axis=1)
        at_fault[route, last_lot[route, period]] = True
        return np.where(at_fault & is_free, 0.0, lots)

    excess = np.where(CAPACITY.is_broken(problem, plan), -CAPACITY.slack(problem, plan), 0.0)
    for resource, period in np.argwhere(excess):
        is_store = problem.space[:, resource].any()
        if not (is_store and excess[resource, :period].any()):
            find = _cuts_for_space if is_store else _cuts_for_time
            worth, cut = find(problem, plan, resource, period, excess[resource, period])
            at = np.unravel_index(np.argmax(worth * is_free), lots.shape)
            lots[at] = max(lots[at] - cut[at] * is_free[at], 0.0)
    return np.where(is_free, lot_at_most(problem.routes, lots), lots)


def _cuts_for_time(
    problem: Problem, plan: Plan, resource: int, period: int, excess: float
) -> tuple[Floats, Floats]:
    """By route and period: how fit a lot is for a cut, and the cut that would end the overload."""
    each = CAPACITY.coefficients(problem.routes).per_unit[:, resource, None] + _TINY
    is_there = problem.lines.uses[:, resource, None] & (np.arange(problem.shape[1]) == period)
    return each * plan.routed.lots * is_there, excess / each * is_there


def _cuts_for_space(
    problem: Problem, plan: Plan, store: int, period: int, excess: float
) -> tuple[Floats, Floats]:
    """The latest lot of the largest stock. Failing that, a parent that stock is held back for."""
    item, lots, periods = problem.lines.item, plan.routed.lots, np.arange(problem.shape[1])
    each = (problem.space[:, store] * problem.yield_)[item, None]
    stock = (on_hand(problem, plan.production)[:, period] / problem.yield_)[item, None]
    worth = each * np.minimum(lots, stock) * (problem.arrival[item] <= period)
    if (worth * ~is_firm(problem)).any():
        return worth * (periods + 1), np.minimum(excess / (each + _TINY), stock) + 0 * lots
    return lots * problem.is_parent[item, None], lots


def _serves_a_run(problem: Problem, plan: Plan, lots: Floats) -> Flags:
    """The places that only change over, for a lot that is still there."""
    runs = plan.routed
    before, after = transitions(problem.lines, runs)
    goes_on = np.roll((before == after) & (lots[runs.route, runs.period] > 0), -1)
    return np.asarray(goes_on & (run_quantities(problem.lines, runs, least_run(problem)) == 0))
