"""How much a goal calls for: the least that must be made, and the most that is worth making."""

from functools import reduce

import numpy as np

from steadyplan.model.bom import gross_demand
from steadyplan.model.capacity import room_for
from steadyplan.model.goal import Goal
from steadyplan.model.lines.lots import most_forced
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.objective import rates_of
from steadyplan.model.problem import DECIMALS, RESOLUTION, Flags, Floats, Problem
from steadyplan.model.rates import Rates
from steadyplan.model.stock import started_for, summed_by
from steadyplan.model.stock_limits import most_started
from steadyplan.model.surplus import Surplus, forced_surplus


def highest_floor(problem: Problem, goal: Goal) -> Floats:
    """The highest floor that the goal puts under each closing stock."""
    floors = (floor.level for floor in goal.rates(problem).floors)
    return reduce(np.maximum, floors, np.zeros(problem.shape))


def required_rates(problem: Problem, goal: Goal) -> Rates:
    """The prices of the goal's service objectives, which it does not trade against any cost."""
    own = (rates_of(objective, problem) for objective in goal.objectives)
    return sum((rates for rates in own if rates.is_service), start=Rates())


def where_due(problem: Problem, goal: Goal) -> Flags:
    """Where a backlog counts against the goal's service."""
    return np.asarray(np.zeros(problem.shape) < required_rates(problem, goal).backlog)


def required_floor(problem: Problem, goal: Goal) -> Floats:
    """The highest floor that is part of service. It leaves out a floor that merely has a price."""
    floors = (floor.level for floor in required_rates(problem, goal).floors)
    return reduce(np.maximum, floors, np.zeros(problem.shape))


def split_off_service(problem: Problem, goal: Goal) -> tuple[Flags, list[Rates]]:
    """Where the goal's first objectives count lateness, and the rates of those that follow them."""
    on_time = np.zeros(problem.shape, dtype=bool)
    own = [rates_of(objective, problem) for objective in goal.objectives]
    while len(own) > 1 and own[0].is_service:
        on_time |= np.greater(own.pop(0).backlog, 0)
    return on_time, own


def running_need(problem: Problem, floor: Floats | float, binding: Flags | bool = True) -> Floats:
    """The total that must have started by each period, to keep stock on a floor where it binds."""
    needed = started_for(problem, np.where(binding, floor, -np.inf))
    return np.maximum.accumulate(needed.clip(0, most_started(problem)), axis=1)


def largest_useful_lot(problem: Problem, goal: Goal, surely_made: Floats) -> Floats:
    """M of (8) and (18): cutting a larger lot down to it makes no objective worse.

    `surely_made` is the total that any plan has started before each period.
    """
    useful = np.maximum(
        with_noise(problem, most_needed(problem, goal) - surely_made), wished_lots(problem, goal)
    )
    if goal.rates(problem).prices_steps:
        # A level plan may go on making what is no longer needed.
        useful = np.broadcast_to(useful.max(axis=1, keepdims=True), problem.shape)
    useful = useful_surplus(problem, goal).added_to(useful)
    return np.minimum(lot_at_least(problem, useful), _largest_allowed_lot(problem))


def _largest_allowed_lot(problem: Problem) -> Floats:
    # Rounded up, so that the bound never cuts off a lot that exactly fills a resource.
    fits = room_for(problem, problem.available)
    allowed = lot_at_most(problem, np.where(fits > 0, fits + RESOLUTION, 0.0))
    allowed = np.minimum(allowed, lot_at_most(problem, most_started(problem)))
    return np.where(problem.may_start, allowed, 0.0)


def useful_surplus(problem: Problem, goal: Goal) -> Surplus:
    """What routes, and limits on components' stock, can add to the lots that the goal can use."""
    is_limited = problem.is_linked and (problem.is_component & problem.has_stock_limits).any()
    if not (is_limited or problem.routing):
        return Surplus(*np.zeros((3, problem.shape[0], 1)))
    floor, wished = highest_floor(problem, goal), wished_lots(problem, goal)
    if goal.rates(problem).prices_steps:
        # A level plan may repeat a component's lot, and have a parent use that up.
        supplied = problem.opening_stock.clip(0) + problem.receipts.sum(axis=1)
        total = most_needed(problem, goal) + (supplied / problem.yield_)[:, None]
        wished = np.maximum(wished, total / problem.shape[1] + running_need(problem, floor)[:, -1:])
    of_routes = most_forced(problem) if problem.routing else np.zeros(problem.shape[0])
    return forced_surplus(problem, floor, wished, _largest_allowed_lot(problem), of_routes)


def most_needed(problem: Problem, goal: Goal) -> Floats:
    """(items, 1): the total that the window needs, if parents make all that can be of use.

    It leaves out the `useful_surplus`, and so holds where components' stock limits are relaxed.
    """
    floor = highest_floor(problem, goal)
    needed = running_need(problem, floor)[:, -1:]
    if not problem.is_linked:
        return needed
    own = np.max(started_for(problem, floor), axis=1, where=problem.covered, initial=-1e300)
    smallest = lot_at_least(problem, np.full(needed.shape, RESOLUTION)).round(DECIMALS - 1)
    wished = lot_at_least(problem, wished_lots(problem, goal) * problem.may_start)
    wished = wished.sum(axis=1, keepdims=True)
    usual = gross_demand(problem).sum(axis=1, keepdims=True) / problem.yield_[:, None] + needed
    level = goal.rates(problem).prices_steps * problem.shape[1] * (usual + smallest)
    heaviest = problem.draw.max(axis=1, keepdims=True) + 0 * problem.draw
    for_lots = (problem.lot_draw * problem.may_start[problem.parent]).sum(axis=1, keepdims=True)
    for _ in problem.levels[1:]:
        useful = np.maximum(needed + smallest * (needed > 0) + wished, level)
        made = (useful * problem.may_start.any(axis=1, keepdims=True))[problem.parent]
        taken = summed_by(problem.component, heaviest * made + for_lots, problem)[:, 0]
        with_parents = (own + taken / problem.yield_).clip(0)[:, None]
        needed = np.where(problem.is_component[:, None], with_parents, needed)
    return needed


def with_noise(problem: Problem, needed: Floats) -> Floats:
    """What parents draw lies between two quantities that a plan can hold. M must allow it."""
    noise = problem.stock_noise / problem.yield_[:, None]
    return np.where(needed > noise / 100, needed + noise, 0.0)


def wished_lots(problem: Problem, goal: Goal) -> Floats:
    """The largest lot that an earlier plan asks for."""
    rates = goal.rates(problem)
    lows = (*(each.low for each in rates.ranges), *(each.lot for each in rates.released))
    return reduce(np.fmax, lows, np.zeros(problem.shape))
