"""The lot rules of routes."""

import numpy as np

from steadyplan.model.arrays import Flags, Floats
from steadyplan.model.capacity import room_for
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import short_runs, without_a_run
from steadyplan.model.lots import breaks_lot_rules, lot_at_least, lot_at_most, to_nearest_multiple
from steadyplan.model.problem import RESOLUTION, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE


def least_run(problem: Problem) -> Floats:
    """By route: its smallest lot, as a whole number of multiples. It is 0 with neither rule."""
    least = np.maximum(problem.lines.min_lot, problem.routes.lot_multiple)
    return lot_at_least(problem.routes, least[:, None])[:, 0]


def firm_quantities(problem: Problem) -> Floats:
    """(items, periods): the firm lots, even if they have been taken out of the problem."""
    taken_out = problem.lines.firm_runs
    return rounded(taken_out.totals) if taken_out else np.nan_to_num(problem.firm)


def to_be_routed(problem: Problem, production: Floats) -> Floats:
    """(items, periods): a plan's lots, with any firm ones that have been taken out."""
    return production + firm_quantities(problem) if problem.lines.firm_runs else production


def is_firm(problem: Problem) -> Flags:
    """(routes, periods): no lot rule binds there."""
    return np.asarray(firm_quantities(problem)[problem.lines.item] > 0)


def most_forced(problem: Problem) -> Floats:
    """By item: the most that its routes' smallest lots can make it produce in one period.

    A line may pass through an item on its way to each of the others, to shorten the changeovers.
    """
    lines = problem.lines
    others = np.max(lines.on_line * lines.on_line.sum(axis=0), axis=1, initial=1)
    has_changeovers = lines.on_line[:, list(lines.changeovers)].any(axis=1)
    return by_item(
        np.add, lines.item, least_run(problem) * np.where(has_changeovers, others + 1, 1)
    )


def adding_up_to(problem: Problem, lots: Floats, totals: Floats) -> Floats:
    """A solver's lots by route, rounded. Each item's largest takes what they lack of the total."""
    item = problem.lines.item
    is_counted = (problem.routes.lot_multiple[:, None] > 0) & ~is_firm(problem)
    nearest = np.where(is_counted, to_nearest_multiple(problem.routes, lots), rounded(lots))
    nearest *= (nearest > QUANTITY_TOLERANCE) & (totals[item] > 0)
    number = np.arange(len(item))[:, None] * (lots == by_item(np.maximum, item, lots)[item])
    largest = by_item(np.maximum, item, number), np.arange(lots.shape[1])
    nearest[largest] += totals - by_item(np.add, item, nearest)
    return rounded(nearest.clip(0))


def route_faults(problem: Problem, runs: Runs) -> dict[str, Flags]:
    """(routes, periods), for each kind of fault."""
    lines, routes, exempt = problem.lines, problem.routes, is_firm(problem)
    stray = without_a_run(lines, runs)
    faults = {
        "is not a quantity on each route": ~np.isfinite(runs.lots) | (runs.lots < 0),
        "has no run on its line": stray,
        "is not on the route that is firm": runs.lots < lines.firm - QUANTITY_TOLERANCE,
        "breaks its route's lot rules": breaks_lot_rules(routes, runs.lots) & ~exempt,
    }
    if lines.has_line.any() and not stray.any():
        short = short_runs(lines, runs, least_run(problem), exempt)
        too_short = short > 2 * QUANTITY_TOLERANCE + problem.lot_noise[lines.item]
        faults["ends a run that is below its smallest lot"] = too_short
    return faults


def largest_on_routes(problem: Problem, largest: Floats) -> Floats:
    """(routes, periods): the largest lot on each route, given each item's."""
    lines, routes = problem.lines, problem.routes
    fits = room_for(routes, problem.available)
    allowed = lot_at_most(routes, np.where(fits > 0, fits + RESOLUTION, 0.0))
    allowed = np.where(routes.lot_multiple[:, None] > 0, allowed, np.minimum(allowed, fits))
    free = np.minimum(largest[lines.item], allowed)
    return np.where(is_firm(problem), firm_quantities(problem)[lines.item], free)
