"""Down the bill of materials, to the item whose own limit keeps a parent from making more."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from steadyplan.model.lots import lot_at_most
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, inventory, least_ahead, yielded

Limit = TypeVar("Limit")


class _Reach(NamedTuple):
    """How much more could be had of each item, if no other item took any of it."""

    own: Floats  # started in each period, by the item's own limits
    started: Floats  # the same, with its components' limits too
    arrived: Floats  # by each period
    free: Floats  # that, and the stock that is spare in that period
    to_draw: Floats  # in each period, so that no later one lacks it


class Roots(Generic[Limit]):
    """`rooms` are how much more each limit lets an item start, each on top of those before it."""

    def __init__(self, problem: Problem, production: Floats, rooms: Mapping[Limit, Floats]) -> None:
        self._problem, self._limits = problem, list(rooms)
        noise = problem.stock_noise + QUANTITY_TOLERANCE
        spare = (inventory(problem, production) - noise).clip(0)
        any_size = replace(problem, max_lot=np.full(problem.shape[0], np.inf))  # that is a room
        self._reaches = [_reach(any_size, production, spare, room) for room in rooms.values()]
        self._links = cache(lambda item: np.flatnonzero(problem.parent == item))

    def more(self, item: int, period: int) -> float:
        """The most that could still arrive by then."""
        return float(self._reaches[-1].arrived[item, period])

    def trace(self, item: int, period: int) -> tuple[Limit, list[int], int]:
        """The first limit that allows no more than all do, for an item whose `more` is finite.

        With it come the items from the one that it binds up to this one, and the number of that
        one's first periods in which a lot would be in time.
        """
        least = self.more(item, period) + QUANTITY_TOLERANCE
        step = next(k for k, r in enumerate(self._reaches) if r.arrived[item, period] <= least)
        problem, reach, path = self._problem, self._reaches[step], [item]
        while True:
            in_time = max(period - int(problem.lead_time[item]) + 1, 0)
            without = self._reaches[step - 1].started[item, :in_time] if step else np.inf
            starts = np.flatnonzero(reach.started[item, :in_time] < without)
            links = self._links(item)
            if not (len(starts) and len(links)):
                break
            start = int(starts[-1])
            allowed = _parents_worth(problem.draw[links], reach.to_draw[problem.component[links]])
            if reach.own[item, start] <= allowed[:, start].min():
                break
            item = int(problem.component[links[allowed[:, start].argmin()]])
            period = start + int(reach.free[item, start:].argmin())
            path.insert(0, item)
        return self._limits[step], path, in_time


def _reach(problem: Problem, production: Floats, spare: Floats, own: Floats) -> _Reach:
    room = own.copy()
    # Each round settles one more level, from the bottom.
    for stage in reversed(problem.stages):
        started = (lot_at_most(problem, production + room) - production).clip(0)
        started[started <= QUANTITY_TOLERANCE] = 0.0
        arrived = np.cumsum(yielded(problem, started), axis=1)
        to_draw = least_ahead(spare + arrived)
        links = np.isin(problem.component, stage)
        allowed = _parents_worth(problem.draw[links], to_draw[problem.component[links]])
        np.minimum.at(room, problem.parent[links], allowed)
    return _Reach(own, started, arrived, spare + arrived, to_draw)


def _parents_worth(draw: Floats, components: Floats) -> Floats:
    return np.asarray(np.divide(components, draw, out=np.full(draw.shape, np.inf), where=draw > 0))
