"""Lots for items whose smallest lot may partly expire: least late, then least waste, then cheapest.

Demand is known and stock is used oldest first, so the part of a lot that will expire is known when
it is made. A dynamic program therefore needs only one state: the total that is of use so far.
"""

from typing import NamedTuple

import numpy as np

from steadyplan.model.bom import with_components
from steadyplan.model.capacity import room_for, with_capacity_left
from steadyplan.model.expiry import Shelf
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.relaxation import approximated
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.objective import rates_of
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.rates import Rates
from steadyplan.model.requirements import required_floor, where_due
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    at_start,
    drawn,
    inventory,
    less_write_offs,
    on_one_level,
    per_unit_started,
    started_for,
)
from steadyplan.model.stock_limits import usable_stock
from steadyplan.solving.parameters import Parameters
from steadyplan.solving.repair.first_plan import repaired

_STATES = 4  # that are kept, of those whose useful total lasts equally long


class _States(NamedTuple):
    item: Ints
    total: Floats
    score: Floats  # (3, states): lateness, waste and cost
    lots: Floats  # (states, periods)


def supply_written_off(problem: Problem, lots: Floats, is_due: Flags) -> Floats:
    """What expires of the supply if these lots draw on it, and all due demand is met on time."""
    shelf, used = Shelf.of(problem), problem.demand + drawn(problem, lots)
    return shelf.written_off(problem, shelf.left(0 * lots, used, waits=~is_due))


def with_least_waste(
    problem: Problem, goal: Goal, plan: Plan, chosen: Flags, parameters: Parameters
) -> Plan:
    """From the top down, plan the chosen items anew, and raise the lots of what they then lack."""
    rest, firm = around_firm_lots(approximated(problem)), firm_lots(problem)
    lots, rates = plan.production - firm, rates_of(goal.objectives[-1], problem)
    is_due = where_due(problem, goal) | problem.is_component[:, None]  # a parent's lot can't wait
    floor, below = required_floor(problem, goal), with_components(problem, chosen) & ~chosen
    for level in problem.levels:
        known = less_write_offs(on_one_level(rest, lots), supply_written_off(rest, lots, is_due))
        is_low = below & (inventory(known, lots) < floor - QUANTITY_TOLERANCE).any(axis=1)
        groups = np.array_split(level[chosen[level]], parameters.restating.groups)
        for items in filter(len, (level[is_low[level]], *groups)):
            wished, lots[items] = lots[items], 0.0
            part = with_capacity_left(known, Plan.of(lots)).for_items(items)
            lots[items] = (
                _each_alone(part, is_due[items], rates.for_items(items))
                if chosen[items[0]]
                else repaired(part, floor[items], wished, parameters.repair)
            )
    return assigned(problem, lots + firm, plan.runs)


def _each_alone(problem: Problem, is_due: Flags, rates: Rates) -> Floats:
    """On one level. `is_due` says where backlog counts as lateness."""
    (items, periods), zero = problem.shape, np.zeros(problem.shape)
    need = np.maximum.accumulate(started_for(problem, 0.0).clip(0), axis=1)
    usable = np.where(problem.covered, started_for(problem, usable_stock(problem), np.minimum), 0.0)
    storable = np.maximum(started_for(problem, problem.max_stock, np.minimum), need)
    fits, counts = room_for(problem, problem.available), at_start(problem, is_due.astype(float))
    holding = per_unit_started(problem, zero + rates.holding)
    released, charge = rates.released[0] if rates.released else (zero + np.nan, 0.0)
    reach = int(min(problem.shelf_life.max(), periods))

    states = _States(np.arange(items), np.zeros(items), np.zeros((3, items)), zero)
    for t in range(periods):
        item, total, own = states.item, states.total[:, None], problem.for_items(states.item)
        now = item, slice(t, t + 1)
        wanted = np.hstack([need[item, t : t + reach] - total, np.nan_to_num(released[now])])
        most = np.minimum(fits[now], storable[now] - total).clip(0)
        lots = lot_at_most(own, np.minimum(lot_at_least(own, rounded(wanted)), most))
        lots = np.hstack([0 * total, np.where(problem.may_start[now], lots, 0.0)])
        useful = (usable[now] - total).clip(0, lots)
        totals = rounded(total + useful)
        cost = (zero + rates.setup)[now] * (lots > 0) + (zero + rates.unit)[now] * lots
        cost += holding[now] * (totals - need[now]).clip(0)
        cost += (zero + charge)[now] * (np.abs(lots - released[now]) > QUANTITY_TOLERANCE)
        added = np.array([counts[now] * (need[now] - totals).clip(0), lots - useful, cost])
        earlier = np.repeat(np.arange(len(item)), lots.shape[1])
        score = rounded(states.score[..., None] + added).reshape(3, -1)
        kept = _best(item[earlier], totals.ravel(), score, need)
        states = _States(
            item[earlier[kept]], totals.ravel()[kept], score[:, kept], states.lots[earlier[kept]]
        )
        states.lots[:, t] = lots.ravel()[kept]
    order = np.lexsort((*states.score[::-1], states.item))
    return states.lots[order[np.searchsorted(states.item[order], np.arange(items))]]


def _best(item: Ints, total: Floats, score: Floats, need: Floats) -> Ints:
    """The best state for each total, and of those a few for each period until which they last."""
    order = np.lexsort((*score[::-1], total, item))
    order = order[_places(item[order], total[order]) == 0]
    lasts = (need[item] <= total[:, None] + QUANTITY_TOLERANCE).sum(axis=1)
    order = order[np.lexsort((*score[::-1, order], lasts[order], item[order]))]
    return np.asarray(order[_places(item[order], lasts[order]) < _STATES])


def _places(item: Ints, key: Floats | Ints) -> Ints:
    """From 0 within each stretch of equal items and keys."""
    place, is_first = (
        np.arange(len(item)),
        np.append(True, np.diff(item) + np.abs(np.diff(key)) > 0),
    )
    return place - np.maximum.accumulate(place * is_first)
