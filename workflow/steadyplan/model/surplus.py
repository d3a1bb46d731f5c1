"""How much a parent may have to make beyond its need, to use up a component that can't be kept.

The bounds come from cutting a plan down. A parent's lot that passes its need is cut by one `step`.
A component without stock limits keeps what is no longer drawn. One with limits has a lot cut by
as much, and so on down the bill. Each limit and floor then holds as before, and no objective but
unevenness can be worse. So some best plan has no lot that can be cut in this way.
"""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.bom import least_lot
from steadyplan.model.lots import lot_at_least
from steadyplan.model.problem import RESOLUTION, ByItem, Flags, Floats, Ints, Problem
from steadyplan.model.stock import summed_by
from steadyplan.model.stock_limits import component_limits

# Lot multiples may have no common multiple that a solver can hold. So the search goes no further
# than this many times the largest quantity that any one component asks for.
MOST_LOTS = 1_000


@dataclass(frozen=True, eq=False)
class Surplus(ByItem):
    """Each array is (items, 1). All are 0 where no component's limits can force a surplus."""

    least: Floats  # a parent's lot may have to be this large, whatever is needed
    step: Floats  # the least cut that keeps its own lot multiple and those of its components
    drawn: Floats  # the total that an item may have to start for the surplus of its parents

    @property
    def is_forced(self) -> Flags:
        return np.asarray(self.least + self.step > 0)[:, 0]

    def added_to(self, lot: Floats) -> Floats:
        """The largest useful lot, given the one that would do if components could all be kept."""
        return np.maximum(lot + self.drawn, self.least) + self.step


def forced_surplus(
    problem: Problem, floor: Floats, wished: Floats, allowed: Floats, of_routes: Floats
) -> Surplus:
    """`wished` is the lot that the goal may ask for without any need, and `allowed` the largest.

    `of_routes` is the lot that an item's routes may call for.
    """
    unneeded = np.maximum(wished.max(axis=1), of_routes)
    least, step = _least_and_step(problem, floor.max(axis=1), unneeded)
    least = np.maximum(least, of_routes)
    total = np.minimum((least + step)[:, None], allowed).sum(axis=1, keepdims=True)
    smallest = lot_at_least(problem, np.full(total.shape, RESOLUTION))
    heaviest = np.broadcast_to(problem.draw.max(axis=1, keepdims=True), problem.draw.shape)
    drawn = np.zeros(total.shape)
    for _ in problem.levels[1:] if total.any() else ():
        made = np.minimum(total + drawn + smallest * (drawn > 0), allowed.sum(axis=1)[:, None])
        taken = summed_by(problem.component, heaviest * made[problem.parent], problem)
        drawn = taken[:, :1] / problem.yield_[:, None]
    return Surplus(least[:, None], step[:, None], drawn)


def _least_and_step(problem: Problem, floor: Floats, wished: Floats) -> tuple[Floats, Floats]:
    """From the bottom of the bill up. Both are 0 for an item that has no component to use up.

    Stock is used oldest first. A draw can be cut along with a lot that supplies enough of it: more
    than the floor, and more than the part of the lot that can't be cut. A draw has such a lot once
    it passes all that receipts, late demand and smaller parts of lots can account for.
    """
    limits, yields = component_limits(problem), problem.yield_
    is_limited = np.isin(np.arange(len(floor)), limits.item)
    # A floor is no obstacle by itself, unless stock that is kept for it can pass a later limit.
    later = limits.until > problem.arrival[limits.item, limits.lot]
    floor_binds = np.isin(np.arange(len(floor)), limits.item[later]) & (floor > 0)
    others = problem.opening_stock.clip(0) + problem.receipts.sum(axis=1) + problem.owed[:, -1]
    lots_in_a_draw = np.minimum(problem.shelf_life, problem.may_start.sum(axis=1))
    in_force = problem.may_start[problem.parent] & (problem.draw > 0)

    least, step = np.maximum(least_lot(problem), wished), problem.lot_multiple.copy()
    one_lot, is_forced = np.maximum(least, step), np.zeros(len(floor), dtype=bool)
    for items in reversed(problem.levels):
        binds = is_limited & ((least + step > 0) | floor_binds)
        part = np.maximum(floor, yields * least) + yields * step
        uncut = np.minimum(lots_in_a_draw * part, problem.max_stock.max(axis=1) + part)
        uncut += others - yields * step
        single = np.maximum(floor, yields * one_lot) + others
        links = np.isin(problem.parent, items) & binds[problem.component]
        link, period = np.nonzero(in_force & links[:, None])
        parent, component = problem.parent[link], problem.component[link]
        draw = problem.draw[link, period]
        np.maximum.at(least, parent, uncut[component] / draw)
        np.maximum.at(one_lot, parent, single[component] / draw)
        _join_steps(step, parent, (yields * step)[component] / draw)
        least, step = np.minimum([least, step], MOST_LOTS * one_lot)
        is_forced[parent] = True
        # Even the least lot uses up what it draws whatever its size.
        is_forced[problem.parent[links & problem.lot_draw.any(axis=1)]] = True
    return least * is_forced, step * is_forced


def _join_steps(step: Floats, parents: Ints, asked: Floats) -> None:
    for parent in np.unique(parents[asked > 0]):
        steps = np.unique(np.append(asked[parents == parent], step[parent]))
        step[parent] = _least_common_multiple(steps[steps > 0])


def _least_common_multiple(steps: Floats) -> float:
    """It is `MOST_LOTS` times the largest step, if no smaller multiple is common to all."""
    multiples = steps.max() * np.arange(1, MOST_LOTS + 1)
    counts = multiples[:, None] / steps
    is_common = np.isclose(counts, counts.round(), rtol=1e-12, atol=0).all(axis=1)
    return float(multiples[is_common].min(initial=multiples[-1]))
