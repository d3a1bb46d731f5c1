"""How much a goal calls for: the least that must be made, and the most that is worth making."""

from functools import reduce

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import started_for
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Problem
from steadyplan.model.stock_limits import most_started
from steadyplan.model.terms import BelowStock, Deviation, Unevenness


def highest_floor(problem: Problem, goal: Goal) -> Floats:
    """The highest floor that the goal puts under each closing stock."""
    floors = [term.floor for term in goal.terms if isinstance(term, BelowStock)]
    return reduce(np.maximum, floors, np.zeros(problem.shape))


def running_need(problem: Problem, floor: Floats | float, binding: Flags | bool = True) -> Floats:
    """The total that must have started by each period, to keep stock on a floor where it binds."""
    needed = started_for(problem, np.where(binding, floor, -np.inf))
    return np.maximum.accumulate(needed.clip(0, most_started(problem)), axis=1)


def largest_useful_lot(problem: Problem, goal: Goal, surely_made: Floats) -> Floats:
    """M of (8) and (18): cutting a larger lot down to it makes no objective worse.

    `surely_made` is the total that any plan has started before each period.
    """
    useful = running_need(problem, highest_floor(problem, goal))[:, -1:] - surely_made
    for term in goal.terms:
        if isinstance(term, Deviation):
            useful = np.maximum(useful, term.low.max(axis=0))
    if any(isinstance(term, Unevenness) for term in goal.terms):
        # A level plan may go on making what is no longer needed.
        useful = np.broadcast_to(useful.max(axis=1, keepdims=True), problem.shape)
    # Rounded up, so that the bound never cuts off a lot that exactly fills a resource.
    fits = room_for(problem, problem.available)
    allowed = lot_at_most(problem, np.where(fits > 0, fits + RESOLUTION, 0.0))
    allowed = np.minimum(allowed, lot_at_most(problem, most_started(problem)))
    return np.where(problem.may_start, np.minimum(lot_at_least(problem, useful), allowed), 0.0)


def room_for(problem: Problem, spare: Floats) -> Floats:
    """The largest new lot of each item that fits in spare capacity (resources, periods)."""
    after_setup = spare - problem.setup_time[:, :, None]
    unit_time = np.broadcast_to(problem.unit_time[:, :, None], after_setup.shape)
    units = np.divide(
        after_setup, unit_time, out=np.full(after_setup.shape, np.inf), where=unit_time > 0
    )
    units[(after_setup < 0) & (unit_time + problem.setup_time[:, :, None] > 0)] = 0.0
    return np.asarray(units.min(axis=1, initial=np.inf))
