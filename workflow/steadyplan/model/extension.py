"""A window with further periods, in which the plant and its demand go on as they were."""

from dataclasses import replace
from typing import Any

import numpy as np

from steadyplan.model.bom import draws_on, gross_demand
from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.firm import firm_lots
from steadyplan.model.lines.routed import with_routing
from steadyplan.model.lines.routing import Routing
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import AXES_AND_DEFAULTS, Flags, Floats, Problem, rounded
from steadyplan.model.stock import inventory, tidy
from steadyplan.model.stock_limits import usable_stock

# The fields that say what happens in one period, and so have their default in a later one.
_EVENTS = ("firm_draws", "receipts", "written_off", "firm", "paused")
_MEANS = ("production_cost", "holding_cost", "setup_cost", "overtime_cost")


def extended(problem: Problem, periods: int, setup: Floats) -> Problem:
    """So many more periods at the `later_demand`, the mean costs and the median capacity.

    Their demand is a guess, and should force no change. So they have ample overtime, on which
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
    later["capacity"] = np.sort(problem.capacity, axis=1)[:, problem.shape[1] // 2]

    usual_lots = gross_demand(problem).mean(axis=1, keepdims=True) / problem.yield_[:, None]
    usual_load = _most_load(problem, usual_lots)
    for_setups = CAPACITY.users(problem).T @ setup.mean(axis=1)
    at_least = for_setups / np.where(usual_load > 0, usual_load, np.inf)
    later["overtime_cost"] = np.maximum(later["overtime_cost"], at_least)
    ample = _most_load(problem, lot_at_least(problem, periods * usual_lots))
    later["overtime"] = rounded(np.where(np.isfinite(later["capacity"]), ample, 0.0))

    # A lot that is left out would not use up a component whose stock is limited.
    is_closed = ~problem.covered & draws_on(problem, problem.has_stock_limits[:, None])
    # Nor could its run be left out of a line's sequence.
    is_closed |= ~problem.covered & problem.is_on_a_line[:, None]
    own = replace(problem, firm=np.where(is_closed, firm_lots(problem), problem.firm))
    longer: dict[str, Any] = {
        name: np.hstack([getattr(own, name), np.repeat(value[:, None], periods, axis=1)])
        for name, value in later.items()
    }
    demand = tidy(np.repeat(later_demand(problem), periods, axis=1))
    longer["demand"] = np.hstack([problem.demand, demand])
    if problem.routing:
        return with_routing(replace(problem, **longer), _extended_routing(problem.lines, periods))
    return replace(problem, **longer)


def _most_load(problem: Problem, lots: Floats) -> Floats:
    """By resource, if each item makes this lot on every route, and keeps as much in stock."""
    if not problem.routing:
        return np.asarray(load(problem, Plan.of(lots))[:, 0])
    lines, states = problem.lines, problem.lines.states
    of_routes = np.maximum(lots[lines.item], lines.min_lot[:, None]) * (lots[lines.item] > 0)
    longest = np.maximum(states.changeovers_into(np.max).time, states.own_time) * states.has_route
    changing = np.bincount(states.resource, longest, len(problem.capacity))
    return np.asarray(
        (load(problem.routes, Plan.of(of_routes)) + problem.space.T @ lots)[:, 0] + changing
    )


def _extended_routing(lines: Routing, periods: int) -> Routing:
    """Every run that begins in the window still makes its smallest lot inside it."""
    more = [(0, 0), (0, periods)]
    ends_runs = np.pad(lines.ends_runs, more[1])
    ends_runs[-periods - 1] = True
    return replace(
        lines,
        production_cost=np.pad(lines.production_cost, more, mode="mean"),
        setup_cost=np.pad(lines.setup_cost, more, mode="mean"),
        firm=np.pad(lines.firm, more),
        ends_runs=ends_runs,
    )


def later_demand(problem: Problem) -> Floats:
    """(items, 1): the mean demand, but no more than the largest lot yields.

    Demand has ended if the window closes with two or more periods without any, and has no earlier
    run of such periods that is as long.
    """
    period = np.arange(problem.shape[1])
    without = period - np.maximum.accumulate(np.where(problem.demand > 0, period, -1), axis=1)
    before_the_last = period < problem.shape[1] - without[:, -1:]
    has_ended = without[:, -1] > np.max(without, axis=1, where=before_the_last, initial=1)
    mean, yields = problem.demand.mean(axis=1, keepdims=True), problem.yield_[:, None]
    largest = yields * lot_at_most(problem, lot_at_least(problem, mean / yields) + 1)
    return np.asarray(np.minimum(mean, largest) * ~has_ended[:, None])


def with_room_for(problem: Problem, lots: Floats, first: int) -> Problem:
    """With enough demand in the first further period that none of these lots expires after it."""
    further = np.arange(problem.shape[1]) + problem.shelf_life[:, None] > first
    stock = inventory(problem, lots)[:, :first]
    spare = np.where(further[:, :first], stock - usable_stock(problem)[:, :first], 0.0)
    demand = problem.demand.copy()
    demand[:, first] += spare.max(axis=1).clip(0) * ~problem.is_component
    return replace(problem, demand=demand)


def periods_tied_to(window: Problem) -> int:
    """The periods after the window whose demand may depend on what can be made inside it.

    That is the longest chain of lead times. A bought item's counts only if it has a firm lot or a
    closed period that late, since nothing else limits its lots.
    """
    is_bound = window.is_parent | CAPACITY.users(window).any(axis=1)
    is_bound |= (~np.isnan(window.firm) & ~window.covered).any(axis=1)
    wait = own = window.lead_time * is_bound
    for _ in window.levels[1:]:
        wait = wait.copy()
        np.maximum.at(wait, window.parent, own[window.parent] + wait[window.component])
    return int(wait.max())


def met_by_later_lots(window: Problem, problem: Problem) -> Flags:
    """Where demand after the window can be met without a change to any lot inside it.

    That leaves out an item whose rules, or whose components', may forbid making just the need.
    """
    is_lumpy = (window.min_lot > 0) | (window.lot_multiple > window.whole)
    own = (is_lumpy & window.has_stock_limits) | (window.is_component & np.isfinite(window.max_lot))
    is_ruled = own[:, None]
    for _ in window.levels[1:]:
        is_ruled = is_ruled | draws_on(window, is_ruled)
    is_free = np.arange(problem.shape[1]) >= window.shape[1] + periods_tied_to(window)
    return np.asarray(is_free & ~is_ruled.any(axis=1, keepdims=True))


def padded(values: Floats, problem: Problem, fill: float = 0.0) -> Floats:
    """A window's values by item and period, with this value in the problem's further periods."""
    more = problem.shape[1] - values.shape[1]
    return np.pad(values.astype(float), [(0, 0), (0, more)], constant_values=fill)
