"""A window with further periods, in which the plant and its demand go on as they were."""

from dataclasses import replace

import numpy as np

from steadyplan.model.bom import gross_demand, paid_for_components
from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.firm import firm_lots
from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import AXES_AND_DEFAULTS, Floats, Problem, rounded

# The fields that say what happens in one period, and so have their default in a later one.
_EVENTS = ("firm_draws", "receipts", "firm")
_MEANS = ("production_cost", "holding_cost", "setup_cost", "overtime_cost")


def extended(problem: Problem, periods: int, setup: Floats) -> Problem:
    """So many more periods at the mean demand and costs, and the median capacity.

    Their demand is a guess, so it must never force a change: they have ample overtime, on which
    a period's load costs at least these prices of a setup. Anything else stays as it is in the last
    period. A feasible plan for the result is feasible in the window, once its lots that arrive
    after the window are left out.
    """
    later = {
        name: getattr(problem, name)[:, -1]
        for name, (axes, _) in AXES_AND_DEFAULTS.items()
        if axes.endswith("t")
    }
    later |= {name: np.full(problem.shape[0], AXES_AND_DEFAULTS[name][1]) for name in _EVENTS}
    later |= {name: getattr(problem, name).mean(axis=1) for name in _MEANS}
    later["demand"] = rounded(problem.demand.mean(axis=1))
    later["capacity"] = np.sort(problem.capacity, axis=1)[:, problem.shape[1] // 2]

    usual_lots = gross_demand(problem).mean(axis=1, keepdims=True) / problem.yield_[:, None]
    usual_load = load(problem, Plan.of(usual_lots))[:, 0]
    for_setups = CAPACITY.users(problem).T @ setup.mean(axis=1)
    at_least = for_setups / np.where(usual_load > 0, usual_load, np.inf)
    later["overtime_cost"] = np.maximum(later["overtime_cost"], at_least)
    ample = load(problem, Plan.of(lot_at_least(problem, periods * usual_lots)))[:, 0]
    later["overtime"] = rounded(np.where(np.isfinite(later["capacity"]), ample, 0.0))

    # A lot that is left out would not use up a component whose stock is limited.
    limited = problem.has_stock_limits[:, None] + np.zeros(problem.shape)
    is_closed = ~problem.covered & (paid_for_components(problem, limited) > 0)
    own = replace(problem, firm=np.where(is_closed, firm_lots(problem), problem.firm))
    longer = {
        name: np.hstack([getattr(own, name), np.repeat(value[:, None], periods, axis=1)])
        for name, value in later.items()
    }
    return replace(problem, **longer)


def padded(values: Floats, problem: Problem, fill: float = 0.0) -> Floats:
    """A window's values by item and period, with this value in the problem's further periods."""
    more = problem.shape[1] - values.shape[1]
    return np.pad(values.astype(float), [(0, 0), (0, more)], constant_values=fill)
