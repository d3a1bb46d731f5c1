"""From a mixture of plans to one plan: settle a few choices, let the rest adapt, and repeat."""

import math

import numpy as np

from steadyplan.model.lots import lot_at_most
from steadyplan.model.plan import tidy
from steadyplan.model.problem import RESOLUTION, Flags, Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition.columns import Columns
from steadyplan.solving.large.decomposition.master import Master
from steadyplan.solving.large.formulation.search_space import SearchSpace

SURE = 1 - 1e-6
ROUNDED_AT_ONCE = 0.3  # of the mixed items
STILL_FREE = 0.7  # of the free items, after each step
ROUNDS = 2  # of pricing, after each step
RESERVED_SETUPS = 2  # on each resource and ceiling
MOST_RESERVED = 0.01  # of it


def keep_room_to_round(master: Master, effort: Effort) -> None:
    """A mixture fills every limit to the brim, and has paid for only a part of some setups."""
    space, problem = master.model.space, master.model.space.problem
    rounding = problem.setup_time + problem.unit_time * problem.lot_multiple[:, None]
    usual = rounding.sum(axis=0) / np.maximum(np.count_nonzero(rounding, axis=0), 1)
    capacity = np.minimum(RESERVED_SETUPS * usual[:, None], MOST_RESERVED * problem.capacity)
    ceilings = [
        min(RESERVED_SETUPS * abs(rates.setup.mean()), MOST_RESERVED * space.size(rates))
        for rates, *_ in master.model.ceilings
    ]
    master.reserve(capacity, np.array(ceilings))
    master.solve(effort)


def dive(columns: Columns, effort: Effort, precision: float) -> Floats:
    """A plan with whole setups. It may overload a resource, above all if time runs out."""
    master, space = columns.master, columns.space
    # Light items stay free longest, since they fill the last gaps best.
    weight = space.problem.unit_time.sum(axis=1) * space.usual_lot[:, 0]
    free = np.argsort(weight + space.problem.setup_time.sum(axis=1), kind="stable")
    production = mixture(master)
    while (mixed := np.asarray(in_doubt(master).any(axis=1) & space.undecided.any(axis=1))).any():
        settled = free[~mixed[free]]
        leaving = settled[int(STILL_FREE * len(settled)) :]
        free = free[~np.isin(free, leaving)]
        frozen = np.isin(np.arange(master.items), leaving)[:, None]
        space = space.with_setups(frozen, master.mixed(master.setups) > 0.5)
        space = _rounded(master, space, mixed)

        columns.narrow(space, np.sort(free))
        if not columns.converge(effort, ROUNDS, precision):
            break
        production = mixture(master)
    return production


def mixture(master: Master) -> Floats:
    """The master's mean plan, with each lot rounded to its multiple."""
    problem = master.model.space.problem
    lots, multiple = tidy(master.mixed(master.lots)), problem.lot_multiple[:, None]
    return np.where(multiple > 0, lot_at_most(problem, lots + multiple / 2), lots)


def is_hedged(setups: Floats) -> Flags:
    """Where some of a mixture's plans have a setup, and others have none."""
    return (setups > 1 - SURE) & (setups < SURE)


def in_doubt(master: Master) -> Flags:
    """Where an item's plans can't be averaged: they differ in a setup, or a count of multiples."""
    setups, lots = master.mixed(master.setups), master.mixed(master.lots)
    spread = master.mixed(np.abs(master.lots - lots[master.owner]))
    counted = master.model.space.problem.lot_multiple[:, None] > 0
    return is_hedged(setups) | (counted & (spread > RESOLUTION))


def _rounded(master: Master, space: SearchSpace, mixed: Flags) -> SearchSpace:
    """Give the surest mixed items their likeliest setup, or else their heaviest plan."""
    setups = master.mixed(master.setups)
    likely = setups * (is_hedged(setups) & space.undecided & ~space.set_up)
    items = np.flatnonzero(mixed)
    items = items[np.argsort(-likely[items].max(axis=1), kind="stable")]
    on, pinned = np.zeros((2, *setups.shape), dtype=bool)
    lots = np.zeros(setups.shape)
    for item in items[: math.ceil(ROUNDED_AT_ONCE * len(items))]:
        if likely[item].any():
            on[item, likely[item].argmax()] = True
        else:
            pinned[item] = True
            lots[item] = master.lots[np.argmax(master.shares * (master.owner == item))]
    return space.with_setups(on, on).with_lots(pinned, lots)
