"""The constraints, checked by arithmetic that shares nothing with the solver's model."""

import numpy as np

from steadyplan.model.bom import BILL, draws_on
from steadyplan.model.capacity import CAPACITY
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.lines.lots import route_faults, to_be_routed
from steadyplan.model.lines.runs import by_item
from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.stock_limits import breaks_stock_limits
from steadyplan.model.window import Window


def is_feasible(problem: Problem, plan: Plan) -> bool:
    of_items, overloaded = _faults(problem, plan)
    return not any(fault.any() for fault in (*of_items.values(), overloaded))


def violations(window: Window, plan: Plan) -> list[str]:
    """Every broken constraint, by name."""
    of_items, overloaded = _faults(window.problem, plan)
    return [
        f"item {window.items[item]}, period {window.periods[period]}: "
        f"{plan.production[item, period]:g} {fault}"
        for fault, where in of_items.items()
        for item, period in np.argwhere(where)
    ] + [
        f"resource {window.resources[resource]}, period {window.periods[period]}: over capacity"
        for resource, period in np.argwhere(overloaded)
    ]


def breaks_own_rules(problem: Problem, plan: Plan) -> Flags:
    """The items whose lots are wrong whatever the capacity is."""
    return np.asarray(broken_lots(problem, plan).any(axis=1))


def broken_lots(problem: Problem, plan: Plan) -> Flags:
    return np.asarray(np.any(list(_faults(problem, plan)[0].values()), axis=0))


def _faults(problem: Problem, plan: Plan) -> tuple[dict[str, Flags], Flags]:
    """Those of items, and overloads. Firm lots are the planner's own, and no rule binds them."""
    rest, production, is_free = around_firm_lots(problem), plan.production, np.isnan(problem.firm)
    planned = Plan(lots := np.where(is_free, production, 0.0), plan.setups & is_free, plan.runs)
    of_items = {
        "is not a quantity": ~np.isfinite(production) | (production < 0),
        "has no setup": (production > 0) & ~plan.setups,
        "is not what is firm there": np.abs(production - problem.firm) > QUANTITY_TOLERANCE,
        "breaks the lot rules": breaks_lot_rules(rest, lots),
        "passes the largest stock or the shelf life": breaks_stock_limits(rest, lots),
        "would arrive after the window": (lots > 0) & ~problem.covered,
    }
    if problem.is_linked:
        unsupplied = draws_on(rest, BILL.is_broken(rest, planned))
        of_items["starts without its components"] = (lots > 0) & unsupplied
    if problem.routing:
        if not plan.runs:
            return {"has no runs": np.ones(problem.shape, dtype=bool)}, np.zeros((0, 0), dtype=bool)
        of_items |= _faults_of_runs(rest, planned)
    return of_items, CAPACITY.is_broken(rest, planned)


def _faults_of_runs(problem: Problem, plan: Plan) -> dict[str, Flags]:
    runs = plan.routed
    missing = np.abs(runs.totals - to_be_routed(problem, plan.production))
    faults = {"is not what its runs make": missing > QUANTITY_TOLERANCE + problem.lot_noise}
    return faults | {
        fault: by_item(np.logical_or, runs.item, where)
        for fault, where in route_faults(problem, runs).items()
    }
