"""From a mixture of plans to one plan: settle a few choices, let the rest adapt, and repeat."""

import math

import numpy as np

from steadyplan.model.lots import lot_at_most
from steadyplan.model.plan import tidy
from steadyplan.model.problem import RESOLUTION, Flags, Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.columns import Columns
from steadyplan.solving.large.master import Master
from steadyplan.solving.large.scope import Scope

SURE = 1 - 1e-6
ROUNDED_AT_ONCE = 0.3  # of the mixed items
STILL_FREE = 0.7  # of the free items, after each step
ROUNDS = 2  # of pricing, after each step
RESERVED_SETUPS = 2  # on each resource and ceiling
MOST_RESERVED = 0.01  # of it


def keep_room_to_round(master: Master, effort: Effort) -> None:
    """A mixture fills every limit to the brim, and has paid for only a part of some setups."""
    scope, problem = master.stage.scope, master.stage.scope.problem
    rounding = problem.setup_time + problem.unit_time * problem.lot_multiple[:, None]
    usual = rounding.sum(axis=0) / np.maximum(np.count_nonzero(rounding, axis=0), 1)
    capacity = np.minimum(RESERVED_SETUPS * usual[:, None], MOST_RESERVED * problem.capacity)
    ceilings = [
        min(RESERVED_SETUPS * abs(tariff.setup.mean()), MOST_RESERVED * scope.size(tariff))
        for tariff, *_ in master.stage.ceilings
    ]
    master.reserve(capacity, np.array(ceilings))
    master.solve(effort)


def dive(columns: Columns, effort: Effort, precision: float) -> Floats:
    """A plan with whole setups. It may overload a resource, above all if time runs out."""
    master, scope = columns.master, columns.scope
    # Light items stay free longest, since they fill the last gaps best.
    weight = scope.problem.unit_time.sum(axis=1) * scope.usual_lot[:, 0]
    free = np.argsort(weight + scope.problem.setup_time.sum(axis=1), kind="stable")
    production = mixture(master)
    while (mixed := _mixed_items(master) & scope.undecided.any(axis=1)).any():
        settled = free[~mixed[free]]
        leaving = settled[int(STILL_FREE * len(settled)) :]
        free = free[~np.isin(free, leaving)]
        frozen = np.isin(np.arange(master.items), leaving)[:, None]
        scope = scope.with_setups(frozen, master.mixed(master.setups) > 0.5)
        scope = _rounded(master, scope, mixed)

        master.allow(_within(master, scope))
        columns.narrow(scope, np.sort(free))
        if not columns.converge(effort, ROUNDS, precision):
            break
        production = mixture(master)
    return production


def mixture(master: Master) -> Floats:
    """The master's mean plan, with each lot rounded to its multiple."""
    problem = master.stage.scope.problem
    lots, multiple = tidy(master.mixed(master.lots)), problem.lot_multiple[:, None]
    return np.where(multiple > 0, lot_at_most(problem, lots + multiple / 2), lots)


def _mixed_items(master: Master) -> Flags:
    """Items whose plans can't be averaged: they differ in setups, or come in multiples."""
    setups = master.mixed(master.setups)
    heaviest = np.zeros(master.items)
    np.maximum.at(heaviest, master.owner, master.shares)
    in_multiples = master.stage.scope.problem.lot_multiple > 0
    differ = ((setups > 1 - SURE) & (setups < SURE)).any(axis=1)
    return np.asarray(differ | (in_multiples & (heaviest < SURE)))


def _rounded(master: Master, scope: Scope, mixed: Flags) -> Scope:
    """Give the surest mixed items their likeliest setup, or else their heaviest plan."""
    setups = master.mixed(master.setups)
    likely = setups * ((setups > 1 - SURE) & (setups < SURE) & scope.undecided & ~scope.set_up)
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
    return scope.with_setups(on, on).with_lots(pinned, lots)


def _within(master: Master, scope: Scope) -> Flags:
    owner, lots, setups = master.owner, master.lots, master.setups
    pinned = (scope.smallest == scope.largest)[owner]
    broken = scope.set_up[owner] & ~setups
    broken |= pinned & (np.abs(lots - scope.largest[owner]) > RESOLUTION)
    return np.asarray(~broken.any(axis=1))
