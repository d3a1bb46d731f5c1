"""The largest stock and the shelf life, as one limit on the total that an item has started.

A component's room depends on what its parents draw, so its limits are on the stock itself.
A plan that keeps the limit of a shelf life writes off no more than the problem says.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from steadyplan.model.lots import total_at_least
from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    at_start,
    inventory,
    lacking,
    least_ahead,
    less_write_offs,
    write_offs,
    yielded,
)


def usable_stock(problem: Problem) -> Floats:
    """The closing stock that demand and known write-offs take in time, oldest first."""
    periods = problem.shape[1]
    last_use = np.arange(periods) + problem.shelf_life[:, None] - 1
    demanded = np.cumsum(problem.demand + problem.written_off, axis=1)
    by_then = np.take_along_axis(demanded, last_use.clip(0, periods - 1).astype(int), axis=1)
    return np.where(last_use < periods, by_then - demanded, np.inf)


@lru_cache(maxsize=3)  # a search asks again and again
def most_started(problem: Problem) -> Floats:
    """The total that may have started by each period."""
    if not problem.has_stock_limits.any():
        return np.full(problem.shape, np.inf)
    most = at_start(problem, least_ahead(most_arrived(problem)), np.minimum)
    is_last_start = at_start(problem, np.ones(problem.shape)) > 0
    return least_ahead(np.where(is_last_start & problem.covered, most, np.inf))


def most_arrived(problem: Problem) -> Floats:
    """The total, in units started, that may have arrived if only that period's stock is limited.

    Supply that is already on its way may pass the limits. Only what demand needs is then added,
    in lots that can be made.
    """
    is_reached = (problem.last_start >= 0) & ~problem.phantom[:, None]
    room = rounded(lacking(problem, np.minimum(problem.max_stock, usable_stock(problem))))
    needed = np.maximum.accumulate(rounded(lacking(problem, 0.0)).clip(0) * is_reached, axis=1)
    needed = np.where(room < needed, total_at_least(problem, needed), needed)
    most = np.maximum(room, np.where(problem.whole[:, None], np.ceil(needed), needed))
    return np.where(is_reached & ~problem.is_component[:, None], most, np.inf)


class ComponentLimits(NamedTuple):
    """If a lot starts in `lot`, stock in `until`, less lots that arrive after `since`, is limited.

    From a lot's arrival on, stock keeps its limits, or else is no more than the receipts since.
    For a largest stock, `until` is `since`. For a shelf life, it is the last period of use.
    """

    item: Ints
    lot: Ints
    since: Ints
    until: Ints
    with_lot: Floats
    without_lot: Floats  # no plan that keeps the limits passes this


@lru_cache(maxsize=3)
def component_limits(problem: Problem) -> ComponentLimits:
    found = [(np.zeros(0, dtype=np.int64),) * 4 + (np.zeros(0),) * 2]
    usable = usable_stock(problem) if problem.is_component.any() else problem.max_stock
    for item in np.flatnonzero(problem.is_component & problem.has_stock_limits):
        found.append(_limits_of(problem, item, problem.max_stock[item], 0))
        if problem.shelf_life[item] <= problem.shape[1]:
            found.append(_limits_of(problem, item, usable[item], int(problem.shelf_life[item]) - 1))
    return ComponentLimits(*map(np.concatenate, zip(*found, strict=True)))


def _limits_of(
    problem: Problem, item: np.integer, limit: Floats, life_left: int
) -> tuple[Ints, Ints, Ints, Ints, Floats, Floats]:
    idle_stock = problem.idle_stock[item]
    received = np.cumsum(problem.receipts[item] + problem.written_off[item])
    period, arrival = np.arange(len(limit)), problem.arrival[item, :, None]
    excess = idle_stock - limit
    # Stock that is within a limit stays so, until a receipt comes or the limit falls.
    rises = np.append(False, excess[1:] > excess[:-1])
    at_risk = (period == arrival) | ((period > arrival) & rises)
    lot, since = np.nonzero(at_risk & np.isfinite(limit) & problem.may_start[item, :, None])
    until, limit = since + life_left, limit[since]
    usual = limit + idle_stock[until] - idle_stock[since]
    passed = (received[since] - received[arrival[lot, 0]] - limit).clip(0)
    at_worst = (np.maximum(received[since], idle_stock[since]) - limit).clip(0)
    return np.full(len(lot), item), lot, since, until, usual + passed, usual + at_worst


def without_component_limits(problem: Problem) -> Problem:
    """The relaxed problem in which no parent has to use up a component."""
    return replace(
        problem,
        max_stock=np.where(problem.is_component[:, None], np.inf, problem.max_stock),
        shelf_life=np.where(problem.is_component, np.inf, problem.shelf_life),
    )


def without_expiry(problem: Problem) -> Problem:
    """The relaxed problem in which what could be written off keeps for ever."""
    if not problem.writes_off.any():
        return problem
    keeps = replace(problem, shelf_life=np.where(problem.writes_off, np.inf, problem.shelf_life))
    return less_write_offs(keeps, np.zeros(problem.shape))


def with_least_expiry(problem: Problem) -> Problem:
    """The relaxed problem in which only that expires which no plan can use."""
    if not problem.writes_off.any():
        return problem
    certain = write_offs(problem, np.zeros(problem.shape)) * ~problem.is_component[:, None]
    return replace(less_write_offs(problem, certain), shelf_life=without_expiry(problem).shelf_life)


def breaks_stock_limits(problem: Problem, production: Floats) -> Flags:
    """Stock that is written off breaks no limit of a shelf life."""
    if problem.writes_off.any():
        life = without_expiry(problem).shelf_life
        problem = less_write_offs(problem, write_offs(problem, production))
        problem = replace(problem, shelf_life=life)
    too_much = np.cumsum(production, axis=1) > most_started(problem) + (
        QUANTITY_TOLERANCE + problem.lot_noise
    )
    if (problem.is_component & problem.has_stock_limits).any():
        limits = component_limits(problem)
        noise = QUANTITY_TOLERANCE + 2 * problem.stock_noise[limits.item, 0]
        broken = _excess(problem, production) > noise
        too_much[limits.item[broken], limits.lot[broken]] = True
    return (production > 0) & too_much


def stock_over_limits(problem: Problem, production: Floats) -> Floats:
    """How much more of a component must be drawn by each period, to keep its stock limits."""
    limits, over = component_limits(problem), np.full(problem.shape, -np.inf)
    np.maximum.at(over, (limits.item, limits.until), _excess(problem, production))
    return over


def _excess(problem: Problem, production: Floats) -> Floats:
    """Over each of the `component_limits`. One with no lot can't be passed."""
    item, lot, since, until, most, _ = component_limits(problem)
    if not item.size:
        return most
    arrived = np.cumsum(yielded(problem, production), axis=1)
    old = inventory(problem, production)[item, until] - arrived[item, until]
    return np.where(production[item, lot] > 0, old + arrived[item, since] - most, -np.inf)
