"""The constraints, checked by arithmetic that shares nothing with the solver's model."""

import numpy as np

from steadyplan.model.bom import BILL, paid_for_components
from steadyplan.model.capacity import CAPACITY
from steadyplan.model.firm import around_firm_lots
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
    return np.asarray(np.any(list(_faults(problem, plan)[0].values()), axis=(0, 2)))


def _faults(problem: Problem, plan: Plan) -> tuple[dict[str, Flags], Flags]:
    """Those of items, and overloads. Firm lots are the planner's own, and no rule binds them."""
    rest, production, is_free = around_firm_lots(problem), plan.production, np.isnan(problem.firm)
    planned = Plan(lots := np.where(is_free, production, 0.0), plan.setups & is_free)
    of_items = {
        "is not a quantity": ~np.isfinite(production) | (production < 0),
        "has no setup": (production > 0) & ~plan.setups,
        "is not what is firm there": np.abs(production - problem.firm) > QUANTITY_TOLERANCE,
        "breaks the lot rules": breaks_lot_rules(rest, lots),
        "passes the largest stock or the shelf life": breaks_stock_limits(rest, lots),
        "would arrive after the window": (lots > 0) & ~problem.covered,
    }
    if problem.is_linked:
        unsupplied = paid_for_components(rest, BILL.is_broken(rest, planned).astype(float)) > 0
        of_items["starts without its components"] = (lots > 0) & unsupplied
    return of_items, CAPACITY.is_broken(rest, planned)
