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
    per_unit, stock = (
        CAPACITY.coefficients(problem.routes).per_unit,
        on_hand(problem, plan.production),
    )
    for resource, period in np.argwhere(excess):
        if problem.space[:, resource].any():
            if excess[resource, :period].any():
                continue
            each = (problem.space[:, resource] * problem.yield_)[item, None]
            has_arrived = np.arange(lots.shape[1]) + problem.lead_time[item, None] <= period
            most = np.minimum(lots, (stock[:, period] / problem.yield_)[item, None])
            size = each * most * has_arrived * np.arange(1, lots.shape[1] + 1)
        else:
            each = per_unit[:, resource, None]
            size = (each + 1e-12 * problem.lines.uses[:, resource, None]) * lots
            size, most = size * (np.arange(lots.shape[1]) == period), lots
        at = np.unravel_index(np.argmax(size * is_free), lots.shape)
        needed = excess[resource, period] / max(each[at[0], 0], 1e-300)
        lots[at] -= min(needed, most[at]) * is_free[at]
    return np.where(is_free, lot_at_most(problem.routes, lots), lots)


def _serves_a_run(problem: Problem, plan: Plan, lots: Floats) -> Flags:
    """The places that only change over, for a lot that is still there."""
    runs = plan.routed
    before, after = transitions(problem.lines, runs)
    return np.asarray(
        np.roll((before == after) & (lots[runs.route, runs.period] > 0), -1)
        & (run_quantities(problem.lines, runs, least_run(problem)) == 0)
    )
