"""Trace a shortage down the bill of materials, to the item whose own limit causes it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from steadyplan.model.bom import units_from
from steadyplan.model.lots import lot_at_most
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, inventory, least_ahead, yielded
from steadyplan.planning.write_offs import free_to_take

Limit = TypeVar("Limit")


class _Reach(NamedTuple):
    """How much more of each item could be supplied, if no other item competed for it."""

    own: Floats  # extra that could start in each period, within the item's own limits
    started: Floats  # the same, within its components' limits too
    arrived: Floats  # extra that could have arrived by each period, and not expired
    free: Floats  # that, plus the spare stock in that period
    to_draw: Floats  # what a parent could use in each period without leaving a later one short


class Roots(Generic[Limit]):
    """`rooms` gives the extra that each item could start under each limit and all earlier ones."""

    def __init__(self, problem: Problem, production: Floats, rooms: Mapping[Limit, Floats]) -> None:
        self._problem, self._production, self._limits = problem, production, list(rooms)
        noise = problem.stock_noise + QUANTITY_TOLERANCE
        spare = inventory(problem, production)
        if problem.writes_off.any():  # what would expire is spare too
            free = free_to_take(problem, production, problem.demand)
            spare = np.where(problem.writes_off[:, None], free, spare)
        spare = (spare - noise).clip(0)
        # `rooms` covers max_lot
        any_size = replace(problem, max_lot=np.full(problem.shape[0], np.inf))
        self._reaches = [_reach(any_size, production, spare, room) for room in rooms.values()]
        self._links = cache(lambda item: np.flatnonzero(problem.parent == item))

    def more(self, item: int, period: int) -> float:
        """The most that could still arrive by then."""
        return float(self._reaches[-1].arrived[item, period])

    def trace(self, item: int, period: int) -> tuple[Limit, list[int], int]:
        """Find the first limit that is as tight as all the limits together. `more` must be finite.

        Return that limit, the path from the item that it restricts up to this item, and the number
        of periods in which a lot of the restricted item could start in time.
        """
        least = self.more(item, period) + QUANTITY_TOLERANCE
        step = next(k for k, r in enumerate(self._reaches) if r.arrived[item, period] <= least)
        problem, reach, path = self._problem, self._reaches[step], [item]
        while True:
            in_time = int(problem.last_start[item, period]) + 1
            without = self._reaches[step - 1].started[item, :in_time] if step else np.inf
            starts = np.flatnonzero(reach.started[item, :in_time] < without)
            links = self._links(item)
            if not (len(starts) and len(links)):
                break
            start = int(starts[-1])
            allowed = _parents_worth(problem, self._production, links, reach.to_draw)
            if reach.own[item, start] <= allowed[:, start].min():
                break
            item = int(problem.component[links[allowed[:, start].argmin()]])
            period = start
            if not problem.writes_off[item]:
                period += int(reach.free[item, start:].argmin())
            path.insert(0, item)
        return self._limits[step], path, in_time


def _reach(problem: Problem, production: Floats, spare: Floats, own: Floats) -> _Reach:
    room = own.copy()
    # Each round completes one more level, from the bottom up.
    for of_level in reversed(problem.levels):
        started = (lot_at_most(problem, production + room) - production).clip(0)
        started[started <= QUANTITY_TOLERANCE] = 0.0
        arrived = _still_usable(problem, yielded(problem, started))
        free = spare + arrived
        to_draw = np.where(problem.writes_off[:, None], free, least_ahead(free))
        links = np.isin(problem.component, of_level)
        allowed = _parents_worth(problem, production, links, to_draw)
        np.minimum.at(room, problem.parent[links], allowed)
    return _Reach(own, started, arrived, free, to_draw)


def _still_usable(problem: Problem, arriving: Floats) -> Floats:
    """In each period, the total that has arrived and has not outlasted its life."""
    usable, periods = np.cumsum(arriving, axis=1), problem.shape[1]
    if (items := np.flatnonzero(problem.writes_off & (problem.shelf_life < periods))).size:
        usable[items] = 0.0
        for age in range(int(problem.shelf_life[items].max())):
            fresh = items[problem.shelf_life[items] > age]
            usable[fresh, age:] += arriving[fresh, : periods - age]
    return usable


def _parents_worth(
    problem: Problem, production: Floats, links: Ints | Flags, supply: Floats
) -> Floats:
    """By link and period: how much more of the parent this supply of components allows."""
    for_a_new_lot = problem.lot_draw[links] * (production[problem.parent[links]] == 0)
    return units_from(supply[problem.component[links]], problem.draw[links], for_a_new_lot)
